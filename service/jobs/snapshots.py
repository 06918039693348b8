"""How far a long shard has come, kept between its turns. A snapshot goes with its task."""

import sqlalchemy as sa

from service.jobs.change import TaskId
from service.jobs.database import Database
from service.jobs.schema import snapshots


def save(connection: sa.Connection, task: TaskId, data: bytes) -> None:
    connection.execute(snapshots.delete().filter_by(**task._asdict()))
    connection.execute(snapshots.insert().values(data=data, **task._asdict()))


def load(database: Database, task: TaskId) -> bytes | None:
    query = sa.select(snapshots.c.data).filter_by(**task._asdict())
    with database.reading() as connection:
        data: bytes | None = connection.scalar(query.execution_options(in_binary=True))
    return data
