"""How much work there is, and how many workers to do it."""

from dataclasses import dataclass
from datetime import timedelta

import sqlalchemy as sa

from service.jobs import presence
from service.jobs.database import now
from service.jobs.schema import jobs
from service.jobs.state import UNDER_WAY, Status


@dataclass(frozen=True)
class Load:
    workers: int
    jobs: dict[Status, int]  # those under way
    oldest_queued_seconds: float | None


def measure(connection: sa.Connection, lease: timedelta) -> Load:
    counts = {
        status: connection.execute(
            sa.select(sa.func.count()).where(jobs.c.status == status)
        ).scalar_one()
        for status in UNDER_WAY
    }
    queued = sa.select(jobs.c.created_at).where(jobs.c.status == Status.QUEUED)
    oldest = connection.scalar(queued.order_by(jobs.c.number).limit(1))
    age = (now(connection) - oldest).total_seconds() if oldest else None
    return Load(presence.count_alive(connection, lease), counts, age)
