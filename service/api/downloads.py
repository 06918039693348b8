"""Answers that are made whole before they begin.

Whatever goes wrong in the making is then an error's status. And with its length stated, an answer
that breaks off is seen to, even through a proxy or HTTP/1.0, where a stream would simply end.
"""

import hashlib
import re
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import ExitStack
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from service.api.spool import spool, writing_to_spool
from service.api.turns import Turns, while_connected
from service.problems import BadRangeError

_SMALL = 2**18  # bytes, which are made without waiting for a turn
_BLOCK = 2**20  # bytes, made or sent at a time
_RANGE = re.compile(r"bytes=([0-9]{1,18})-([0-9]{0,18})|bytes=-([0-9]{1,18})")


async def whole(
    request: Request,
    owner: int,
    content: Iterator[bytes],
    headers: Mapping[str, str],
    *,
    is_slow: bool,
) -> Response:
    """All of `content`, or the one range of it that the request asks for.

    It waits for the key's turn if it `is_slow` to make, or proves to be large.
    """
    turns: Turns = request.app.state.table_turns

    async def make_the_rest() -> None:
        async with turns.turn(owner):
            while await run_in_threadpool(file.extend, _BLOCK):
                pass

    with ExitStack() as opened:
        file = _File(content, opened)
        if is_slow or await run_in_threadpool(file.extend, _SMALL):
            with turns.place(owner):
                await while_connected(request, make_the_rest)
        size, tag = file.size, f'"{file.hash.hexdigest()}"'
        headers = {**headers, "ETag": tag, "Accept-Ranges": "bytes"}
        is_unchanged = request.headers.get("if-range", tag) == tag
        if part := _range(request.headers.get("range", ""), size) if is_unchanged else None:
            headers["Content-Range"] = f"bytes {part.start}-{part.stop - 1}/{size}"
        headers["Content-Length"] = str(len(part or range(size)))
        blocks = file.blocks(part or range(size))
        return _Download(blocks, 206 if part else 200, headers, opened.pop_all())


class _File:
    def __init__(self, content: Iterator[bytes], opened: ExitStack) -> None:
        self._content = content
        self._file = opened.enter_context(spool())
        self.hash = hashlib.sha256()
        self.size = 0

    def extend(self, by: int) -> bool:
        """Make about so many more bytes. False once there are no more."""
        enough = self.size + by
        for piece in self._content:
            with writing_to_spool():
                self.size += self._file.write(piece)
                self._file.flush()
            self.hash.update(piece)
            if self.size >= enough:
                return True
        return False

    async def blocks(self, part: range) -> AsyncIterator[bytes]:
        self._file.seek(part.start)
        for start in part[::_BLOCK]:
            read = partial(self._file.read, min(_BLOCK, part.stop - start))
            yield read() if self.size <= _SMALL else await run_in_threadpool(read)


class _Download(StreamingResponse):
    def __init__(
        self, blocks: AsyncIterator[bytes], status: int, headers: dict[str, str], opened: ExitStack
    ) -> None:
        super().__init__(blocks, status, headers)
        self._opened = opened

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._opened:
            await super().__call__(scope, receive, send)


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
