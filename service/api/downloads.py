"""Answers that are made whole before they begin.

Whatever goes wrong in the making is then an error's status. And with its length stated, an answer
that breaks off is seen to, even through a proxy or HTTP/1.0, where a stream would simply end.
"""

import asyncio
import hashlib
import re
import threading
from collections.abc import AsyncIterator, Hashable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Self

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from service.api.spool import spool, writing_to_spool
from service.api.turns import Turns, while_connected
from service.problems import BadRangeError

_AT_ONCE = 2  # large ones, which are made by threads that share one core
_SMALL = 2**18  # bytes, which are made without waiting for a turn
_BLOCK = 2**20  # bytes, made or sent at a time
_KEPT_SECONDS = 60
_RANGE = re.compile(r"bytes=([0-9]{1,18})-([0-9]{0,18})|bytes=-([0-9]{1,18})")


@dataclass(frozen=True)
class Content:
    pieces: Iterator[bytes]
    identity: Hashable  # the same only for the same bytes
    is_slow: bool  # to make, even if it proves small


class Downloads:
    """A key's last large answer to HEAD or to a range is kept a while, for the ranges to come."""

    def __init__(self, most_waiting: int) -> None:
        self._turns = Turns("table", _AT_ONCE, most_waiting)
        self._kept: dict[int, _Kept] = {}

    async def answer(
        self, request: Request, owner: int, content: Content, headers: Mapping[str, str]
    ) -> Response:
        """All of the content, or the one range of it that the request asks for."""
        with ExitStack() as held:
            kept = self._kept.get(owner)
            if kept and kept.identity == content.identity:
                file = held.enter_context(kept.file)
            else:
                file = held.enter_context(_File())
                await self._make(request, owner, content, file)
            asked = request.headers.get("range", "")
            if (asked or request.scope["is_head"]) and file.size > _SMALL:
                self._keep(owner, content.identity, file)

            tag = f'"{file.hash.hexdigest()}"'
            headers = {**headers, "ETag": tag, "Accept-Ranges": "bytes"}
            is_unchanged = request.headers.get("if-range", tag) == tag
            if part := _range(asked, file.size) if is_unchanged else None:
                headers["Content-Range"] = f"bytes {part.start}-{part.stop - 1}/{file.size}"
            span = part or range(file.size)
            headers["Content-Length"] = str(len(span))
            return _Answer(file.blocks(span), 206 if part else 200, headers, held.pop_all())

    async def _make(self, request: Request, owner: int, content: Content, file: "_File") -> None:
        async def in_turn() -> None:
            async with self._turns.turn(owner):
                while await run_in_threadpool(file.extend, content.pieces, _BLOCK):
                    pass

        if content.is_slow or await run_in_threadpool(file.extend, content.pieces, _SMALL):
            with self._turns.place(owner):
                await while_connected(request, in_turn)

    def _keep(self, owner: int, identity: Hashable, file: "_File") -> None:
        self._forget(owner)
        held = ExitStack()
        expiry = asyncio.get_running_loop().call_later(_KEPT_SECONDS, self._forget, owner)
        held.callback(expiry.cancel)
        self._kept[owner] = _Kept(identity, held.enter_context(file), held)

    def _forget(self, owner: int) -> None:
        if kept := self._kept.pop(owner, None):
            kept.held.close()


@dataclass(frozen=True)
class _Kept:
    identity: Hashable
    file: "_File"
    held: ExitStack


class _Answer(StreamingResponse):
    def __init__(
        self, blocks: AsyncIterator[bytes], status: int, headers: dict[str, str], held: ExitStack
    ) -> None:
        super().__init__(blocks, status, headers)
        self._held = held

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._held:
            await super().__call__(scope, receive, send)


class _File:
    """Several answers may be reading it. It closes as the last `with` ends."""

    def __init__(self) -> None:
        self._opened = ExitStack()
        self._file = self._opened.enter_context(spool())
        self._users = 0
        self._reading = threading.Lock()
        self.hash = hashlib.sha256()
        self.size = 0

    def __enter__(self) -> Self:
        self._users += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._users -= 1
        if not self._users:
            self._opened.close()

    def extend(self, pieces: Iterator[bytes], by: int) -> bool:
        """Take about so many more bytes. False once there are no more."""
        enough = self.size + by
        for piece in pieces:
            with writing_to_spool():
                self.size += self._file.write(piece)
                self._file.flush()
            self.hash.update(piece)
            if self.size >= enough:
                return True
        return False

    async def blocks(self, span: range) -> AsyncIterator[bytes]:
        for start in span[::_BLOCK]:
            block = start, min(_BLOCK, span.stop - start)
            is_in_memory = self.size <= _SMALL
            yield (
                self._read(*block) if is_in_memory else await run_in_threadpool(self._read, *block)
            )

    def _read(self, start: int, count: int) -> bytes:
        with self._reading:
            self._file.seek(start)
            return self._file.read(count)


def _range(header: str, size: int) -> range | None:
    """None for a header that is to be ignored, as RFC 9110 allows with several ranges."""
    if not (found := _RANGE.fullmatch(header)):
        return None
    first, last, tail = found.groups()
    if last and int(last) < int(first):
        return None
    start = max(size - int(tail), 0) if tail else int(first)
    if start >= size:
        raise BadRangeError(size)
    return range(start, min(int(last) + 1, size) if last else size)
