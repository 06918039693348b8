"""Request bodies. A large one waits on disk, and is read into memory only for its check."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import IO

from starlette.requests import Request

from model_core.faults import shown
from model_core.scenario.text.documents import Syntax
from service.api.spool import spool, writing_to_spool
from service.api.turns import Turns
from service.problems import TooLargeError, UnsupportedTypeError

_JSON = re.compile(r"application/(.+\+)?json")
_YAML = re.compile(r"(application|text)/(x-|.+\+)?yaml")
_LARGEST_WAITING = 8  # bodies of the largest size that one key may have waiting


@dataclass(frozen=True)
class Body:
    content: bytes
    syntax: Syntax | None


@dataclass(frozen=True)
class Received:
    """A request whose body has all come."""

    request: Request
    owner: int
    file: IO[bytes]
    syntax: Syntax | None

    def body(self) -> Body:
        self.file.seek(0)
        return Body(self.file.read(), self.syntax)


@asynccontextmanager
async def receive(request: Request, owner: int, turns: Turns, most: int) -> AsyncIterator[Received]:
    """Take a place in `turns`, and then a body of up to `most` bytes."""
    syntax = _syntax(request.headers.get("content-type", ""))
    too_large = TooLargeError(f"The body is over the limit of {most:,} bytes (max_body_bytes).")
    size = int(request.headers.get("content-length", 0))
    if size > most:
        raise too_large
    share = 1 if "transfer-encoding" in request.headers else size / most
    with turns.place(owner, share / _LARGEST_WAITING), spool() as file:
        async for part in request.stream():
            if file.tell() + len(part) > most:
                raise too_large
            with writing_to_spool():
                file.write(part)
                file.flush()
        yield Received(request, owner, file, syntax)


def _syntax(content_type: str) -> Syntax | None:
    media_type = content_type.partition(";")[0].strip().lower()
    if _JSON.fullmatch(media_type):
        return "json"
    if _YAML.fullmatch(media_type):
        return "yaml"
    if media_type:
        raise UnsupportedTypeError(
            f"Set Content-Type to application/json or application/yaml, not {shown(media_type)}."
        )
    return None
