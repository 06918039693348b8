"""Who goes next among the requests that wait, and who is turned away."""

import asyncio
from contextlib import ExitStack

import pytest

from service.api.turns import Turns
from service.problems import TooManyRequestsError, UnavailableError


def order_of(requests, count, abandoned=()):
    """Requests are named by their key's letter. All ask at once, and each ends in its turn."""
    started, running = [], []

    async def ask(turns, name):
        async with turns.turn(ord(name[0])):
            started.append(name)
            running.append(end := asyncio.Event())
            await end.wait()

    async def settle():
        for _ in range(20):
            await asyncio.sleep(0)

    async def play():
        turns = Turns("check", count, 99)
        tasks = {name: asyncio.create_task(ask(turns, name)) for name in requests.split()}
        await settle()
        started.append("|")
        for name in abandoned:
            tasks[name].cancel()
        await settle()
        while running:
            running.pop(0).set()
            await settle()

    asyncio.run(play())
    return " ".join(started)


def test_a_key_with_nothing_running_starts_at_once_and_one_more_is_the_most():
    assert order_of("a1 a2 a3 b1 b2 c1", 2) == "a1 a2 b1 | c1 a3 b2"


def test_keys_that_wait_go_in_turn():
    assert order_of("a1 a2 a3 b1 b2 c1 c2", 1) == "a1 b1 | c1 a2 b2 c2 a3"


def test_abandoned_work_gives_up_its_place_or_its_turn():
    assert order_of("a1 a2 a3", 1, abandoned=["a2", "a1"]) == "a1 | a3"


def test_places_are_bounded_for_each_key_and_in_all_but_a_newcomer_always_has_one():
    turns = Turns("check", 1, 8)
    with ExitStack() as held:
        for owner in range(4):
            held.enter_context(turns.place(owner, share=1))
        with pytest.raises(TooManyRequestsError, match="max_waiting_requests"):
            held.enter_context(turns.place(0))
        held.enter_context(turns.place(4))
        with pytest.raises(UnavailableError):
            held.enter_context(turns.place(4))
    with turns.place(0, share=1):
        pass
