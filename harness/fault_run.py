"""Submits jobs as a careful pipeline would, while things break, and compares with a calm run."""

import contextlib
import random
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil

import model_core
from harness.scenarios import example, psa, uncertain
from harness.servers import OwnPostgres, OwnRedis
from harness.services import UNDER_WAY, Api, Deployment, Service, eventually, kill_all
from model_core.table import stack
from service.jobs.database import Database
from service.jobs.results import StoredTables

LEASE = 3
SETTINGS = {"lease_seconds": LEASE, "shard_runs": 1, "checkers": 2}
_PATIENCE = 180  # seconds, for any one thing


def scenario(number):
    """One in ten has several shards."""
    if number % 10 == 0:
        return example("sick-sicker") | {"name": str(number), "analysis": psa(15_000, number)}
    return uncertain(200, seed=number) | {"name": str(number)}


def _until_answered(api, method, path, **options):
    def attempt():
        with contextlib.suppress(httpx.TransportError):
            response = api.request(method, path, **options)
            if response.status_code != 503:
                return response.raise_for_status().json()
        return None

    return eventually(attempt, _PATIENCE)


class FaultRun:
    def __init__(self, system, servers):
        self.system = system
        self.servers = servers
        self.rng = random.Random(1)
        self.done = Counter()
        self.faults = [self.kill_worker, self.freeze_worker, self.kill_api]
        if servers:
            self.faults += [self.wipe_redis, self.restart_postgres]

    @classmethod
    @contextlib.contextmanager
    def on(cls, backend, folder):
        with contextlib.ExitStack() as stack:
            if backend == "embedded":
                yield cls(stack.enter_context(Service(folder, **SETTINGS)), None)
                return
            postgres, broker = stack.enter_context(OwnPostgres()), stack.enter_context(OwnRedis())
            urls = {"database_url": postgres.url, "broker_url": broker.url}
            yield cls(
                stack.enter_context(Deployment(folder, **urls, **SETTINGS)), (postgres, broker)
            )

    def busy_worker(self):
        """One that holds a task, if one soon does."""
        for _ in range(100):
            workers = self.system.workers
            holding = {row.worker for row in self.system.sql("SELECT worker FROM tasks")}
            if busy := sorted(holding & workers.keys()):
                return workers[self.rng.choice(busy)]
            time.sleep(0.02)
        return self.rng.choice([*eventually(lambda: self.system.workers).values()])

    def kill_worker(self):
        kill_all([self.busy_worker()])

    def freeze_worker(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            worker = self.busy_worker()
            worker.send_signal(signal.SIGSTOP)
            time.sleep(LEASE + 2)
            worker.send_signal(signal.SIGCONT)

    def kill_api(self):
        """Embedded, this is all of `serve`."""
        kill_all([self.system.process, *self.system.process.children()])
        self.system.process.wait()
        self.system.start_api()

    def wipe_redis(self):
        self.servers[1].crash()
        time.sleep(1)
        self.servers[1].start()

    def restart_postgres(self):
        self.servers[0].crash()
        time.sleep(1)
        self.servers[0].start()

    def run(self, jobs, rounds):
        """Each fault strikes `rounds` times, each time as another share of the jobs comes in."""
        faults = self.faults * rounds
        shares = [range(i, jobs, len(faults)) for i in range(len(faults))]
        ids = {}
        with Api(self.system.url) as api, ThreadPoolExecutor(4) as pool:
            some_accepted = threading.Event()

            def submit(number):
                options = {"json": scenario(number), "headers": {"Idempotency-Key": str(number)}}
                ids[number] = _until_answered(api, "POST", "/v1/jobs", **options)["id"]
                some_accepted.set()

            for fault, share in zip(faults, shares, strict=True):
                eventually(lambda: api.is_ready(2), _PATIENCE)
                some_accepted.clear()
                submissions = pool.map(submit, share)
                some_accepted.wait(_PATIENCE)
                fault()
                self.done[fault.__name__] += 1
                list(submissions)
            return self._audit(api, ids)

    def _audit(self, api, ids):
        def listed(**query):
            return _until_answered(api, "GET", "/v1/jobs", params={"limit": 1000} | query)["items"]

        eventually(lambda: not any(listed(status=status) for status in UNDER_WAY), _PATIENCE)
        stored = Counter(row.name for row in self.system.sql("SELECT name FROM jobs"))
        succeeded = {job["id"]: job for job in listed(status="succeeded")}
        with contextlib.closing(Database(self.system.database_url)) as database:
            different = sum(
                self._differs(api, StoredTables(database, job_id), succeeded[job_id], number)
                for number, job_id in ids.items()
                if job_id in succeeded
            )
        return {
            "jobs": len(ids),
            "lost": sum(job_id not in succeeded for job_id in ids.values()),
            "duplicated": stored.total() - len(stored),
            "different": different,
        }

    def _differs(self, api, stored, job, number):
        """Every cell of every table, against the library's, which no fault can reach."""
        expected = model_core.run(scenario(number)).tables
        found = {name: stack(list(stored.read(name))) for name in stored.listing()}
        headline = api.read(f"{job['links']['results']}/outcomes")["rows"]
        return headline != list(expected["outcomes"].rows()) or _bytes(found) != _bytes(expected)


def _bytes(tables):
    return {
        (name, column): cells.tolist() if cells.dtype == object else cells.tobytes()
        for name, table in tables.items()
        for column in table.columns
        for cells in [table[column]]
    }
