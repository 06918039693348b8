"""Starts the parts of the service in order, and stops them in reverse."""

import ipaddress
import logging
import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace

import filelock

from cohortcast.processes import FOR_CHILDREN
from cohortcast.supervisor.pool import Pool
from service.jobs import embedded
from service.jobs.backend import Backend
from service.jobs.broker import CertificateError
from service.jobs.database import UNAVAILABLE, Database
from service.jobs.migrate import migrate, require_current
from service.settings import PREFIX, Settings

logger = logging.getLogger(__name__)

_PERIOD = 5.0  # seconds between looks at the schema and the workers


class StartError(RuntimeError):
    """The service cannot start. The message says what to do."""


@dataclass(frozen=True)
class Running:
    database: Database
    url: str = ""
    pool: Pool | None = None

    def until(self, stop: threading.Event) -> None:
        """Wait for `stop`.

        Raises SchemaError if the database is migrated to another release's schema meanwhile, and
        StartError if no worker can be started.
        """
        while not stop.wait(_PERIOD):
            self._require_workers()
            with suppress(*UNAVAILABLE):
                require_current(self.database)

    def await_worker(self) -> None:
        """Raises StartError if none can be started."""
        while self.pool and not self.pool.has_started:
            self._require_workers()
            time.sleep(0.05)

    def _require_workers(self) -> None:
        if self.pool and (failure := self.pool.failure):
            raise StartError(failure)


def stop_signal() -> threading.Event:
    """An event that Ctrl-C or SIGTERM sets, in place of ending the process."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


@contextmanager
def everything(
    settings: Settings, host: str, port: int, workers: int, spare_checkers: int = 2
) -> Iterator[Running]:
    """`serve`: migrates, and runs the API and workers. It leaves no process behind."""
    os.environ.update(FOR_CHILDREN)
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        stack.enter_context(_sole_use_of_data(settings))
        backend = stack.enter_context(closing(Backend(settings)))
        _require_trust(backend)
        migrate(backend.database)
        if not settings.broker_url:
            embedded.recreate(settings.broker_file)
        if not settings.database_url:
            backend.sweeper.recover()
        pool = stack.enter_context(Pool(backend, workers).running())
        stack.enter_context(backend.sweeper.running())
        yield replace(stack.enter_context(_answering(backend, listener, spare_checkers)), pool=pool)


@contextmanager
def api_only(settings: Settings, host: str, port: int) -> Iterator[Running]:
    with (
        _deployed(settings) as backend,
        _listen(host, port) as listener,
        _answering(backend, listener, spare_checkers=2) as running,
    ):
        yield running


@contextmanager
def workers_only(settings: Settings, workers: int) -> Iterator[Running]:
    with _deployed(settings) as backend, Pool(backend, workers).running() as pool:
        logger.info("Started %d worker(s).", workers)
        yield Running(backend.database, pool=pool)


@contextmanager
def _deployed(settings: Settings) -> Iterator[Backend]:
    if not (settings.database_url and settings.broker_url):
        raise StartError(
            f"Set {PREFIX}DATABASE_URL and {PREFIX}BROKER_URL. `cohortcast serve` needs neither."
        )
    os.environ.update(FOR_CHILDREN)
    with closing(Backend(settings)) as backend:
        _require_trust(backend)
        require_current(backend.database)
        with backend.sweeper.running():
            yield backend


def _require_trust(backend: Backend) -> None:
    """A broker that is away may come back. One with the wrong certificate will not do."""
    if (backend.settings.broker_url or "").startswith("rediss://"):
        try:
            backend.broker.answers()
        except CertificateError as error:
            raise StartError(str(error)) from None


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
def _answering(backend: Backend, listener: socket.socket, spare_checkers: int) -> Iterator[Running]:
    import uvicorn  # which a worker's supervisor does without

    from service.api.app import create_app

    host, port = listener.getsockname()[:2]
    public = not ipaddress.ip_address(host).is_loopback
    if public and not (backend.settings.allow_anonymous or backend.keys.any_exist()):
        logger.warning("Beyond loopback, requests need a key. Run `cohortcast keys create NAME`.")
    app = create_app(backend, public=public, spare_checkers=spare_checkers)
    config = uvicorn.Config(
        app, log_config=None, access_log=False, timeout_keep_alive=75, timeout_graceful_shutdown=5
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="api", daemon=True)
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise StartError("The API did not start. The log says why.")
            time.sleep(0.02)
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        logger.info("Listening at %s", url)
        yield Running(backend.database, url)
    finally:
        app.state.stopping.set()
        server.should_exit = True
        thread.join()
