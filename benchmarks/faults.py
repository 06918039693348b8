"""A thousand jobs on each back end, while workers, the API, Redis and PostgreSQL fail."""

import tempfile
import time

from benchmarks.systems import BACKENDS
from benchmarks.timing import Row, show
from harness.fault_run import FaultRun
from harness.scenarios import slow
from harness.services import Service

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
    name = "After kill -9 of all of `serve`: delay to a job"
    return Row(name, [took - calm], "s", at_most=60, note=f"The job alone takes {calm:.1f} s")


def measure():
    yield restart_after_kill()
    for backend in BACKENDS:
        with tempfile.TemporaryDirectory() as folder, FaultRun.on(backend, folder) as faults:
            audit = faults.run(JOBS, ROUNDS)
            query = "SELECT SUM(times) FROM tallies WHERE event = 'retry'"
            note = f"{faults.done.total()} faults, {faults.system.sql(query)[0][0]} tasks retried"
        assert audit.pop("jobs") == JOBS
        name = f"{JOBS:,} jobs under faults, {backend}: lost, doubled or changed"
        yield Row(name, [sum(audit.values())], "", at_most=0, note=note)


if __name__ == "__main__":
    show(measure())
