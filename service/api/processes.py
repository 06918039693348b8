"""The API's child processes, some at its own priority and some in the background.

anyio's pool has one priority, and cannot keep a process ready for whoever asks next.
"""

import asyncio
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

_BACKGROUND_NICENESS = 10
_START_SECONDS = 120
_IDLE_SECONDS = 300  # after which a process is ended, when others are next wanted
_KEPT = 2  # idle processes at the API's priority, however long they have been idle


class DiedError(Exception):
    """A child process ended, or did not start."""


class _Child:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin
        assert process.stdout
        self.process, self._work, self._answers = process, process.stdin, process.stdout
        self.used_at = time.monotonic()

    def send(self, work: Callable[[], object]) -> None:
        self._work.write(pickle.dumps(work))

    async def answer(self) -> tuple[Any, Exception | None]:
        try:
            size = int.from_bytes(await self._answers.readexactly(8))
            answer: tuple[Any, Any] = pickle.loads(await self._answers.readexactly(size))
        except asyncio.IncompleteReadError:
            raise DiedError from None
        self.used_at = time.monotonic()
        return answer

    def kill(self) -> None:
        self._work.close()
        with suppress(ProcessLookupError):
            self.process.kill()


class Processes:
    def __init__(self) -> None:
        self._all: list[_Child] = []
        self._idle: dict[bool, list[_Child]] = {False: [], True: []}  # by whether in the background
        self._spare: asyncio.Task[None] | None = None

    async def start(self, count: int) -> None:
        """A process takes most of a second to start, which a request should not wait for."""

        async def start_one() -> None:
            with suppress(DiedError):
                self._idle[False].append(await self._new(background=False))

        await asyncio.gather(*(start_one() for _ in range(count)))

    def keep_a_spare(self) -> None:
        if not self._idle[False] and (self._spare is None or self._spare.done()):
            self._spare = asyncio.create_task(self.start(1))

    async def run(
        self,
        work: Callable[[], T],
        seconds: float,
        *,
        background: bool = False,
        fresh: bool = False,
    ) -> T:
        """Raises TimeoutError after `seconds` of work. That, or cancelling, kills the child.

        With `fresh`, no idle process is used.
        """
        child = (None if fresh else self._take(background)) or await self._new(background)
        try:
            async with asyncio.timeout(seconds):
                child.send(work)
                result: T
                result, error = await child.answer()
        except BaseException:
            child.kill()
            raise
        self._idle[background].append(child)
        if error:
            raise error
        return result

    async def close(self) -> None:
        if self._spare:
            self._spare.cancel()
        for child in self._all:
            child.kill()
        await asyncio.gather(*(child.process.wait() for child in self._all))

    def _take(self, background: bool) -> _Child | None:
        """The one last used, so that those not needed grow stale."""
        for is_background, idle in self._idle.items():
            idle[:] = [child for child in idle if child.process.returncode is None]
            kept = 0 if is_background else _KEPT
            while len(idle) > kept and idle[0].used_at < time.monotonic() - _IDLE_SECONDS:
                idle.pop(0).kill()
        return self._idle[background].pop() if self._idle[background] else None

    async def _new(self, background: bool) -> _Child:
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-m", "service.api.child"),
                str(_BACKGROUND_NICENESS if background else 0),
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError as error:
            raise DiedError(error) from None
        child = _Child(process)
        self._all = [child, *(c for c in self._all if c.process.returncode is None)]
        try:
            await asyncio.wait_for(child.answer(), _START_SECONDS)
        except BaseException as error:
            child.kill()
            if isinstance(error, TimeoutError):
                raise DiedError from None
            raise
        return child
