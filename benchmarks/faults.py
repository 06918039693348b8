"""Thousands of jobs on each back end, while workers, the API, Redis and PostgreSQL fail."""

import contextlib
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.timing import Row, seconds, show
from harness.fault_run import FaultRun
from harness.proxies import PgBouncer
from harness.scenarios import slow
from harness.servers import OwnPostgres, OwnRedis
from harness.services import Deployment, Service, problem

# For each back end: jobs, rounds of every fault, and further workers killed in each round.
RUNS = {"embedded": (1000, 3, 0), "deployed": (10_000, 12, 9)}
LEAST_RETRIES = 100  # in the deployment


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


def hung_database(pooled):
    """With the default settings."""
    with contextlib.ExitStack() as stack:
        postgres, broker = stack.enter_context(OwnPostgres()), stack.enter_context(OwnRedis())
        url = stack.enter_context(PgBouncer(postgres.url)).url if pooled else postgres.url
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        system = stack.enter_context(Deployment(folder, database_url=url, broker_url=broker.url))

        def refused(number):
            time.sleep(number / 5)
            return seconds(lambda: problem(system.api.get("/v1/jobs"), 503))

        with postgres.hung(), ThreadPoolExecutor(100) as pool:
            slowest = max(pool.map(refused, range(100)))
    name = f"PostgreSQL hung{', behind PgBouncer' * pooled}: the slowest 503 of 100 in 20 s"
    return Row(name, [slowest], "s", at_most=15)


def under_faults(backend):
    jobs, rounds, more_kills = RUNS[backend]
    with tempfile.TemporaryDirectory() as folder, FaultRun.on(backend, folder) as faults:
        audit, retries = faults.run(jobs, rounds, more_kills), faults.retries
    assert audit.pop("jobs") == jobs
    name = f"{jobs:,} jobs under faults, {backend}"
    note = f"{faults.done.total()} faults, {faults.done['hang_postgres']} of them hangs"
    yield Row(f"{name}: lost, doubled or changed", [sum(audit.values())], "", at_most=0, note=note)
    least = LEAST_RETRIES if backend == "deployed" else None
    yield Row(f"{name}: tasks retried", [retries], "", at_least=least)


def measure():
    yield restart_after_kill()
    yield from map(hung_database, (False, True))
    for backend in RUNS:
        yield from under_faults(backend)


if __name__ == "__main__":
    show(measure())
