"""Keeps a number of worker processes running."""

import logging
import os
import socket
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from service.jobs import embedded, presence
from service.jobs.backend import Backend
from service.jobs.database import UNAVAILABLE, reason
from service.jobs.schema import tasks, workers
from worker import READY

logger = logging.getLogger(__name__)

_PERIOD = 0.5  # seconds between looks at the workers
_FROZEN_LEASES = 6  # after which a silent worker is replaced
_FAILED_STARTS = 5  # in a row, after which a slot is taken to be broken
_LONGEST_PAUSE = 60.0  # seconds between starts that fail


def name_prefix() -> str:
    return f"{socket.gethostname()}/"


class _Worker:
    """One worker. It starts as a new interpreter, since forking breaks BLAS and SQLAlchemy."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._silent_seconds = 0.0
        self.has_started = False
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
        code, pulses = self.process.poll(), self._pulse.read(65536) or b""
        self.has_started |= READY in pulses
        if code is not None:
            return f"ended with code {code}"
        self._silent_seconds = 0 if pulses else self._silent_seconds + _PERIOD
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


class _Slot:
    """The place of one worker. Each that dies while starting doubles the pause before the next."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._next_start = 0.0
        self.failed_starts = 0
        self.worker: _Worker | None = None

    def fill(self) -> None:
        if self.worker is None and time.monotonic() >= self._next_start:
            try:
                self.worker = _Worker(self._backend)
            except OSError as error:
                self._count_failure(f"A worker could not be started: {error}.")

    def vacate_if_troubled(self) -> _Worker | None:
        """Gives a worker that it has killed."""
        if (worker := self.worker) is None:
            return None
        trouble = worker.trouble()
        if worker.has_started:
            self.failed_starts = 0
        if trouble is None:
            return None
        worker.process.kill()
        self.worker = None
        if worker.has_started:
            logger.warning("Worker %s %s. Starting another.", worker.name, trouble)
        else:
            self._count_failure(f"Worker {worker.name} {trouble} while starting.")
        return worker

    def _count_failure(self, what: str) -> None:
        pause = min(_PERIOD * 2 ** min(self.failed_starts, 10), _LONGEST_PAUSE)
        self.failed_starts += 1
        self._next_start = time.monotonic() + pause
        logger.error("%s The next try is in %g s.", what, pause)


class Pool:
    def __init__(self, backend: Backend, size: int) -> None:
        self._slots = [_Slot(backend) for _ in range(size)]

    @property
    def has_started(self) -> bool:
        return any(worker.has_started for worker in self._workers)

    @property
    def failure(self) -> str | None:
        """Why to give up, once no slot can start a worker."""
        if any(slot.failed_starts < _FAILED_STARTS for slot in self._slots):
            return None
        return f"Workers died while starting, {_FAILED_STARTS} times in a row. The log says why."

    @contextmanager
    def running(self) -> Iterator["Pool"]:
        for slot in self._slots:
            slot.fill()
        stop = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(stop,), name="pool", daemon=True)
        watcher.start()
        try:
            yield self
        finally:
            stop.set()
            watcher.join()
            for worker in self._workers:
                worker.process.kill()
            for worker in self._workers:
                worker.retire(lost=False)

    @property
    def _workers(self) -> list[_Worker]:
        return [worker for slot in self._slots if (worker := slot.worker)]

    def _watch(self, stop: threading.Event) -> None:
        while not stop.wait(_PERIOD):
            # All are killed first, since any of them may hold the lock that retiring needs.
            killed = [worker for slot in self._slots if (worker := slot.vacate_if_troubled())]
            for slot in self._slots:
                slot.fill()
            for worker in killed:
                try:
                    worker.retire(lost=True)
                except Exception:
                    logger.exception("A worker's task could not be handed back.")
