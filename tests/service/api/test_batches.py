import uuid

import pytest

from harness.scenarios import alive_or_dead, psa, slow, uncertain
from harness.services import eventually, problem

RISK = {"distribution": "uniform", "min": 0, "max": 1.2}
FAILING = alive_or_dead("risk", parameters={"risk": RISK}, analysis=psa(100))


def finish(api, scenarios):
    return api.submit_batch(scenarios, Prefer="wait=80")


def results(batch, table):
    return f"{batch['links']['self']}/results/{table}"


def test_a_batch_runs_every_job_and_stacks_their_tables(api):
    batch = finish(api, [alive_or_dead(n / 10, name=f"={n}") for n in range(5)])
    assert batch["status"] == "succeeded"
    assert batch["counts"] == {
        "queued": 0,
        "running": 0,
        "succeeded": 5,
        "failed": 0,
        "cancelled": 0,
    }
    assert [job["name"] for job in batch["jobs"]] == ["=0", "=1", "=2", "=3", "=4"]
    assert api.read("/v1/jobs", batch=batch["id"])["items"] == batch["jobs"][::-1]
    expected = [
        {"job": job["id"], "name": job["name"]} | row
        for job in batch["jobs"]
        for row in api.tables(job)["outcomes"]
    ]
    assert api.read(results(batch, "outcomes"))["rows"] == expected
    assert api.read(results(batch, "outcomes"), offset=3, limit=4)["rows"] == expected[3:7]
    assert api.read(results(batch, "outcomes"), name="=2")["rows"] == expected[4:6]
    assert api.get(results(batch, "outcomes.csv")).text.splitlines()[1].split(",")[1] == "'=0"


def test_tables_with_different_columns_lose_none(api):
    odd = alive_or_dead(values={"name": 2}, analysis=psa(1), name="odd")
    batch = finish(api, [alive_or_dead(), uncertain(1), odd])
    table = api.read(results(batch, "draws"))
    assert table["columns"] == ["job", "name", "draw", "strategy", "cost", "qalys", "name_"]
    assert [(r["name"], r["cost"] is None, r["name_"] is None) for r in table["rows"]] == [
        (None, False, True),
        (None, False, True),
        ("odd", True, False),
    ]
    assert len(api.read(results(batch, "outcomes"), name="odd")["rows"]) == 1


def test_one_bad_scenario_refuses_them_all_with_pointers_into_the_list(api):
    before = api.read("/v1/jobs", limit=1)
    scenarios = [alive_or_dead(), alive_or_dead(2), 7, {"preset": "none"}]
    refusal = problem(api.post("/v1/batches", json={"scenarios": scenarios}), 422)
    assert [error["pointer"] for error in refusal["errors"]] == [
        "/scenarios/1/structure/transitions/0/probability",
        "/scenarios/2",
        "/scenarios/3/preset",
    ]
    assert api.read("/v1/jobs", limit=1) == before


@pytest.mark.parametrize(
    "body", [{}, {"scenarios": []}, {"scenarios": [{}] * 1001}, {"scenarios": 1}]
)
def test_a_batch_has_one_to_a_thousand_scenarios(api, body):
    assert "1 to 1,000" in problem(api.post("/v1/batches", json=body), 422)["detail"]


def test_a_table_with_jobs_missing_is_given_only_when_asked_for(api):
    batch = finish(api, [FAILING, alive_or_dead()])
    assert (batch["status"], batch["counts"]["succeeded"]) == ("failed", 1)
    assert "partial=true" in problem(api.get(results(batch, "icer")), 409)["detail"]
    assert len(api.read(results(batch, "icer"), partial=True)["rows"]) == 1


def test_the_same_key_gives_the_same_batch(api):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    assert len({api.submit_batch([alive_or_dead()], **key)["id"] for _ in range(2)}) == 1
    problem(api.post("/v1/batches", json={"scenarios": [uncertain(1)]}, headers=key), 422)


def test_a_small_job_passes_a_long_batch_which_can_be_cancelled_and_deleted(api):
    batch = api.submit_batch([alive_or_dead()] + [slow(3000)] * 30)
    api.ended(batch["jobs"][0])
    api.finish(alive_or_dead())
    assert api.look(batch)["counts"]["queued"] >= 20
    cancelled = api.post(batch["links"]["cancel"]).json()
    assert (cancelled["status"], cancelled["jobs"][0]["status"]) == ("cancelled", "succeeded")
    assert api.delete(batch["links"]["self"]).status_code == 204
    problem(api.get(batch["links"]["self"]), 404)
    problem(api.get(batch["jobs"][0]["links"]["self"]), 404)


def test_a_large_psa_spreads_over_the_workers_and_a_small_job_passes_it(service):
    big = service.api.part_done(service.api.submit(slow(1_000_000)))
    query = "SELECT DISTINCT worker FROM tasks WHERE job_id = :id AND state = 'running'"
    eventually(lambda: len(service.sql(query, id=big["id"])) == 2)
    service.api.finish(alive_or_dead())
    assert service.api.look(big)["progress"]["done"] < 100_000
    service.api.delete(big["links"]["self"])


@pytest.mark.parametrize("first", [FAILING, alive_or_dead()], ids=["failed", "succeeded"])
def test_a_batch_that_has_lost_a_job_never_looks_whole(api, first):
    batch = finish(api, [first, alive_or_dead(), alive_or_dead()])
    api.delete(batch["jobs"][0]["links"]["self"])
    left = api.ended(batch)
    assert [left[field] for field in ("status", "size", "deleted")] == ["failed", 3, 1]
    for table in ("icer", "icer.csv"):
        detail = problem(api.get(results(batch, table)), 409)["detail"]
        assert detail.startswith("2 of 3 jobs have succeeded, not counting 1 deleted.")
    assert len(api.read(results(batch, "icer"), partial=True)["rows"]) == 2


def test_a_filter_is_checked_against_every_jobs_table(api):
    batch = finish(api, [alive_or_dead(values={"falls": 1}, analysis=psa(1)), uncertain(1)])
    assert "Give a number" in problem(api.get(results(batch, "draws?cost=x")), 422)["detail"]
