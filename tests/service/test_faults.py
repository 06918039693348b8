import contextlib
import io
import json
import os
import shutil
import signal
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import psycopg
import pytest

import model_core
from harness.calibrations import slow_fit
from harness.fault_run import FaultRun
from harness.scenarios import (
    ENDLESS,
    LONG,
    alive_or_dead,
    as_rows,
    example,
    psa,
    uncertain,
    undisturbed,
)
from harness.servers import OwnPostgres, OwnRedis
from harness.services import Deployment, Service, eventually, is_alive, problem
from service.jobs.database import Database

pytestmark = pytest.mark.slow


def test_no_job_is_lost_doubled_or_changed_by_any_fault(backend, tmp_path):
    with FaultRun.on(backend, tmp_path) as faults:
        assert faults.run(jobs=30, rounds=1) == {
            "jobs": 30,
            "lost": 0,
            "duplicated": 0,
            "different": 0,
        }


def test_a_job_that_kills_its_worker_every_time_fails_and_the_others_go_on(launch):
    with launch(workers=1, lease_seconds=600) as service:
        poison = service.api.submit(ENDLESS | {"analysis": psa(1000)})
        others = [service.api.submit(alive_or_dead()) for _ in range(3)]
        for _ in range(3):
            worker = service.worker_on(poison)
            worker.kill()
            eventually(lambda worker=worker: not is_alive(worker))
        error = service.api.ended(poison)["error"]
        assert (error["type"], "3 attempts" in error["detail"]) == (
            "urn:cohortcast:worker-lost",
            True,
        )
        assert {service.api.ended(job)["status"] for job in others} == {"succeeded"}
        assert "cohortcast_retries_total 2.0" in service.api.get("/metrics").text

        # Cancelling frees the one worker, even far from a checkpoint, and without ending it.
        endless = service.api.submit(ENDLESS | {"analysis": psa(1000)})
        worker = service.worker_on(endless)
        service.api.post(endless["links"]["cancel"])
        service.api.finish(alive_or_dead())
        assert is_alive(worker)


def test_it_is_not_ready_while_no_worker_answers_and_a_frozen_one_changes_nothing(launch):
    with launch(workers=1, lease_seconds=2) as service:
        job = service.api.part_done(service.api.submit(LONG))
        worker = service.worker_on(job)
        worker.send_signal(signal.SIGSTOP)
        eventually(lambda: not service.api.is_ready())
        assert service.api.get("/healthz").status_code == 200
        with contextlib.suppress(psutil.NoSuchProcess):
            worker.send_signal(signal.SIGCONT)
        assert service.api.tables(service.api.ended(job)) == undisturbed()


def test_a_worker_that_freezes_while_the_embedded_database_is_locked_is_replaced(tmp_path):
    with Service(tmp_path, workers=1, lease_seconds=10) as service:
        (worker,) = service.workers.values()
        with contextlib.closing(Database(service.database_url)) as database, database.writing():
            worker.send_signal(signal.SIGSTOP)
            eventually(lambda: not is_alive(worker))
        service.api.finish(alive_or_dead())
        assert "the database is locked" in service.log.read_text()


def test_outages_of_the_database_and_of_the_broker_pass_without_a_restart(tmp_path):
    with (
        OwnPostgres() as postgres,
        OwnRedis() as broker,
        Deployment(tmp_path, 1, database_url=postgres.url, broker_url=broker.url) as service,
    ):
        api, workers = service.api, service.workers
        job = api.part_done(api.submit(LONG))
        postgres.crash()
        for response in (api.post("/v1/jobs", json=LONG), api.get("/v1/jobs"), api.get("/readyz")):
            problem(response, 503)
            assert response.headers["retry-after"] == "2"
        postgres.start()
        assert api.tables(api.ended(job)) == undisturbed()

        for take_away, bring_back in (
            (broker.crash, broker.start),
            (
                lambda: broker.process.send_signal(signal.SIGSTOP),
                lambda: broker.process.send_signal(signal.SIGCONT),
            ),
        ):
            take_away()
            job = api.submit(alive_or_dead())
            assert "broker" in problem(api.get("/readyz"), 503)["detail"]
            bring_back()
            assert api.ended(job)["status"] == "succeeded"
        assert service.workers == workers


@pytest.fixture
def small_disk():
    folder = tempfile.mkdtemp()
    mount = ["mount", "-t", "tmpfs", "-o", "size=48m,mode=0700", "tmpfs", folder]
    if os.geteuid() or not shutil.which("mount") or subprocess.run(mount).returncode:
        shutil.rmtree(folder)
        pytest.skip("needs the right to mount a small file system")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)
    shutil.rmtree(folder)


def test_a_full_disk_fails_a_job_clearly_and_damages_no_other(backend, small_disk, tmp_path):
    with contextlib.ExitStack() as stack:
        if backend == "embedded":
            service = stack.enter_context(Service(small_disk, log_in=tmp_path))
        else:
            postgres, broker = stack.enter_context(OwnPostgres()), stack.enter_context(OwnRedis())
            shutil.chown(small_disk, "postgres")
            with psycopg.connect(postgres.url, autocommit=True) as admin:
                admin.execute(f"CREATE TABLESPACE small LOCATION '{small_disk}'")
                admin.execute("CREATE DATABASE cramped TABLESPACE small")
            urls = {"database_url": postgres.url.removesuffix("postgres") + "cramped"}
            service = stack.enter_context(Deployment(tmp_path, broker_url=broker.url, **urls))
        api = service.api
        before = api.finish(uncertain(500))
        tables = api.tables(before)
        error = api.ended(api.submit(example("sick-sicker") | {"analysis": psa(1_000_000)}))[
            "error"
        ]
        assert (error["type"], error["status"]) == ("urn:cohortcast:disk-full", 507)
        assert api.tables(before) == tables
        eventually(lambda: shutil.disk_usage(small_disk).free > 2**22)
        assert api.tables(api.finish(uncertain(500))) == tables


@pytest.mark.parametrize("backend", ["deployed"], indirect=True)
def test_a_calibration_lets_others_pass_and_carries_on_after_a_kill(launch):
    def runs_saved(service):
        found = service.sql("SELECT data FROM snapshots")
        return (
            json.loads(np.load(io.BytesIO(found[0].data))["plain"].item())["runs"] if found else 0
        )

    scenario = slow_fit(1000)
    with launch(workers=1) as service, ThreadPoolExecutor() as pool:
        expected = pool.submit(model_core.run, scenario)
        service.api.finish(alive_or_dead())
        job = service.api.submit(scenario)
        service.worker_on(job)
        small = service.api.submit(alive_or_dead())
        before = eventually(lambda: runs_saved(service))
        service.worker_on(job).kill()
        assert eventually(lambda: (runs := runs_saved(service)) != before and runs) > before
        job = service.api.ended(job)
        assert service.api.tables(job) == as_rows(expected.result().tables)
        assert service.api.look(small)["finished_at"] < job["finished_at"]
