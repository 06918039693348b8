"""Submits jobs as a careful pipeline would, while things break, and compares with a calm run."""

import contextlib
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import httpx

import model_core
from harness.calibrations import slow_fit
from harness.scenarios import example, psa, uncertain
from harness.servers import OwnPostgres, OwnRedis
from harness.services import UNDER_WAY, Api, Deployment, Service, eventually, kill_all, suspended
from model_core.table import stack
from service.jobs.database import Database
from service.jobs.results import StoredTables

LEASE = 3
SETTINGS = {"lease_seconds": LEASE, "shard_runs": 1, "checkers": 2, "database_timeout_seconds": 3}
_PATIENCE = 180  # seconds, for any one thing
_BACKLOG = 1800  # seconds, for all the jobs that are still queued at the end


def scenario(number):
    """One in ten has several shards, and one in 250 is a calibration that pauses."""
    if number % 250 == 5:
        return slow_fit(300, seed=number) | {"name": str(number)}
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
            self.faults += [self.wipe_redis, self.restart_postgres, self.hang_postgres]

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

    @contextlib.contextmanager
    def busy_worker(self):
        """Freezes a worker that holds a task, if one soon does, and gives it with its name.

        A task that has lost a worker is spared, since one that loses three rightly fails.
        """
        query = "SELECT worker FROM tasks WHERE state = 'running' AND losses = 0"

        def busy():
            return sorted({row.worker for row in self.system.sql(query)})

        for _ in range(200):
            workers = self.system.workers
            if names := [name for name in busy() if name in workers]:
                name = self.rng.choice(names)
                with suspended([workers[name]]):
                    if name in busy():
                        yield workers[name], name
                        return
            time.sleep(0.02)
        name, worker = self.rng.choice([*eventually(lambda: self.system.workers).items()])
        with suspended([worker]):
            yield worker, name

    def kill_worker(self):
        with self.busy_worker() as (worker, _):
            kill_all([worker])

    def freeze_worker(self):
        """Until it has lost its task."""
        query = "SELECT 1 FROM tasks WHERE worker = :name"
        with self.busy_worker() as (_, name):
            eventually(lambda: not self.system.sql(query, name=name), _PATIENCE)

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

    def hang_postgres(self):
        """For less than a lease, or for longer than any timeout."""
        with self.servers[0].hung():
            time.sleep(self.rng.uniform(1, 3 * LEASE))

    @property
    def retries(self):
        return self.system.api.metrics()["cohortcast_retries_total",]

    def run(self, jobs, rounds, more_kills=0):
        """Each fault strikes `rounds` times, each time as another share of the jobs comes in.

        Each round also kills `more_kills` workers.
        """
        faults = (self.faults + [self.kill_worker] * more_kills) * rounds
        ends = [jobs * i // len(faults) for i in range(len(faults) + 1)]
        shares = [range(*pair) for pair in pairwise(ends)]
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
        def page(**query):
            return _until_answered(api, "GET", "/v1/jobs", params=query)

        while oldest := page(status=UNDER_WAY, limit=1000)["items"][-1:]:
            path = oldest[0]["links"]["self"]
            eventually(lambda path=path: _until_answered(api, "GET", path)["finished_at"], _BACKLOG)
        stored = Counter(row.name for row in self.system.sql("SELECT name FROM jobs"))
        pages = [page(status="succeeded", limit=1000)]
        while cursor := pages[-1]["next"]:
            pages.append(page(status="succeeded", limit=1000, cursor=cursor))
        succeeded = {job["id"]: job for found in pages for job in found["items"]}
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
