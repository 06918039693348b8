"""Runs the keys' work in child processes, in turn.

A thread would share the interpreter's lock with every other request, and could not be stopped.
"""

import asyncio
import logging
import math
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from service.api.processes import DiedError, Processes
from service.api.turns import Turns
from service.jobs.schema import NOBODY
from service.problems import UnavailableError

logger = logging.getLogger(__name__)

T = TypeVar("T")

_BRIEF = 0.2  # seconds of work, after which its process is no longer counted on for the next
_MEMORY = 10.0  # seconds for which a key's abandoned work keeps its next in the background


class Children:
    """A key has one piece of work at full priority, and any more go in the background.

    So one key's flood takes the processor from nobody, nor the process kept ready for others.
    Work without a key always has full priority, since such a service usually has one user.
    """

    def __init__(self, processes: Processes, turns: Turns) -> None:
        self._processes, self.turns = processes, turns
        self._in_front: Counter[int] = Counter()
        self._abandoned_at: dict[int, float] = {}

    async def run(self, owner: int, seconds: float, prepare: Callable[[], Callable[[], T]]) -> T:
        """Wait for a turn, and then do the work that `prepare` gives.

        Raises TimeoutError if the work takes over `seconds` at full priority.
        """
        async with self.turns.turn(owner):
            try:
                try:
                    return await self._at_its_priority(owner, seconds, prepare())
                except DiedError as error:
                    # Whatever killed it may have killed the idle ones too.
                    logger.warning("A child process died. Its work goes to a new one. %s", error)
                    return await self._processes.run(prepare(), seconds, fresh=True)
            except DiedError:
                raise UnavailableError(
                    "The process that was working on this died, twice. Try again. If it goes on, "
                    "send something smaller, or give the service more memory."
                ) from None
            except asyncio.CancelledError:
                self._abandoned_at[owner] = time.monotonic()
                raise

    async def _at_its_priority(self, owner: int, seconds: float, work: Callable[[], T]) -> T:
        if owner == NOBODY:
            return await self._processes.run(work, seconds)
        is_wasteful = time.monotonic() < self._abandoned_at.get(owner, -math.inf) + _MEMORY
        if is_wasteful or self._in_front[owner]:
            with suppress(TimeoutError):  # which in the background may be no fault of the work's
                return await self._processes.run(work, seconds, background=True)
        timer = asyncio.get_running_loop().call_later(_BRIEF, self._processes.keep_a_spare)
        self._in_front[owner] += 1
        try:
            return await self._processes.run(work, seconds)
        finally:
            self._in_front[owner] -= 1
            timer.cancel()
