import signal
import sqlite3
import subprocess
from contextlib import closing
from functools import cache

import pytest

import model_core
from tests.support.scenarios import alive_or_dead, as_rows, slow, uncertain
from tests.support.services import COMMAND, Service, environment, eventually, is_alive, problem

LONG = slow(5000)


@cache
def undisturbed():
    return as_rows(model_core.run(LONG).tables)


def test_any_shard_size_and_number_of_workers_give_identical_tables(api, tmp_path):
    scenario = uncertain(23_000)
    with Service(tmp_path, workers=3, shard_runs=1) as other:
        shards = [
            a.post("/v1/validate", json=scenario).json()["work"]["shards"] for a in (api, other.api)
        ]
        assert shards == [1, 5]
        assert other.api.tables(other.api.finish(scenario)) == api.tables(api.finish(scenario))


def test_ctrl_c_leaves_no_process_and_a_restart_carries_on(tmp_path):
    with Service(tmp_path, workers=1) as first:
        done = first.api.finish(uncertain(50))
        tables = first.api.tables(done)
        running = first.api.part_done(first.api.submit(LONG))
        queued = first.api.submit(alive_or_dead())
        workers = first.workers
        assert first.interrupt() == 0
        assert workers
        assert not any(map(is_alive, workers))
    with Service(tmp_path) as second:
        assert (second.api.look(done), second.api.tables(done)) == (done, tables)
        assert second.api.ended(queued)["status"] == "succeeded"
        assert second.api.tables(second.api.ended(running)) == undisturbed()


def test_workers_end_with_a_killed_parent_and_a_restart_finishes_the_job(tmp_path):
    with Service(tmp_path, workers=1, lease_seconds=600) as first:
        job = first.api.part_done(first.api.submit(LONG))
        (worker,) = first.workers
        first.process.kill()
        eventually(lambda: not is_alive(worker))
    with Service(tmp_path, lease_seconds=600) as second:
        assert second.api.tables(second.api.ended(job)) == undisturbed()


def test_a_killed_worker_is_replaced_and_its_job_finishes(tmp_path):
    with Service(tmp_path, workers=1, lease_seconds=600) as service:
        job = service.api.part_done(service.api.submit(LONG))
        service.workers[0].kill()
        assert service.api.tables(service.api.ended(job)) == undisturbed()


def test_it_is_not_ready_while_no_worker_answers(tmp_path):
    with Service(tmp_path, workers=1, lease_seconds=1) as service:
        service.workers[0].send_signal(signal.SIGSTOP)
        eventually(lambda: not service.api.is_ready())
        assert problem(service.api.get("/readyz"), 503)["detail"] == "No worker is running."
        assert service.api.get("/healthz").status_code == 200
        service.workers[0].send_signal(signal.SIGCONT)
        eventually(service.api.is_ready)


def test_the_embedded_broker_keeps_no_delivered_message(service):
    service.api.finish(alive_or_dead())
    with closing(sqlite3.connect(service.data / "broker.db")) as broker:
        assert broker.execute("SELECT * FROM kombu_message WHERE NOT visible").fetchall() == []


@pytest.mark.parametrize("clash", ["port", "data", "setting"])
def test_it_says_why_it_cannot_start(service, tmp_path, clash):
    port = service.api.base_url.port if clash == "port" else 0
    data = service.data if clash == "data" else tmp_path
    done = subprocess.run(
        [*COMMAND, "serve", f"--port={port}", f"--data={data}"],
        env=environment(lease_seconds="soon" if clash == "setting" else 20),
        capture_output=True,
        text=True,
        timeout=60,
    )
    cure = {"port": "--port", "data": "another --data", "setting": "COHORTCAST_LEASE_SECONDS"}
    assert done.returncode != 0
    assert cure[clash] in done.stderr
    assert "Traceback" not in done.stderr
