"""Repairs what crashes leave behind. It runs outside the queue, and any number may run at once."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

import sqlalchemy as sa

from service.jobs import presence
from service.jobs.change import TaskId
from service.jobs.database import UNAVAILABLE, reason
from service.jobs.ledger import Ledger
from service.jobs.schema import TaskState, jobs, tasks, workers
from service.jobs.state import Status
from service.problems import OutOfTimeError

logger = logging.getLogger(__name__)

_PERIOD = 1.0  # seconds
_IN_FLIGHT = timedelta(seconds=2)  # that a message may take to reach the broker or leave it
_LEAST_SWEEPS = 5  # for a worker to connect again when the database comes back
_MOST_MESSAGES = 200  # in one sweep, since every sweeper may be sending the same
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
        self._unrenewed: dict[tuple[TaskId, datetime], int] = {}  # sweeps, for each lease

    def sweep(self) -> None:
        try:
            moment = self._expire_leases()
            self._enforce_deadlines()
            self._restart_stalled_batches()
            self._replace_lost_messages(moment)
            presence.forget(self._database, workers.c.seen_at < moment - 10 * self._ledger.lease)
        except UNAVAILABLE:
            self._unrenewed = {}
            raise

    def recover(self) -> None:
        """Start afresh, when no worker can be alive."""
        self._ledger.requeue(sa.true(), lost=False)
        presence.forget(self._database, sa.true())
        self._replace_lost_messages(None)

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
        while not stop.wait(_PERIOD):
            try:
                self.sweep()
            except UNAVAILABLE as error:
                logger.warning("The database is unavailable: %s", reason(error))
            except Exception:
                logger.exception("The sweep failed, and will be tried again.")

    def _expire_leases(self) -> datetime:
        """Take back the tasks of silent workers, and give the database's time.

        The clock alone would blame them for a database that hung, or a machine that slept. So a
        lease must also have gone unrenewed through its length in sweeps, which stop when those do.
        """
        running = tasks.select().where(tasks.c.state == TaskState.RUNNING)
        with self._ledger.transaction() as change:  # which waits whenever a renewal would
            leases = [(TaskId(t.job_id, t.position), t.due_at) for t in change.execute(running)]
        self._unrenewed = {lease: self._unrenewed.get(lease, -1) + 1 for lease in leases}
        enough = max(self._ledger.lease.total_seconds() / _PERIOD, _LEAST_SWEEPS)
        for (task, due_at), sweeps in self._unrenewed.items():
            if sweeps >= enough and due_at < change.now:
                self._ledger.requeue(task.row() & (tasks.c.due_at < change.now), lost=True)
        return change.now

    def _enforce_deadlines(self) -> None:
        too_long = jobs.c.run_seconds > self._max_job_seconds
        with self._database.reading() as connection:
            late = sa.select(jobs.c.id).where(jobs.c.status == Status.RUNNING, too_long)
            overdue = connection.scalars(late).all()
        problem = OutOfTimeError(
            f"It was stopped after running for {self._max_job_seconds:g} s. Ask for less, or raise "
            "the limit max_job_seconds."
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

    def _replace_lost_messages(self, moment: datetime | None) -> None:
        """Only as many as the broker lacks. With no `moment`, none can be on its way."""
        with self._database.reading() as connection:
            totals = sa.select(sa.func.count(), sa.func.min(tasks.c.due_at)).where(_QUEUED)
            queued, oldest = connection.execute(totals).one()
        if not queued or (moment and oldest > moment - _IN_FLIGHT):
            return
        if (held := self._messages_held()) is not None and held < queued:
            self._ledger.announce(min(queued - held, _MOST_MESSAGES))
