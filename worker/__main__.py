"""One worker slot: a Celery worker with the `solo` pool, which lives as long as its parent."""

import contextlib
import os
import select
import sys
import threading
import time
import warnings

from celery import signals
from celery.exceptions import SecurityWarning

from service import logs
from service.jobs import presence
from service.jobs.backend import Backend
from service.jobs.broker import RUN_TASK
from service.jobs.database import UNAVAILABLE
from service.settings import Settings
from worker import ALIVE, READY
from worker.runner import Runner

_PULSE = 1  # standard output, whatever Celery puts in the place of `sys.stdout`


def _exit_with_parent() -> None:
    """The parent holds the other end of standard input, which closes however the parent ends.

    Until then, it gets a pulse on standard output.
    """
    with contextlib.suppress(BrokenPipeError):
        while not select.select([sys.stdin], [], [], 0.5)[0]:
            os.write(_PULSE, ALIVE)
    os._exit(0)


def _report_presence(backend: Backend, name: str) -> None:
    while True:
        with contextlib.suppress(*UNAVAILABLE):  # the supervisor's sweeper logs this
            presence.report(backend.database, name)
        time.sleep(min(backend.settings.lease_seconds / 4, 5))


def main(name: str) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    backend = Backend(Settings())
    runner = Runner(backend, name)
    celery = backend.broker.celery

    @celery.task(name=RUN_TASK)
    def run_task(*_: object) -> None:  # a message left by an earlier release names a task
        runner.run_next()

    reporter = threading.Thread(target=_report_presence, args=(backend, name), daemon=True)

    @signals.worker_ready.connect(weak=False)
    def report(**_: object) -> None:
        os.write(_PULSE, READY)  # before any task, which might kill it
        reporter.start()

    signals.setup_logging.connect(
        lambda **_: logs.configure(backend.settings.log_level), weak=False
    )
    # Celery's warning about root names an option that only its own command has.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    options = ["--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    celery.worker_main(["--quiet", "worker", f"--hostname=cohortcast@{name}", *options])


if __name__ == "__main__":
    main(sys.argv[1])
