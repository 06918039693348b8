"""Connections, transactions and the database's clock, on SQLite or PostgreSQL."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa
from sqlalchemy import exc

from service.jobs.schema import Moment

if TYPE_CHECKING:
    from service.settings import Settings

# What is raised while the database is away, busy or full. It may pass.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_PATIENCE = 30  # seconds to wait for SQLite's lock
_RESERVE = 16 * 2**20  # bytes that large results leave free, so that the ledger can go on
_SMALL = 2**18  # bytes
_VACUUMS = 3
_FILL_BALLAST = "INSERT INTO ballast SELECT generate_series(1, 30000)"
_SET_TIMEOUTS = (
    "SELECT set_config('idle_in_transaction_session_timeout', '{idle}', true), "
    "set_config('lock_timeout', '{lock}', true)"
)


class NoRoomError(Exception):
    pass


class Database:
    def __init__(self, url: str, lease_seconds: float = 20, timeout_seconds: float = 10) -> None:
        """`timeout_seconds` is the silence after which PostgreSQL counts as unavailable."""
        parsed = sa.make_url(url)
        self.file = Path(parsed.database or "") if parsed.get_backend_name() == "sqlite" else None
        if self.file:
            self.engine = self._readers = sa.create_engine(
                url, connect_args={"timeout": _PATIENCE}, max_overflow=-1, hide_parameters=True
            )
            sa.event.listen(self.engine, "connect", _configure_sqlite)
            return
        from service.jobs import postgres  # which loads the driver

        self.engine = postgres.create_engine(url, timeout_seconds)
        self._readers = self.engine.execution_options(isolation_level="AUTOCOMMIT")
        # A process that freezes within a transaction loses its locks along with its lease. A wait
        # for a lock ends before it could be taken for silence.
        self._timeouts = _SET_TIMEOUTS.format(
            idle=int(max(lease_seconds, 5) * 1000), lock=int(timeout_seconds * 800)
        )

    @classmethod
    def of(cls, settings: "Settings") -> "Database":
        return cls(settings.database, settings.lease_seconds, settings.database_timeout_seconds)

    def reading(self) -> sa.Connection:
        """Each statement stands alone, and sees what has been committed by then."""
        return self._readers.connect()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self.engine.begin() as connection:
            # On SQLite, a transaction that reads first would fail, not wait, on meeting a writer.
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.file else self._timeouts)
            yield connection

    @contextmanager
    def unhurried(self, connection: sa.Connection) -> Iterator[None]:
        """For upkeep, whose statements may take any time."""
        if self.file:
            yield
            return
        driver: Any = connection.connection.dbapi_connection
        driver.is_patient = True
        try:
            yield
        finally:
            driver.is_patient = False

    def answers(self) -> bool:
        with suppress(*UNAVAILABLE), self.writing():
            return True
        return False

    def require_room(self, connection: sa.Connection, size: int) -> None:
        """On a disk that is quite full, SQLite could not even record that a job has failed."""
        if self.file is None or size < _SMALL:
            return
        reusable = "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
        growth = max(size - connection.exec_driver_sql(reusable).scalar_one(), 0)
        # The bytes go to the log first, and then to the file.
        if shutil.disk_usage(self.file.parent).free < size + growth + _RESERVE:
            raise NoRoomError

    def reclaim_room(self) -> None:
        """PostgreSQL reuses the room of deleted results only after a vacuum.

        That needs a little room itself, which the table `ballast` holds until it is wanted.
        """
        if self.file:
            return
        with self._readers.connect() as connection, self.unhurried(connection):
            connection.exec_driver_sql("TRUNCATE ballast")
            # A vacuum spares the rows that a transaction under way could still see.
            for _ in range(_VACUUMS):
                with suppress(exc.OperationalError):
                    connection.exec_driver_sql("VACUUM chunks")
                time.sleep(0.5)
            connection.exec_driver_sql(_FILL_BALLAST)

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


def take_turn(connection: sa.Connection, subject: int) -> None:
    """Wait for the other transactions about `subject`. SQLite's writers already go in turn."""
    if connection.dialect.name != "sqlite":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(0x436F6863, subject)))


def is_disk_full(error: Exception) -> bool:
    cause = getattr(error, "orig", None)
    return (
        isinstance(error, NoRoomError)
        or getattr(cause, "sqlstate", None) == "53100"
        or getattr(cause, "sqlite_errorcode", None)
        in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)
    )


def reason(error: Exception) -> str:
    """The driver's own words, on one line."""
    return " ".join(str(getattr(error, "orig", error)).split())


def _configure_sqlite(connection: Any, _: Any) -> None:
    connection.isolation_level = None  # the driver is not to begin transactions of its own
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA secure_delete = FAST")  # so that deleting needs no room
    connection.execute(f"PRAGMA journal_size_limit = {_RESERVE // 2}")
