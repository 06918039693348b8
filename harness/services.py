"""A real service in processes of its own, driven over HTTP."""

import contextlib
import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

from service.jobs.database import Database
from service.jobs.keys import Keys
from service.jobs.migrate import migrate
from service.settings import sqlite_url

COMMAND = [sys.executable, "-m", "cohortcast"]
UNDER_WAY = ("queued", "running")


def environment(**settings):
    """This process's environment, with no setting but those given."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("COHORTCAST_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of processes would each compile
    return inherited | {f"COHORTCAST_{name.upper()}": str(v) for name, v in settings.items()}


def eventually(look, seconds=60):
    """The first true value that `look` gives."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"Nothing came of waiting for {seconds} s."
        time.sleep(0.05)
    return found


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def kill_all(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


@contextlib.contextmanager
def suspended(processes):
    """As when a machine sleeps."""

    def send(number):
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)


class Api(httpx.Client):
    def __init__(self, url, **options):
        super().__init__(base_url=url, timeout=90, trust_env=False, **options)

    def submit(self, scenario, **headers):
        response = self.post("/v1/jobs", json=scenario, headers=headers)
        assert response.status_code == 202, response.text
        return response.json()

    def read(self, path, **params):
        response = self.get(path, params=params)
        assert response.status_code == 200, response.text
        return response.json()

    def look(self, job):
        return self.read(job["links"]["self"])

    def ended(self, job):
        return self.get(job["links"]["self"], headers={"Prefer": "wait=80"}).json()

    def finish(self, scenario):
        job = self.submit(scenario, Prefer="wait=80")
        assert job["status"] == "succeeded", job
        return job

    def submit_batch(self, scenarios, **headers):
        response = self.post("/v1/batches", json={"scenarios": scenarios}, headers=headers)
        assert response.status_code == 202, response.text
        return response.json()

    def part_done(self, job):
        eventually(lambda: self.look(job)["progress"]["done"] > 0)
        return job

    def tables(self, job):
        listing = self.read(job["links"]["results"])["tables"]
        return {name: self.read(links["json"])["rows"] for name, links in listing.items()}

    def metrics(self):
        """Each sample's value, by its name and the values of its labels."""
        families = text_string_to_metric_families(self.get("/metrics").raise_for_status().text)
        return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}

    def is_ready(self, workers=1):
        with contextlib.suppress(httpx.TransportError):
            return self.get("/readyz").json().get("workers", 0) >= workers
        return False


class _System:
    """What both back ends offer a test. Each process logs to `log`."""

    def __init__(self, folder, settings):
        Path(folder).mkdir(parents=True, exist_ok=True)
        self.log = Path(folder) / "log.jsonl"
        self.settings = settings
        self.processes = []
        self.api = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def spawn(self, *arguments):
        with self.log.open("a") as log:
            process = psutil.Popen(
                [*COMMAND, *arguments],
                env=environment(**self.settings),
                stdout=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,
            )
        self.processes.append(process)
        return process

    def command(self, *arguments):
        options = {"capture_output": True, "text": True, "timeout": 90}
        return subprocess.run([*COMMAND, *arguments], env=environment(**self.settings), **options)

    def holder(self, name):
        """A client with a new key."""
        with contextlib.closing(Database(self.database_url)) as database:
            return Api(self.url, headers={"Authorization": f"Bearer {Keys(database).create(name)}"})

    def await_ready(self, workers):
        try:
            self.api = self.api or Api(self.url)
            eventually(lambda: self.api.is_ready(workers) or not is_alive(self.process))
            assert is_alive(self.process), self.log.read_text()
        except BaseException:
            self.kill()
            raise

    @property
    def family(self):
        """Every process that is alive, children too."""
        found = []
        for process in self.processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                found += [process, *process.children()]
        return [process for process in found if is_alive(process)]

    @property
    def workers(self):
        """The processes that compute, by name."""
        found = {}
        for process in self.family:
            with contextlib.suppress(psutil.NoSuchProcess):
                if (command := process.cmdline())[1:3] == ["-m", "worker"]:
                    found[command[3]] = process
        return found

    @property
    def children(self):
        """The API's checkers and renderers."""
        found = []
        for process in self.process.children():
            with contextlib.suppress(psutil.NoSuchProcess):
                found += [process] * ("service.api.child" in process.cmdline())
        return found

    def sql(self, statement, **values):
        with contextlib.closing(Database(self.database_url)) as database:
            is_query = statement.startswith("SELECT")
            with (database.reading if is_query else database.writing)() as connection:
                result = connection.execute(sa.text(statement), values)
                return result.all() if is_query else None

    def worker_on(self, job):
        """Waits for a worker to be running the job, and gives its process."""
        query = "SELECT worker FROM tasks WHERE job_id = :id AND state = 'running'"

        def look():
            names = [row.worker for row in self.sql(query, id=job["id"])]
            return next((p for name, p in self.workers.items() if name in names), None)

        return eventually(look)

    def logged(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def kill(self):
        kill_all(self.family)
        for process in self.processes:
            process.wait()


class Service(_System):
    """`cohortcast serve`."""

    def __init__(self, data, workers=2, host="127.0.0.1", log_in=None, **settings):
        super().__init__(log_in or data, settings | {"data": data})
        self.data = Path(data)
        self.database_url = sqlite_url(self.data / "cohortcast.db")
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._arguments = "serve", f"--host={host}", f"--port={port}", f"--workers={workers}"
        self.start_api()
        self.await_ready(workers)

    def start_api(self):
        self.process = self.spawn(*self._arguments)

    def interrupt(self):
        """Ctrl-C, which a terminal sends to the whole group."""
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(30)


class Deployment(_System):
    """`cohortcast api`, and a `cohortcast worker` for each worker."""

    def __init__(self, folder, workers=2, host="127.0.0.1", **settings):
        """`settings` has the URLs."""
        super().__init__(folder, settings)
        self.database_url = settings["database_url"]
        with contextlib.closing(Database(self.database_url)) as database:
            migrate(database)
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._arguments = "api", f"--host={host}", f"--port={port}"
        self.start_api()
        self.supervisors = [self.spawn("worker", "--concurrency=1") for _ in range(workers)]
        self.await_ready(workers)

    def start_api(self):
        self.process = self.spawn(*self._arguments)


def free_port():
    """Below the ports that the system hands to clients, one of which could take it meanwhile."""
    while True:
        with contextlib.suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", 20_000 + secrets.randbelow(12_000)))
            return probe.getsockname()[1]


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert document["title"]
    assert document["detail"]
    return document
