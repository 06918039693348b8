"""Which workers are alive."""

from datetime import timedelta

import sqlalchemy as sa

from service.jobs.database import Database, now
from service.jobs.schema import workers


def report(database: Database, name: str) -> None:
    with database.writing() as connection:
        moment = now(connection)
        known = workers.update().where(workers.c.name == name).values(seen_at=moment)
        if not connection.execute(known).rowcount:
            connection.execute(workers.insert().values(name=name, seen_at=moment))


def forget(database: Database, condition: sa.ColumnElement[bool]) -> None:
    with database.reading() as connection:
        if connection.execute(workers.select().where(condition).limit(1)).first() is None:
            return
    with database.writing() as connection:
        connection.execute(workers.delete().where(condition))


def count_alive(connection: sa.Connection, lease: timedelta, name_prefix: str = "") -> int:
    recent = workers.c.seen_at > now(connection) - lease
    named = workers.c.name.startswith(name_prefix, autoescape=True)
    return connection.execute(sa.select(sa.func.count()).where(recent, named)).scalar_one()
