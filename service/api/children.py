"""Runs work in child processes.

A thread would share the interpreter's lock with every other request, and could not be stopped.
"""

import asyncio
import logging
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import TypeVar

import anyio
from anyio import BrokenWorkerProcess, to_process

from model_core.presets import load_preset, preset_names
from service.api.turns import Turns
from service.jobs.schema import NOBODY
from service.problems import UnavailableError

logger = logging.getLogger(__name__)

T = TypeVar("T")

_ATTEMPTS = 2
_BRIEF = 0.2  # seconds of work, after which its process is no longer counted on for the next
_START_SECONDS = 60


class Children:
    """Each has one piece of work at a time, and idle ones are used again.

    One whose work is cancelled is killed.
    """

    def __init__(self, turns: Turns) -> None:
        self.turns = turns
        self._starting: asyncio.Task[None] | None = None

    async def start(self, count: int) -> None:
        """A process takes most of a second to start, which a request should not wait for."""

        async def start_one() -> None:
            with suppress(BrokenWorkerProcess, TimeoutError), anyio.fail_after(_START_SECONDS):
                await _in_a_child(_warm_up)

        await asyncio.gather(*(start_one() for _ in range(count)))

    async def run(self, owner: int, seconds: float, prepare: Callable[[], Callable[[], T]]) -> T:
        """Wait for a turn, and then do the work that `prepare` gives.

        Raises TimeoutError if the work takes over `seconds`.
        """
        async with self.turns.turn(owner):
            timer = asyncio.get_running_loop().call_later(_BRIEF, self._keep_a_spare, owner)
            try:
                for _ in range(_ATTEMPTS):
                    try:
                        # anyio would leave a process behind if it were cancelled while starting.
                        with anyio.fail_after(seconds, shield=True):
                            await _in_a_child(_warm_up)
                        with anyio.fail_after(seconds):
                            return await _in_a_child(prepare())
                    except BrokenWorkerProcess:
                        logger.warning("A child process died.")
            finally:
                timer.cancel()
        raise UnavailableError(
            f"The process that was working on this died, {_ATTEMPTS} times. Try again. If it goes "
            "on, send something smaller, or give the service more memory."
        )

    def _keep_a_spare(self, owner: int) -> None:
        """So that the next key to ask finds a process idle."""
        if owner != NOBODY and (self._starting is None or self._starting.done()):
            self._starting = asyncio.create_task(self.start(1))


async def _in_a_child(work: Callable[[], T]) -> T:
    return await to_process.run_sync(
        _call, work, cancellable=True, limiter=anyio.CapacityLimiter(1)
    )


def _call(work: Callable[[], T]) -> T:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the supervisor
    try:
        return work()
    except Exception as error:
        error.add_note(traceback.format_exc())  # which does not cross to another process by itself
        raise


@cache
def _warm_up() -> None:
    import_module("service.api.checking")
    for name in preset_names():
        load_preset(name)
