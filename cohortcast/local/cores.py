"""Spreads work over the machine's cores, with nothing that only POSIX has.

This process takes the calls in order. If they last, helper processes join in. A helper takes a call
only once it has started, and whatever goes wrong in one, its call comes back to this process.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import IO, Any, Generic, TypeVar

from cohortcast.processes import FOR_CHILDREN, default_workers

T = TypeVar("T")
# It can be pickled, does no harm if begun twice, and may tell its argument how far it has come.
Call = Callable[[Callable[[int], None]], T]

_ALONE_SECONDS = 0.5  # work that ends within them starts no process
_POLL_SECONDS = 0.01  # on Windows, Ctrl-C would not end a wait on a lock


def run_all(
    calls: Sequence[Call[T]], progress: Callable[[int, int], None] | None = None
) -> list[T]:
    """Each call's result. `progress` is told a call's index and its count, one at a time."""
    work = _Work(calls, progress)
    helpers = [_Helper(work) for _ in range(min(default_workers(), len(calls)) - 1)]
    try:
        for helper in helpers:
            helper.start()
        while len(work.results) < len(calls):
            if (index := work.take()) is None:
                time.sleep(_POLL_SECONDS)
            else:
                work.results[index] = calls[index](partial(work.report, index))
    finally:
        for helper in helpers:
            helper.stop()
    return [work.results[index] for index in range(len(calls))]


class _Work(Generic[T]):
    def __init__(
        self, calls: Sequence[Call[T]], progress: Callable[[int, int], None] | None
    ) -> None:
        self.calls = calls
        self.waiting = deque(range(len(calls)))
        self.results: dict[int, T] = {}
        self._progress = progress
        self._reporting = threading.Lock()

    def take(self) -> int | None:
        with suppress(IndexError):
            return self.waiting.popleft()
        return None

    def report(self, index: int, count: int) -> None:
        if self._progress:
            with self._reporting:
                self._progress(index, count)


class _Helper(threading.Thread):
    """Starts one process, and hands it calls until none is waiting."""

    def __init__(self, work: _Work[Any]) -> None:
        super().__init__(daemon=True)
        self._work = work
        self._process: subprocess.Popen[bytes] | None = None
        self._unwanted = threading.Event()
        self._starting = threading.Lock()

    def run(self) -> None:
        self._unwanted.wait(_ALONE_SECONDS)
        with suppress(OSError, EOFError, pickle.PickleError):
            with self._starting:
                if self._unwanted.is_set() or not self._work.waiting:
                    return
                self._process = _start()
            with self._process as process:
                assert process.stdin
                assert process.stdout
                self._serve(process.stdin, process.stdout)

    def stop(self) -> None:
        with self._starting:
            self._unwanted.set()
        if self._process:
            self._process.kill()
            self.join()

    def _serve(self, calls: IO[bytes], answers: IO[bytes]) -> None:
        pickle.load(answers)  # it is ready
        while (index := self._work.take()) is not None:
            try:
                pickle.dump(self._work.calls[index], calls)
                calls.flush()
                while isinstance(answer := pickle.load(answers), int):
                    self._work.report(index, answer)
                (self._work.results[index],) = answer
            except BaseException:
                self._work.waiting.appendleft(index)
                raise


def _start() -> subprocess.Popen[bytes]:
    """It is kept from Ctrl-C, which is for this process. It runs the code that this one does."""
    return subprocess.Popen(
        [sys.executable, "-m", "cohortcast.local.helper"],
        env=os.environ | FOR_CHILDREN | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=hasattr(os, "setsid"),
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
