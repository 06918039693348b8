"""PostgreSQL connections that give up on a server that has stopped answering.

A server that hangs keeps its connections open, so neither TCP nor its own timeouts would tell.
"""

import math
import time
from typing import Any, TypeVar

import psycopg
import sqlalchemy as sa
from psycopg.abc import PQGen

T = TypeVar("T")

_REST = 2.0  # seconds without connecting, after a silence, so that requests do not each wait for it
_LONGEST_LOOK = 0.5  # seconds. Any more between two looks at the socket, and this process slept
# These notice a server that has gone without a word. The URL may give others.
_TIMEOUTS = {"connect_timeout": 3, "keepalives_idle": 10, "tcp_user_timeout": 20_000}


def create_engine(url: str, timeout_seconds: float) -> sa.Engine:
    """It keeps nothing in a session, so a pooler may give each transaction to another."""
    given = sa.make_url(url).query
    engine = sa.create_engine(
        url,
        connect_args={name: value for name, value in _TIMEOUTS.items() if name not in given},
        pool_pre_ping=True,
        pool_size=12,
        max_overflow=0,
        pool_timeout=timeout_seconds,
        hide_parameters=True,
    )
    sa.event.listen(engine, "do_connect", _Server(timeout_seconds).connect, named=True)
    sa.event.listen(engine, "before_cursor_execute", _choose_format, named=True)
    return engine


class _Server:
    def __init__(self, timeout_seconds: float) -> None:
        self.timeout_seconds = timeout_seconds
        self.silent_at = -math.inf

    def connect(self, cargs: list[Any], cparams: dict[str, Any], **_: Any) -> "_Connection":
        if time.monotonic() < self.silent_at + _REST:
            raise psycopg.OperationalError("the server has stopped answering")
        try:
            connection = _Connection.connect(*cargs, **cparams, prepare_threshold=None)
        except psycopg.errors.ConnectionTimeout:
            self.silent_at = time.monotonic()
            raise
        connection.server = self
        return connection


class _Connection(psycopg.Connection[Any]):
    server: _Server
    is_patient = False  # while a statement may rightly take any time

    def wait(self, gen: PQGen[T], *arguments: Any, **options: Any) -> T:
        """psycopg passes every exchange with the server through here."""
        try:
            return super().wait(self._watched(gen), *arguments, **options)
        except TimeoutError:
            self.server.silent_at = time.monotonic()
            self.close()
            raise psycopg.OperationalError(
                f"the server did not answer in {self.server.timeout_seconds:g} s "
                "(database_timeout_seconds)"
            ) from None

    def _watched(self, exchange: PQGen[T]) -> PQGen[T]:
        """psycopg sends in the socket's state ten times a second, even if it is not ready."""
        silence = 0.0
        try:
            wanted = next(exchange)
            while self.is_patient or silence < self.server.timeout_seconds:
                start = time.monotonic()
                ready = yield wanted
                silence = 0 if ready else silence + min(time.monotonic() - start, _LONGEST_LOOK)
                wanted = exchange.send(ready)
        except StopIteration as end:
            result: T = end.value
            return result
        raise TimeoutError


def _choose_format(cursor: Any, context: Any, **_: Any) -> None:
    # As text, bytes come as twice as many hexadecimal digits.
    if context.execution_options.get("in_binary"):
        cursor.format = type(cursor.format).BINARY
