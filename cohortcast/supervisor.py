"""Runs the whole service: the API and the sweeper in this process, and workers beside it."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

import filelock
import uvicorn

from cohortcast.pool import worker_pool
from service.api.app import create_app
from service.jobs import embedded, sweeper
from service.jobs.backend import Backend
from service.jobs.migrate import SchemaError, migrate
from service.settings import Settings


class StartError(RuntimeError):
    """The service cannot start. The message says what to do."""


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


@contextmanager
def serving(settings: Settings, host: str, port: int, workers: int) -> Iterator[str]:
    """Gives the service's URL, and leaves no process behind."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        stack.enter_context(_sole_use_of_data(settings))
        backend = stack.enter_context(closing(Backend(settings)))
        try:
            migrate(backend.database)
        except SchemaError as error:
            raise StartError(str(error)) from None
        if not settings.broker_url:
            embedded.recreate(settings.broker_file)
        if not settings.database_url:
            sweeper.recover(backend.ledger)
        stack.enter_context(worker_pool(backend, workers))
        stack.enter_context(sweeper.sweeping(backend.ledger, settings.max_job_seconds))
        stack.enter_context(_answering(backend, listener))
        address = f"[{host}]" if ":" in host else host
        yield f"http://{address}:{listener.getsockname()[1]}"


def stop_signal() -> threading.Event:
    """An event that Ctrl-C or SIGTERM sets, in place of ending the process."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise StartError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another with --host or --port."
        ) from None
    # Without this, each answer on a kept connection would wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def _sole_use_of_data(settings: Settings) -> Iterator[None]:
    lock = filelock.FileLock(settings.data / "lock", blocking=False)
    try:
        settings.data.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise StartError(
            f"Another Cohortcast is using {settings.data}. Stop it, or choose another --data."
        ) from None
    except OSError as error:
        raise StartError(
            f"Cannot keep data in {settings.data}: {error}. Choose another --data."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _answering(backend: Backend, listener: socket.socket) -> Iterator[None]:
    app = create_app(backend)
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=5)
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="api", daemon=True)
    thread.start()
    try:
        yield
    finally:
        app.state.stopping.set()
        server.should_exit = True
        thread.join()
