"""A real service in processes of its own, driven over HTTP."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time

import httpx
import psutil

COMMAND = [sys.executable, "-m", "cohortcast"]
UNDER_WAY = ("queued", "running")


def environment(**settings):
    """This process's environment, with no setting but those given."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("COHORTCAST_")}
    return inherited | {f"COHORTCAST_{name.upper()}": str(v) for name, v in settings.items()}


def eventually(look, seconds=60):
    """The first true value that `look` gives."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"Nothing came of waiting for {seconds} s."
        time.sleep(0.02)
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

    def part_done(self, job):
        eventually(lambda: self.look(job)["progress"]["done"] > 0)
        return job

    def tables(self, job):
        listing = self.read(job["links"]["results"])["tables"]
        return {name: self.read(links["json"])["rows"] for name, links in listing.items()}

    def is_ready(self, workers=1):
        with contextlib.suppress(httpx.TransportError):
            return self.get("/readyz").json().get("workers", 0) >= workers
        return False


class Service:
    """`cohortcast serve`, on a free port."""

    def __init__(self, data, workers=2, **settings):
        self.data = data
        self.process = psutil.Popen(
            [*COMMAND, "serve", "--port=0", f"--data={data}", f"--workers={workers}"],
            env=environment(**settings),
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        try:
            self.url = re.search(r"http://\S+", self.process.stdout.readline())[0]
            self.api = Api(self.url)
            eventually(lambda: self.api.is_ready(workers))
        except BaseException:
            self.kill()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.api.close()

    @property
    def workers(self):
        return [child for child in self.process.children() if is_alive(child)]

    def interrupt(self):
        """Ctrl-C, which a terminal sends to the whole group."""
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(30)

    def kill(self):
        if is_alive(self.process):
            kill_all([self.process, *self.workers])
        self.process.communicate()


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert document["title"]
    assert document["detail"]
    return document
