"""Keeps a task's lease while the worker computes, and notices when the task is taken away."""

import logging
import threading
from types import TracebackType
from typing import Self

from sqlalchemy.exc import SQLAlchemyError

from service.jobs.ledger import Claim, Ledger

logger = logging.getLogger(__name__)

_PERIOD = 0.3  # seconds


class UnwantedError(Exception):
    """The job was cancelled, failed or deleted, or the task has gone to another worker."""


class Heartbeat:
    def __init__(self, ledger: Ledger, claim: Claim) -> None:
        self._ledger = ledger
        self._claim = claim
        self._runs_done = 0
        self._wanted = True
        self._over = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self._over.set()

    def progress(self, runs_done: int) -> None:
        self._runs_done = runs_done
        if not self._wanted:
            raise UnwantedError

    def _beat(self) -> None:
        while self._wanted and not self._over.wait(_PERIOD):
            try:
                self._wanted = self._ledger.renew(self._claim, self._runs_done)
            except SQLAlchemyError as error:
                logger.warning("A lease could not be renewed: %s", error)
