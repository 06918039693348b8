"""A batch of small jobs, against as many empty Celery tasks on the same broker and database."""

import contextlib
import subprocess
import sys
import tempfile
import time

import sqlalchemy as sa

import model_core
from benchmarks.jobs import SMALL
from benchmarks.systems import BACKENDS, started
from benchmarks.timing import ratio_of, seconds, show
from harness.services import environment, eventually
from service.jobs.backend import Backend
from service.settings import Settings

JOBS = 1000
SCENARIOS = [SMALL | {"name": str(number)} for number in range(JOBS)]
_TASK, _QUEUE = "empty", "empty"


def serve_empty_tasks():
    """One worker, set up as the service's are. Each task commits one row."""
    backend = Backend(Settings())

    @backend.broker.celery.task(name=_TASK)
    def empty():
        with backend.database.writing() as connection:
            connection.execute(sa.text("INSERT INTO done VALUES (1)"))

    options = ["--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    backend.broker.celery.worker_main(["--quiet", "worker", f"--queues={_QUEUE}", *options])


@contextlib.contextmanager
def empty_tasks(system):
    """Gives a function that runs some to their end."""
    system.sql("CREATE TABLE done (one INTEGER)")
    backend = Backend(Settings(**system.settings))

    def run(count=JOBS):
        system.sql("DELETE FROM done")
        for _ in range(count):
            backend.broker.celery.send_task(_TASK, queue=_QUEUE)
        eventually(lambda: system.sql("SELECT COUNT(*) FROM done") == [(count,)], 300)

    with tempfile.TemporaryFile() as log, contextlib.closing(backend):
        command = [sys.executable, "-m", "benchmarks.batch", "worker"]
        worker = subprocess.Popen(command, env=environment(**system.settings), stderr=log)
        try:
            run(1)
            yield run
        finally:
            worker.kill()
            worker.wait()


def as_a_batch(api):
    start = time.perf_counter()
    batch = api.submit_batch(SCENARIOS)
    assert eventually(lambda: api.ended(batch)["counts"]["succeeded"] == JOBS, 300)
    took = time.perf_counter() - start
    api.delete(batch["links"]["self"])
    return took


def measure():
    for backend in BACKENDS:
        with started(backend, workers=1) as system, empty_tasks(system) as run_empty_tasks:
            pairs = [
                (
                    as_a_batch(system.api),
                    seconds(run_empty_tasks) + seconds(lambda: [*map(model_core.run, SCENARIOS)]),
                )
                for _ in range(3)
            ]
        name = f"{JOBS:,} small jobs, {backend}: a batch over empty tasks plus the core"
        yield ratio_of(name, pairs, at_most=2)


if __name__ == "__main__":
    serve_empty_tasks() if sys.argv[1:] == ["worker"] else show(measure())
