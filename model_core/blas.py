"""Keeps NumPy's linear algebra to one thread while a scenario runs, as it is in a worker.

Threads split a long sum among them, which would make the last digits depend on the machine's cores.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy  # noqa: F401  (its BLAS must be loaded, to be found)
from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

_libraries = cache(ThreadpoolController)
_changing = threading.Lock()
_limit = ExitStack()
_runs = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """The setting is the whole process's, so it is put back when the last of any runs ends."""
    global _runs
    with _changing:
        if not _runs:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _runs += 1
    try:
        yield
    finally:
        with _changing:
            _runs -= 1
            if not _runs:
                _limit.close()
