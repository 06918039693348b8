"""Repairs what crashes leave behind. It runs outside the queue, and any number may run at once."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

import sqlalchemy as sa

from service.jobs import presence
from service.jobs.change import TaskId
from service.jobs.database import UNAVAILABLE, now, reason
from service.jobs.ledger import Ledger
from service.jobs.schema import TaskState, jobs, tasks, workers
from service.jobs.state import Status
from service.problems import OutOfTimeError

logger = logging.getLogger(__name__)

_PERIOD = 1.0  # seconds
_IN_FLIGHT = timedelta(seconds=2)  # that a message may take to reach the broker or leave it
_GRACE = 3.0  # seconds for workers to renew their leases when the database comes back
_QUEUED = tasks.c.state == TaskState.QUEUED


class Sweeper:
    def __init__(
        self, ledger: Ledger, messages_held: Callable[[], int | None], max_job_seconds: float
    ) -> None:
        """`messages_held` asks the broker, and gives None while it is away."""
        self._ledger = ledger
        self._database = ledger.database
        self._messages_held = messages_held
        self._max_job_seconds = max_job_seconds

    def sweep(self, *, expire_leases: bool = True) -> None:
        with self._database.reading() as connection:
            moment = now(connection)
        self._enforce_deadlines(moment)
        if expire_leases:
            self._ledger.requeue(tasks.c.due_at < moment, lost=True)
        self._restart_stalled_batches()
        self._replace_lost_messages(moment)
        presence.forget(self._database, workers.c.seen_at < moment - 10 * self._ledger.lease)

    def recover(self) -> None:
        """Start afresh, when no worker can be alive and the broker is known to be empty."""
        self._announce_again(sa.true(), None)
        self._ledger.requeue(sa.true(), lost=False)
        presence.forget(self._database, sa.true())

    @contextmanager
    def running(self) -> Iterator[None]:
        stop = threading.Event()
        thread = threading.Thread(target=self._keep_sweeping, args=(stop,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(timeout=5)

    def _keep_sweeping(self, stop: threading.Event) -> None:
        last_failure = time.monotonic()
        while not stop.wait(_PERIOD):
            try:
                self.sweep(expire_leases=time.monotonic() > last_failure + _GRACE)
            except UNAVAILABLE as error:
                last_failure = time.monotonic()
                logger.warning("The database is unavailable: %s", reason(error))
            except Exception:
                logger.exception("The sweep failed, and will be tried again.")

    def _enforce_deadlines(self, moment: datetime) -> None:
        too_early = jobs.c.started_at < moment - timedelta(seconds=self._max_job_seconds)
        with self._database.reading() as connection:
            late = sa.select(jobs.c.id).where(jobs.c.status == Status.RUNNING, too_early)
            overdue = connection.scalars(late).all()
        problem = OutOfTimeError(
            f"It was stopped after {self._max_job_seconds:g} s. Ask for less, or raise the limit "
            "max_job_seconds."
        )
        for job_id in overdue:
            with self._ledger.transaction() as change:
                if job := change.lock(job_id, wait=False):
                    change.end(job, Status.FAILED, error=problem.document())

    def _restart_stalled_batches(self) -> None:
        """Two changes at once can each leave it to the other to queue a batch's next job."""
        with self._database.reading() as connection:
            unfinished = sa.select(jobs.c.batch_id).where(jobs.c.status == Status.QUEUED)
            stalled = connection.scalars(
                unfinished.except_(sa.select(tasks.c.batch_id).where(_QUEUED))
            ).all()
        for batch_id in filter(None, stalled):
            with self._ledger.transaction() as change:
                change.advance_batch(batch_id)

    def _replace_lost_messages(self, moment: datetime) -> None:
        """Only as many as the broker lacks, so that a long queue does not fill with duplicates."""
        with self._database.reading() as connection:
            totals = sa.select(sa.func.count(), sa.func.min(tasks.c.due_at)).where(_QUEUED)
            queued, oldest = connection.execute(totals).one()
            if not queued or oldest > moment - _IN_FLIGHT:
                return
            alive = presence.count_alive(connection, self._ledger.lease)
        if (held := self._messages_held()) is None:
            return
        if held < queued:
            self._announce_again(tasks.c.due_at < moment - _IN_FLIGHT, queued - held)
        elif alive:
            # Spent messages can hide a lost one. Its task ends up as the one that has waited most.
            self._announce_again(tasks.c.due_at < moment - self._ledger.lease, 1)

    def _announce_again(self, condition: sa.ColumnElement[bool], most: int | None) -> None:
        stale = sa.select(tasks.c.job_id, tasks.c.position).where(_QUEUED, condition)
        with self._ledger.transaction() as change:
            locked = stale.order_by(tasks.c.due_at).limit(most).with_for_update(skip_locked=True)
            for task in [TaskId(row.job_id, row.position) for row in change.execute(locked)]:
                change.queue(*task)
