"""How much work there is, and how many workers to do it."""

from dataclasses import dataclass
from datetime import timedelta

import sqlalchemy as sa

from service.jobs import presence
from service.jobs.database import now
from service.jobs.schema import TaskState, jobs, tasks
from service.jobs.state import Status


@dataclass(frozen=True)
class Load:
    workers: int
    running: int  # jobs that have started and not ended
    waiting: int  # jobs that have not started, or that have and are in no worker's hands
    longest_wait_seconds: float | None


def measure(connection: sa.Connection, lease: timedelta) -> Load:
    moment = now(connection)
    is_queued = jobs.c.status == Status.QUEUED
    queued = connection.execute(sa.select(sa.func.count()).where(is_queued)).scalar_one()
    oldest = sa.select(jobs.c.created_at).where(is_queued).order_by(jobs.c.number).limit(1)
    held = sa.select(tasks.c.job_id).where(
        tasks.c.state == TaskState.RUNNING, tasks.c.due_at > moment
    )
    started = connection.execute(
        sa.select(jobs.c.started_at, jobs.c.worked_at, jobs.c.id.in_(held).label("is_held")).where(
            jobs.c.status == Status.RUNNING
        )
    ).all()
    left_at = [job.worked_at or job.started_at for job in started if not job.is_held]
    since = min([*left_at, *connection.scalars(oldest)], default=None)
    return Load(
        workers=presence.count_alive(connection, lease),
        running=len(started),
        waiting=queued + len(left_at),
        longest_wait_seconds=max((moment - since).total_seconds(), 0) if since else None,
    )
