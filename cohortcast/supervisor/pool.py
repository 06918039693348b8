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

from service.jobs import embedded, presence
from service.jobs.backend import Backend
from service.jobs.database import UNAVAILABLE, reason
from service.jobs.schema import tasks, workers

logger = logging.getLogger(__name__)

_PERIOD = 0.5  # seconds between looks at the workers
_FROZEN_LEASES = 6  # after which a silent worker is replaced


def name_prefix() -> str:
    return f"{socket.gethostname()}/"


class _Slot:
    """One worker. It starts as a new interpreter, since forking breaks BLAS and SQLAlchemy."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._silent_seconds = 0.0
        self.name = name_prefix() + uuid.uuid4().hex[:8]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "worker", self.name],
            env=os.environ | backend.settings.as_environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for the supervisor, which stops the rest in order
        )
        assert self.process.stdout
        self._pulse = self.process.stdout
        os.set_blocking(self._pulse.fileno(), False)

    def trouble(self) -> str | None:
        if (code := self.process.poll()) is not None:
            return f"ended with code {code}"
        self._silent_seconds = 0 if self._pulse.read(65536) else self._silent_seconds + _PERIOD
        settings = self._backend.settings
        if self._silent_seconds > max(settings.lease_seconds * _FROZEN_LEASES, 30):
            return "is frozen"
        if self._silent_seconds > max(settings.lease_seconds / 2, 5):
            # SQLite cannot take a lock back from a process, so one frozen writer stops them all.
            files = (
                self._backend.database.file,
                None if settings.broker_url else settings.broker_file,
            )
            if any(embedded.is_locked(file) for file in files if file):
                return "is frozen, and the database is locked"
        return None

    def retire(self, *, lost: bool) -> None:
        """End the process and hand its task back. All its writes are atomic, so it need not ask."""
        self.process.kill()
        self.process.communicate()
        try:
            presence.forget(self._backend.database, workers.c.name == self.name)
            self._backend.ledger.requeue(tasks.c.worker == self.name, lost=lost)
        except UNAVAILABLE as error:
            logger.warning("A worker's task is left for the sweeper: %s", reason(error))


@contextmanager
def worker_pool(backend: Backend, size: int) -> Iterator[None]:
    slots = [_Slot(backend) for _ in range(size)]
    stop = threading.Event()

    def replace_the_dead() -> None:
        while not stop.wait(_PERIOD):
            troubled = {i: trouble for i, slot in enumerate(slots) if (trouble := slot.trouble())}
            for index, trouble in troubled.items():
                logger.warning("Worker %s %s. Starting another.", slots[index].name, trouble)
                slots[index].process.kill()
            for index in troubled:
                try:
                    old, slots[index] = slots[index], _Slot(backend)
                    old.retire(lost=True)
                except Exception:
                    logger.exception("A worker could not be replaced.")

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
