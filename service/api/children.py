"""Runs work in child processes.

A thread would share the interpreter's lock with every other request, and could not be stopped.
"""

import signal
import traceback
from collections.abc import Callable
from typing import TypeVar

import anyio
from anyio import to_process

T = TypeVar("T")


class Children:
    """At most `count` at a time, each with one piece of work. Idle ones are used again."""

    def __init__(self, count: int) -> None:
        self._limiter = anyio.CapacityLimiter(count)

    async def run(self, seconds: float | None, work: Callable[..., T], *arguments: object) -> T:
        """Raises TimeoutError if it takes over `seconds`, not counting the wait for a turn."""
        async with self._limiter:
            with anyio.fail_after(seconds):
                return await to_process.run_sync(
                    _call, work, arguments, cancellable=True, limiter=anyio.CapacityLimiter(1)
                )


def _call(work: Callable[..., T], arguments: tuple[object, ...]) -> T:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the supervisor
    try:
        return work(*arguments)
    except Exception as error:
        error.add_note(traceback.format_exc())  # which does not cross to another process by itself
        raise
