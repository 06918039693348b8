"""A calibration as a job, and a scenario that takes a table from it."""

import pytest

import model_core
from harness.calibrations import calibration, fitting, normal, seen, uniform
from harness.scenarios import as_rows, psa, showing, uncertain
from harness.services import problem
from model_core.faults import Findings
from service.api.job_tables import JobTables
from service.jobs.schema import NOBODY
from service.settings import Settings

FIT = fitting("a + b", {"a": normal(), "b": normal()}, [seen(1, 0.01)], draws=100)


@pytest.fixture(scope="module")
def fit(api):
    return api.finish(FIT)


def drawing_on(job, table="posterior"):
    tables = {"fitted": {"job": job["id"], "table": table}}
    return FIT | {"tables": tables, "posterior": "fitted", "analysis": psa(100)}


def errors(response):
    return {fault["pointer"]: fault["detail"] for fault in problem(response, 422)["errors"]}


def test_a_calibration_job_gives_what_the_library_does(api, fit):
    assert api.tables(fit) == as_rows(model_core.run(FIT).tables)
    assert fit["progress"]["done"] == fit["progress"]["total"]


def test_a_jobs_table_can_be_looked_up(api):
    job = api.finish(showing("2 * time", 3))
    table = {"job": job["id"], "table": "timeline", "where": {"strategy": "base"}, "key": "time"}
    reading = api.finish(showing("lookup(t.value, 2)", tables={"t": table}, strict=True))
    assert api.tables(reading)["outcomes"][0]["value"] == 4


def test_a_wrong_target_is_a_422_and_impossible_data_fail_the_job(api):
    wrong = fitting("a", {"a": uniform()}, [seen(1, 1, time=9)])
    assert list(errors(api.post("/v1/jobs", json=wrong))) == ["/analysis/targets/0/time"]
    job = api.ended(api.submit(fitting("a", {"a": uniform()}, [seen(9, 0.01, name="odd")])))
    assert (job["status"], "'odd'" in job["error"]["detail"]) == ("failed", True)
    refusal = errors(api.post("/v1/jobs", json=drawing_on(job)))
    assert "status is 'failed'" in refusal["/tables/fitted/job"]


def test_a_calibration_reports_progress_and_can_be_cancelled(api):
    analysis = calibration([seen(1, 1e-6)], draws=100_000)
    slow = showing("p * time", 2000, parameters={"p": normal()}, analysis=analysis)
    job = api.part_done(api.submit(slow))
    assert api.post(job["links"]["cancel"]).json()["status"] == "cancelled"


def test_rows_are_copied_so_that_deleting_their_job_breaks_nothing(api):
    first = api.finish(FIT)
    posterior, later = api.tables(first)["posterior"], drawing_on(first)
    key = {"Idempotency-Key": first["id"]}
    job = api.submit(later, **key)
    assert api.delete(first["links"]["self"]).status_code == 204

    assert api.tables(api.ended(job))["parameter_draws"] == posterior
    assert api.tables(api.finish(api.read(job["links"]["scenario"]))) == api.tables(job)
    assert api.submit(later, **key)["id"] == job["id"]
    detail = errors(api.post("/v1/jobs", json=later))["/tables/fitted/job"]
    assert "No job has this id" in detail
    assert "--url" in detail


def test_validation_and_batches_copy_it_too(api, fit):
    samples = {"distribution": "samples", "table": "fitted", "column": "a"}
    by_hand = showing("a", parameters={"a": samples}, tables=drawing_on(fit)["tables"])
    resolved = api.post("/v1/validate", json=by_hand).json()["scenario"]
    rows = api.tables(fit)["posterior"]
    assert resolved["tables"]["fitted"]["rows"] == [list(row.values()) for row in rows]
    assert fit["id"] in resolved["sources"]["tables.fitted"]["note"]
    assert api.submit_batch([by_hand, drawing_on(fit)], Prefer="wait=60")["status"] == "succeeded"

    batch = {"scenarios": [by_hand, drawing_on(fit, "posterier"), drawing_on({"id": 7})]}
    faults = errors(api.post("/v1/batches", json=batch))
    assert "Did you mean 'posterior'?" in faults.pop("/scenarios/1/tables/fitted/table")
    assert list(faults) == ["/scenarios/2/tables/fitted/job"]


def test_any_result_table_can_be_an_input(api):
    job = api.finish(uncertain(5))
    tables = {name: {"job": job["id"], "table": name} for name in ("acceptability", "icer")}
    assert api.post("/v1/validate", json=showing(1, tables=tables)).status_code == 200


def test_anothers_job_is_no_different_from_one_that_does_not_exist(service, api):
    job = api.finish(FIT)
    service.sql("UPDATE jobs SET owner = :other WHERE id = :id", other=NOBODY + 99, id=job["id"])
    for path in ("/v1/jobs", "/v1/validate"):
        theirs, nobodys = (api.post(path, json=drawing_on(j)) for j in (job, {"id": "0" * 32}))
        assert errors(theirs) == errors(nobodys)
    service.sql("UPDATE jobs SET owner = :owner WHERE id = :id", owner=NOBODY, id=job["id"])


@pytest.mark.parametrize(
    ("limit", "most", "copies"),
    [("max_table_rows", 99, 0), ("max_values", 1000, 2), ("max_body_bytes", 7000, 1)],
)
def test_what_one_request_copies_counts_towards_its_limits(service, fit, limit, most, copies):
    tables = JobTables(Settings(database_url=service.database_url, **{limit: most}), NOBODY, 500)
    for _ in range(copies):
        tables.copied_into(drawing_on(fit), Findings())
    with pytest.raises(model_core.ScenarioError, match=limit):
        tables.copied_into(drawing_on(fit), Findings())
