"""A helper process of `cores`. It lives as long as its standard input is open.

Calls arrive there, pickled. It answers each with any counts of progress, and then with its result
in a tuple.
"""

import os
import pickle
import queue
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO

from cohortcast.local.cores import Call


def _listen(incoming: BinaryIO, calls: queue.SimpleQueue[Call[Any]]) -> None:
    """Ends the process with its parent, even in the middle of a call."""
    try:
        while True:
            calls.put(pickle.load(incoming))
    finally:
        os._exit(0)


def main() -> None:
    # The pipes leave the standard streams, so that no library that uses those meets them.
    incoming, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)

    def answer(value: object) -> None:
        pickle.dump(value, answers)
        answers.flush()

    import_module("cohortcast.local.tasks")  # before it says that it is ready
    calls: queue.SimpleQueue[Call[Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, calls), daemon=True).start()
    with suppress(Exception):  # the parent makes the call again, and tells of any error
        answer(())
        while True:
            answer((calls.get()(answer),))
    os._exit(1)


if __name__ == "__main__":
    main()
