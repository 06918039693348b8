"""Keeps a task's lease while the worker computes, and stops the work if the task is taken away."""

import _thread
import contextvars
import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from service.jobs.change import Claim
from service.jobs.database import UNAVAILABLE, reason
from service.jobs.ledger import Ledger

logger = logging.getLogger(__name__)

_PERIOD = 0.3  # seconds
_INTERRUPT = signal.SIGUSR2


class UnwantedError(BaseException):
    """The job was cancelled, failed or deleted, or the task has gone to another worker."""


class Heartbeat:
    def __init__(self, ledger: Ledger, claim: Claim) -> None:
        self._ledger = ledger
        self._claim = claim
        self.runs_done = 0
        self._wanted = True
        self._computing = False
        self._over = threading.Event()

    def __enter__(self) -> Self:
        in_context = contextvars.copy_context().run
        threading.Thread(target=in_context, args=(self._beat,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def progress(self, runs_done: int) -> None:
        self.runs_done = runs_done
        self.checkpoint()

    def checkpoint(self) -> None:
        if not self._wanted:
            raise UnwantedError

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """For work that writes nothing. If it is slow to reach a checkpoint, a signal stops it."""
        signal.signal(_INTERRUPT, lambda *_: self.checkpoint() if self._computing else None)
        self._computing = True
        try:
            yield
        finally:
            self._computing = False

    def _beat(self) -> None:
        while not self._over.wait(_PERIOD):
            if not self._wanted:
                _thread.interrupt_main(_INTERRUPT)
                return
            try:
                self._wanted = self._ledger.renew(self._claim, self.runs_done)
            except UNAVAILABLE as error:
                logger.warning("The lease could not be renewed: %s", reason(error))
