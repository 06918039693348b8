"""How far a long shard has come, kept between its turns. A snapshot goes with its task."""

import sqlalchemy as sa

from service.jobs.change import TaskId
from service.jobs.database import Database
from service.jobs.schema import snapshots

_PART = 2**23  # bytes in a row, so that no statement is long enough to be taken for a hang


def save(connection: sa.Connection, task: TaskId, data: bytes) -> None:
    connection.execute(snapshots.delete().filter_by(**task._asdict()))
    for part, start in enumerate(range(0, len(data), _PART)):
        row = {"part": part, "data": data[start : start + _PART], **task._asdict()}
        connection.execute(snapshots.insert().values(row))


def load(database: Database, task: TaskId) -> bytes | None:
    """In one statement, so that its parts are all of one snapshot."""
    query = sa.select(snapshots.c.data).filter_by(**task._asdict()).order_by(snapshots.c.part)
    with database.reading() as connection:
        return b"".join(connection.scalars(query.execution_options(in_binary=True))) or None
