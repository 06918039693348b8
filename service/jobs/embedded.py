"""The embedded broker: kombu's SQL transport, on a SQLite file of its own."""

import sqlite3
from contextlib import closing
from pathlib import Path
from queue import Empty
from typing import Any

import sqlalchemy as sa
from kombu import Connection
from kombu.transport import sqlalchemy as transport

from service.jobs.broker import QUEUE
from service.settings import sqlite_url


class Channel(transport.Channel):
    def _engine_from_config(self) -> sa.Engine:
        client: Any = self.connection.client
        engine = sa.create_engine(client.hostname, max_overflow=-1)
        sa.event.listen(engine, "connect", _configure)
        return engine

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        """The transport's own look takes the write lock, which is dear for an idle worker."""
        inherited: Any = super()
        with inherited.session.bind.connect() as connection:
            if connection.exec_driver_sql("SELECT 1 FROM kombu_message LIMIT 1").first() is None:
                raise Empty
        return inherited._get(queue)


class Transport(transport.Transport):
    Channel = Channel
    polling_interval = 0.04  # seconds; as an option, the transport would hand it to SQLAlchemy


def recreate(path: Path) -> None:
    """An empty broker. The ledger knows all that the old one held."""
    for suffix in ("", "-wal", "-shm"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    with Connection(sqlite_url(path), transport=f"{__name__}:Transport") as connection:
        channel: Any = connection.default_channel
        channel.queue_declare(QUEUE)
        # The transport only hides the rows that it has delivered.
        channel.session.execute(
            sa.text(
                "CREATE TRIGGER prune AFTER UPDATE ON kombu_message WHEN NOT NEW.visible "
                "BEGIN DELETE FROM kombu_message WHERE id = NEW.id; END"
            )
        )
        channel.session.commit()


def is_locked(path: Path) -> bool:
    """Whether some process holds a SQLite file's write lock, and does not let go."""
    with closing(sqlite3.connect(path, timeout=3, isolation_level=None)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def _configure(connection: Any, _: Any) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = OFF")  # the file does not outlive the service
