"""Keeps a number of worker processes running."""

import logging
import os
import socket
import subprocess
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import SQLAlchemyError

from service.jobs import presence
from service.jobs.backend import Backend
from service.jobs.schema import tasks, workers

logger = logging.getLogger(__name__)

_PERIOD = 0.5  # seconds between looks at the workers
_ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


class _Slot:
    """One worker. It starts as a new interpreter, since forking breaks BLAS and SQLAlchemy."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.name = f"{socket.gethostname()}-{uuid.uuid4().hex[:8]}"
        self.process = subprocess.Popen(
            # -P keeps a worker.py in the user's folder from being taken for ours.
            [sys.executable, "-P", "-m", "worker", self.name],
            env=os.environ | _ONE_THREAD | backend.settings.as_environment(),
            stdin=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the supervisor, which stops the rest in order
        )

    def retire(self, *, lost: bool) -> None:
        """End the process and hand its task back. All its writes are atomic, so it need not ask."""
        self.process.kill()
        self.process.communicate()
        try:
            presence.forget(self._backend.database, workers.c.name == self.name)
            self._backend.ledger.requeue(tasks.c.worker == self.name, lost=lost)
        except SQLAlchemyError as error:
            logger.warning("A worker's task is left for the sweeper: %s", error)


@contextmanager
def worker_pool(backend: Backend, size: int) -> Iterator[None]:
    slots = [_Slot(backend) for _ in range(size)]
    stop = threading.Event()

    def replace_the_dead() -> None:
        while not stop.wait(_PERIOD):
            for index, slot in enumerate(slots):
                if (code := slot.process.poll()) is not None:
                    logger.warning(
                        "Worker %s ended with code %d. Starting another.", slot.name, code
                    )
                    slots[index] = _Slot(backend)
                    slot.retire(lost=True)

    watcher = threading.Thread(target=replace_the_dead, name="worker pool", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stop.set()
        watcher.join()
        for slot in slots:
            slot.process.kill()
        for slot in slots:
            slot.retire(lost=False)
