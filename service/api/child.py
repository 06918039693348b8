"""A child process of the API. It lives as long as its standard input is open.

Work arrives there, pickled. Each answer is its length in eight bytes, and then a pickle of the
result and the error. The first says only that the process is ready.
"""

import os
import pickle
import signal
import sys
import traceback


def main(niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the supervisor
    if hasattr(os, "nice"):
        os.nice(niceness)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a library prints is taken for an answer

    def answer(result: object, error: Exception | None) -> None:
        pickled = pickle.dumps((result, error))
        answers.writelines([len(pickled).to_bytes(8), pickled])
        answers.flush()

    from service.api.checking import warm_up  # only now, at the priority that it is to have

    warm_up()
    answer(None, None)
    while True:
        try:
            work = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            answer(work(), None)
        except Exception as error:
            error.add_note(traceback.format_exc())  # which is not pickled by itself
            answer(None, error)


if __name__ == "__main__":
    main(int(sys.argv[1]))
