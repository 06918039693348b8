"""Metrics, logs, pruning and stopping."""

import signal

import pytest

from harness.scenarios import LONG, alive_or_dead, slow, uncertain, undisturbed
from harness.servers import local_servers
from harness.services import Api, Deployment, eventually, free_port, is_alive, problem


def test_metrics_count_the_queue_and_outlast_the_jobs(api):
    finished = ("cohortcast_job_duration_seconds_count", "succeeded")
    before = api.metrics()
    api.delete(api.finish(alive_or_dead())["links"]["self"])
    batch = api.submit_batch([slow(1_000_000)] * 3)
    api.part_done(batch["jobs"][0])
    after = api.metrics()
    api.delete(batch["links"]["self"])
    assert after[finished] > before[finished]
    assert (after["cohortcast_queue_depth",], after["cohortcast_workers",]) == (2, 2)
    assert after["cohortcast_oldest_queued_seconds",] > 0
    assert after["cohortcast_retries_total",] == 0


def test_metrics_count_requests_by_route_and_how_long_work_waited(api):
    before = api.metrics()
    api.look(api.finish(alive_or_dead()))
    api.request("MADE-UP", "/made-up")
    counted = [
        ("cohortcast_requests_total", "GET", "/v1/jobs/{job_id}", "200"),
        ("cohortcast_requests_total", "other", "other", "404"),
        ("cohortcast_request_duration_seconds_count", "POST", "/v1/jobs"),
        ("cohortcast_request_wait_seconds_count", "check"),
        ("cohortcast_job_wait_seconds_count",),
    ]
    eventually(lambda: all(api.metrics().get(name, 0) > before.get(name, 0) for name in counted))


def test_logs_are_json_and_tie_a_request_to_its_job(service):
    response = service.api.post(
        "/v1/jobs", json=alive_or_dead(), headers={"X-Request-ID": "mine-1"}
    )
    assert response.headers["x-request-id"] == "mine-1"
    job = service.api.ended(response.json())

    def about_job():
        return {
            line["message"]: line for line in service.logged() if line.get("job_id") == job["id"]
        }

    eventually(lambda: "Merge done." in about_job())
    assert about_job()["Accepted."]["request_id"] == "mine-1"


def test_prune_removes_only_what_ended_long_enough_ago(service):
    api = service.api
    old, new = api.finish(alive_or_dead()), api.finish(alive_or_dead())
    batch = api.submit_batch([alive_or_dead()] * 2, Prefer="wait=60")
    for job in (old, batch["jobs"][0]):
        service.sql(
            "UPDATE jobs SET finished_at = '2001-01-01 00:00:00' WHERE id = :id", id=job["id"]
        )
    assert "Would remove 1 " in service.command("prune", "--older-than=30", "--dry-run").stdout
    assert "Removed 1 " in service.command("prune", "--older-than=30").stdout
    problem(api.get(old["links"]["self"]), 404)
    assert (api.look(new), api.look(batch)["counts"]["succeeded"]) == (new, 2)
    service.sql("UPDATE jobs SET finished_at = '2001-01-01' WHERE batch_id = :id", id=batch["id"])
    assert "Removed 2 " in service.command("prune", "--older-than=30").stdout
    assert service.sql("SELECT id FROM batches WHERE id = :id", id=batch["id"]) == []


def test_any_shard_size_and_number_of_workers_give_identical_tables(embedded, launch):
    scenario = uncertain(23_000)
    with launch(workers=1, shard_runs=1) as other:
        apis = embedded.api, other.api
        assert [a.post("/v1/validate", json=scenario).json()["work"]["shards"] for a in apis] == [
            1,
            5,
        ]
        assert other.api.tables(other.api.finish(scenario)) == apis[0].tables(
            apis[0].finish(scenario)
        )


@pytest.fixture
def deployment(tmp_path):
    with local_servers() as urls, Deployment(tmp_path, workers=1, lease_seconds=600, **urls) as d:
        yield d


def test_sigterm_hands_work_back_and_other_processes_carry_on(deployment):
    job = deployment.api.part_done(deployment.api.submit(LONG))
    first = deployment.family
    for process in (deployment.process, *deployment.supervisors):
        process.send_signal(signal.SIGTERM)
    assert [p.wait(30) for p in (deployment.process, *deployment.supervisors)] == [0, 0]
    eventually(lambda: not any(map(is_alive, first)))
    assert deployment.sql("SELECT * FROM tasks WHERE losses > 0 OR state = 'running'") == []

    port = free_port()
    deployment.spawn("api", f"--port={port}")
    other = Api(f"http://127.0.0.1:{port}")
    eventually(lambda: other.is_ready(0))
    stranded = other.metrics()
    assert (stranded["cohortcast_queue_depth",], stranded["cohortcast_workers",]) == (1, 0)
    assert stranded["cohortcast_oldest_queued_seconds",] > 0
    deployment.spawn("worker", "--concurrency=2")
    eventually(lambda: other.is_ready(2))
    assert other.tables(other.ended(job)) == undisturbed()


def test_no_process_runs_on_a_schema_that_it_does_not_know(deployment):
    for revision, cure in (("0001", "Run `cohortcast migrate`"), ("9999", "Upgrade Cohortcast")):
        deployment.sql("UPDATE alembic_version SET version_num = :to", to=revision)
        for command in (["api", "--port=0"], ["worker"]):
            done = deployment.command(*command)
            assert (done.returncode, cure in done.stderr) == (1, True), done.stderr
    assert [p.wait(30) for p in (deployment.process, *deployment.supervisors)] == [1, 1]
