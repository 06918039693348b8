"""Running counts for /metrics. In SQL they cover every process, and outlast the jobs."""

import math

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from service.jobs.schema import tallies

RETRY, START = "retry", "start"  # the other events are the final statuses
BOUNDS = (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, math.inf)  # seconds


def add(connection: sa.Connection, event: str, seconds: float = 0, times: int = 1) -> None:
    insert = sqlite.insert if connection.dialect.name == "sqlite" else postgresql.insert
    bound = next(bound for bound in BOUNDS if seconds <= bound)
    connection.execute(
        insert(tallies)
        .values(event=event, within_seconds=bound, times=times, seconds=seconds)
        .on_conflict_do_update(
            index_elements=["event", "within_seconds"],
            set_={"times": tallies.c.times + times, "seconds": tallies.c.seconds + seconds},
        )
    )
