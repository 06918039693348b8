"""A thousand jobs on each back end, while workers, the API, Redis and PostgreSQL fail."""

import tempfile
import time

from benchmarks.systems import BACKENDS, verdict
from tests.support.fault_run import FaultRun
from tests.support.scenarios import slow
from tests.support.services import Service

JOBS = 1000
ROUNDS = 3


def restart_after_kill():
    """With the default settings."""
    with tempfile.TemporaryDirectory() as data:
        with Service(data) as first:
            start = time.perf_counter()
            first.api.finish(slow(20_000))
            calm = time.perf_counter() - start
            job = first.api.part_done(first.api.submit(slow(20_000)))
        start = time.perf_counter()
        with Service(data) as second:
            assert second.api.ended(job)["status"] == "succeeded"
            took = time.perf_counter() - start
    print(
        f"After kill -9 of all of serve, a job of {calm:.1f} s ends {took:.1f} s after the "
        f"restart. Target 60 s more: {verdict(took <= calm + 60)}"
    )


def main():
    restart_after_kill()
    for backend in BACKENDS:
        with tempfile.TemporaryDirectory() as folder, FaultRun.on(backend, folder) as faults:
            audit = faults.run(JOBS, ROUNDS)
            ((retries,),) = faults.system.sql(
                "SELECT SUM(times) FROM tallies WHERE event = 'retry'"
            )
        is_clean = audit == {"jobs": JOBS, "lost": 0, "duplicated": 0, "different": 0}
        print(
            f"{backend}: {audit} after {dict(faults.done)}, {retries} retries: {verdict(is_clean)}"
        )


if __name__ == "__main__":
    main()
