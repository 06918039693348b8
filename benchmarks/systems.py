"""Starts either back end for a benchmark, and measures its processes."""

import contextlib
import tempfile
from pathlib import Path

from tests.support.servers import local_servers
from tests.support.services import Deployment, Service

BACKENDS = ("embedded", "deployed")


@contextlib.contextmanager
def started(backend, **options):
    with tempfile.TemporaryDirectory() as folder:
        if backend == "embedded":
            with Service(folder, **options) as system:
                yield system
        else:
            with local_servers() as urls, Deployment(folder, **urls, **options) as system:
                yield system


def peak_megabytes(process):
    """The most that a process has ever held, as Linux records it."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def verdict(met):
    return "met" if met else "MISSED"
