"""Shares slow work among keys, bounds what waits for it, and drops what nobody waits for."""

import time
from collections import Counter, deque
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import TypeVar

import anyio
from starlette.requests import ClientDisconnect, Request

from service.api import metrics
from service.problems import TooManyRequestsError, UnavailableError

T = TypeVar("T")

_KEYS_AT_THEIR_LIMIT = 4  # that together fill the service


class Turns:
    """Lets `count` pieces of work run at a time, and one more for a key that has none running.

    The next turn goes to the key with the fewest running, and among those to the one served
    longest ago. `work` names the work in the metrics.
    """

    def __init__(self, work: str, count: int, most_waiting: int) -> None:
        self._work, self._count, self._most = work, count, most_waiting
        self._places: Counter[int] = Counter()
        self._running: Counter[int] = Counter()
        self._waiting: dict[int, deque[anyio.Event]] = {}
        self._served_at: dict[int, float] = {}

    @contextmanager
    def place(self, owner: int, share: float = 0) -> Iterator[None]:
        """Admit a request, or refuse it. A large one takes `share` of its key's places."""
        places = min(max(int(share * self._most), 1), self._most)
        if self._places[owner] + places > self._most:
            raise TooManyRequestsError(
                f"Your requests that are waiting for a {self._work} have reached their limit "
                "(max_waiting_requests). Send fewer at once."
            )
        is_full = self._places.total() + places > _KEYS_AT_THEIR_LIMIT * self._most
        if is_full and self._places[owner]:
            raise UnavailableError(f"Too many requests are waiting for a {self._work}. Try again.")
        self._places[owner] += places
        try:
            yield
        finally:
            self._places -= Counter({owner: places})

    @asynccontextmanager
    async def turn(self, owner: int) -> AsyncIterator[None]:
        given, start = anyio.Event(), time.monotonic()
        self._waiting.setdefault(owner, deque()).append(given)
        try:
            self._give_turns()
            with metrics.WAITING.labels(self._work).track_inprogress():
                await given.wait()
            metrics.WAITED.labels(self._work).observe(time.monotonic() - start)
            yield
        finally:
            if given.is_set():
                self._running -= Counter([owner])
            else:
                self._waiting[owner].remove(given)
            self._give_turns()

    def _give_turns(self) -> None:
        while keys := [key for key, queue in self._waiting.items() if queue]:
            owner = min(keys, key=lambda k: (self._running[k], self._served_at.get(k, 0)))
            if self._running.total() >= self._count + (not self._running[owner]):
                return
            self._running[owner] += 1
            self._served_at[owner] = time.perf_counter()
            self._waiting[owner].popleft().set()


async def while_connected(request: Request, work: Callable[[], Awaitable[T]]) -> T:
    """Raises ClientDisconnect, and stops the work, if the client hangs up.

    The request's body must have been read, if it is wanted.
    """

    async def listen() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        group.cancel_scope.cancel()

    failure: Exception = ClientDisconnect()
    async with anyio.create_task_group() as group:
        group.start_soon(listen)
        try:
            return await work()
        except Exception as error:  # which the group would wrap in another
            failure = error
        finally:
            group.cancel_scope.cancel()
    raise failure
