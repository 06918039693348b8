"""Logs as lines of JSON on standard error, with the ids of the request and job in hand."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

_ids: ContextVar[Mapping[str, object] | None] = ContextVar("ids", default=None)


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in ("cohortcast", "service", "worker"):
        logging.getLogger(package).setLevel(level.upper())


@contextmanager
def about(**fields: object) -> Iterator[None]:
    """Adds these fields to whatever is logged within."""
    token = _ids.set({**(_ids.get() or {}), **fields})
    try:
        yield
    finally:
        _ids.reset(token)


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **(_ids.get() or {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)
