"""Starts either back end for a benchmark."""

import contextlib
import tempfile

from harness.servers import local_servers
from harness.services import Deployment, Service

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
