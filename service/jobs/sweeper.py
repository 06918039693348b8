"""Repairs what crashes leave behind. It runs outside the queue, and any number may run at once."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

import sqlalchemy as sa

from service.jobs import presence
from service.jobs.database import now
from service.jobs.ledger import Ledger, TaskId
from service.jobs.schema import Status, TaskState, jobs, tasks, workers
from service.problems import OutOfTimeError

logger = logging.getLogger(__name__)

_PERIOD = 1.0  # seconds


def sweep(ledger: Ledger, max_job_seconds: float) -> None:
    with ledger.database.reading() as connection:
        moment = now(connection)
        too_early = jobs.c.started_at < moment - timedelta(seconds=max_job_seconds)
        late = sa.select(jobs.c.id).where(jobs.c.status == Status.RUNNING, too_early)
        overdue = connection.scalars(late).all()
        long_gone = workers.c.seen_at < moment - 10 * ledger.lease
        any_gone = connection.scalar(sa.select(sa.exists().where(long_gone)))
    for job_id in overdue:
        detail = f"It was stopped after {max_job_seconds:g} s. Ask for less, or raise the limit."
        ledger.fail(job_id, OutOfTimeError(detail))
    ledger.requeue(tasks.c.due_at < moment, lost=True)
    announce_again(ledger, tasks.c.due_at < moment)
    if any_gone:
        presence.forget(ledger.database, long_gone)


def announce_again(ledger: Ledger, condition: sa.ColumnElement[bool]) -> None:
    """For queued tasks whose message may have been lost."""
    stale = sa.select(tasks.c.job_id, tasks.c.position).where(
        tasks.c.state == TaskState.QUEUED, condition
    )
    with ledger.database.reading() as connection:
        if connection.execute(stale.limit(1)).first() is None:
            return
    with ledger.database.writing() as connection:
        locked = stale.order_by(tasks.c.due_at).with_for_update(skip_locked=True)
        found = [TaskId(*row) for row in connection.execute(locked)]
        due_at = now(connection) + ledger.lease
        for task in found:
            connection.execute(tasks.update().where(task.row()).values(due_at=due_at))
    ledger.announce(found)


def recover(ledger: Ledger) -> None:
    """Start afresh, when no worker can be alive and the broker is known to be empty."""
    announce_again(ledger, sa.true())
    ledger.requeue(sa.true(), lost=False)
    presence.forget(ledger.database, sa.true())


@contextmanager
def sweeping(ledger: Ledger, max_job_seconds: float) -> Iterator[None]:
    stop = threading.Event()

    def keep_sweeping() -> None:
        while not stop.wait(_PERIOD):
            try:
                sweep(ledger, max_job_seconds)
            except Exception:
                logger.exception("The sweep failed, and will be tried again.")

    thread = threading.Thread(target=keep_sweeping, name="sweeper", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(timeout=5)
