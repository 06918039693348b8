"""PostgreSQL and Redis for tests: a corner of the local ones, or servers of the test's own."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
import unittest
import uuid
from pathlib import Path

import psutil
import psycopg
import redis
import sqlalchemy as sa

from harness.services import eventually, free_port, suspended

POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")
REDIS_URL = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0")


def go_without(what):
    """Skips the test for lack of something, or fails it where nothing may be lacking."""
    if os.environ.get("REQUIRE_TEST_SERVERS"):
        raise RuntimeError(f"This needs {what}.")
    raise unittest.SkipTest(f"needs {what}")


def postgres_answers(url):
    with contextlib.suppress(psycopg.OperationalError), psycopg.connect(url, connect_timeout=3):
        return True
    return False


def redis_answers(url):
    with contextlib.suppress(redis.RedisError), redis.Redis.from_url(url, retry=None) as client:
        return client.ping()
    return False


@contextlib.contextmanager
def local_database():
    if not postgres_answers(POSTGRES_URL):
        go_without("a PostgreSQL at TEST_POSTGRES_URL")
    name = f"cohortcast_test_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield sa.make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextlib.contextmanager
def local_servers():
    """The settings for a database and a key space that nothing else uses."""
    if not redis_answers(REDIS_URL):
        go_without("a Redis at TEST_REDIS_URL")
    prefix = f"cohortcast-test-{uuid.uuid4().hex}:"
    with local_database() as url, redis.Redis.from_url(REDIS_URL) as client:
        try:
            yield {"database_url": url, "broker_url": REDIS_URL, "broker_prefix": prefix}
        finally:
            for key in client.scan_iter(f"{prefix}*"):
                client.delete(key)


def program(name):
    """Debian keeps PostgreSQL's programs off the path, and other servers off a user's."""
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    found += [shutil.which(name), shutil.which(name, path="/usr/sbin")]
    return next(filter(None, found), None) or go_without(f"the program {name}")


def unprivileged(folder):
    """Options for starting a server that refuses to run as root. It is given `folder`."""
    if os.geteuid():
        return {}
    shutil.chown(folder, "postgres")
    return {"user": "postgres"}


class OwnServer:
    stop_signal = signal.SIGKILL

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def launch(self, command, **options):
        self.process = subprocess.Popen(
            command,
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **options,
        )

    def crash(self):
        self.process.send_signal(self.stop_signal)
        self.process.wait()

    @contextlib.contextmanager
    def hung(self):
        """Every process stops, with its connections open."""
        parent = psutil.Process(self.process.pid)
        parent.suspend()
        with suspended([*parent.children(), parent]):
            yield


class OwnRedis(OwnServer):
    """It keeps nothing on disk, so a crash wipes it."""

    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.command = [program("redis-server"), "--port", str(self.port), "--save", ""]
        self.folder = Path(tempfile.mkdtemp())

    def start(self):
        self.launch([*self.command, "--bind", "127.0.0.1"])
        eventually(lambda: redis_answers(self.url))


class OwnTlsRedis(OwnRedis):
    """Its certificate is for 127.0.0.1 alone, and is signed by itself: `authority` names it."""

    def __init__(self):
        super().__init__()
        self.url = f"rediss://127.0.0.1:{self.port}/0"
        self.authority = self.folder / "certificate.pem"
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
        files = f"-keyout key.pem -out {self.authority.name}"
        names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
        command = [program("openssl"), *f"{request} {files} {names}".split()]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

    def start(self):
        options = f"--port 0 --tls-port {self.port} --tls-auth-clients no --bind 127.0.0.1"
        files = f"--tls-cert-file {self.authority.name} --tls-key-file key.pem"
        self.launch([*self.command, *f"{options} {files}".split()])
        eventually(lambda: redis_answers(f"{self.url}?ssl_cert_reqs=none"))


class OwnPostgres(OwnServer):
    stop_signal = signal.SIGQUIT  # it stops at once, and must recover when it next starts

    def __init__(self, user="postgres", password="test"):
        initdb = program("initdb")
        self.port = free_port()
        address = sa.URL.create("postgresql", user, password, "127.0.0.1", self.port, "postgres")
        self.url = address.render_as_string(hide_password=False)
        self.folder = Path(tempfile.mkdtemp())
        (self.folder / "password").write_text(password)
        self.account = unprivileged(self.folder)
        options = ["--no-sync", "--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8"]
        command = [initdb, *options, "--locale=C", f"--username={user}", "data"]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True, **self.account)

    def start(self):
        where = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", str(self.folder)]
        self.launch([program("postgres"), *where], **self.account)
        eventually(lambda: postgres_answers(self.url))
