"""Connections, transactions and the database's clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from service.jobs.schema import Moment

_SQLITE_PATIENCE = 30  # seconds to wait for another writer


class Database:
    def __init__(self, url: str) -> None:
        self.is_sqlite = sa.make_url(url).get_backend_name() == "sqlite"
        if self.is_sqlite:
            self.engine = sa.create_engine(
                url, connect_args={"timeout": _SQLITE_PATIENCE}, max_overflow=-1
            )
            sa.event.listen(self.engine, "connect", _configure_sqlite)
        else:
            self.engine = sa.create_engine(url, pool_pre_ping=True)

    def reading(self) -> sa.Connection:
        return self.engine.connect()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self.engine.begin() as connection:
            if self.is_sqlite:
                # A transaction that reads first would fail, not wait, on meeting another writer.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def close(self) -> None:
        self.engine.dispose()


def now(connection: sa.Connection) -> datetime:
    """The database's time, which every process agrees on."""
    if connection.dialect.name == "sqlite":
        clock = sa.func.strftime("%Y-%m-%d %H:%M:%f", "now", type_=Moment)
    else:
        clock = sa.func.clock_timestamp(type_=Moment)
    moment: datetime = connection.execute(sa.select(clock)).scalar_one()
    return moment


def _configure_sqlite(connection: Any, _: Any) -> None:
    connection.isolation_level = None  # the driver is not to begin transactions of its own
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
