import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

import model_core
from harness.scenarios import ROOT, alive_or_dead, as_rows, example, psa, slow, uncertain
from harness.services import problem

YAML = {"Content-Type": "application/yaml"}
JSON = {"Content-Type": "application/json"}


def newest(api):
    return api.read("/v1/jobs", limit=1)["items"]


def test_a_job_is_accepted_and_then_succeeds(api):
    response = api.post("/v1/jobs", json=uncertain(300) | {"name": "Trial"})
    assert response.status_code == 202
    assert response.headers["location"] == response.json()["links"]["self"]
    job = api.ended(response.json())
    assert (job["name"], job["status"], job["error"]) == ("Trial", "succeeded", None)
    assert job["progress"] == {"done": 300, "total": 300}
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["created_at"].endswith("Z")


def test_yaml_gives_the_librarys_numbers_to_the_last_bit(api):
    text = (ROOT / "examples" / "sick-sicker.yaml").read_text()
    job = api.ended(api.post("/v1/jobs", content=text, headers=YAML).json())
    assert api.tables(job) == as_rows(model_core.run(text).tables)


def test_posting_the_scenario_as_run_gives_the_same_numbers(api):
    first = api.finish(
        {
            "preset": "adherence-counselling",
            "structure": {"cycles": 12, "discount": {"life_years": None}},
            "analysis": {"type": "psa", "draws": 20},
        }
    )
    again = api.finish(api.read(first["links"]["scenario"]))
    assert api.tables(again) == api.tables(first)
    one, two = (api.read(job["links"]["results"])["provenance"] for job in (first, again))
    assert one == two | {"preset": "adherence-counselling"}


def test_a_wait_that_runs_out_gives_the_job_as_it_stands(api):
    response = api.post("/v1/jobs", json=slow(500_000), headers={"Prefer": "respond-async, wait=1"})
    assert (response.status_code, response.headers["preference-applied"]) == (202, "wait=1")
    job = api.part_done(response.json())
    assert api.look(job)["status"] == "running"
    assert "running" in problem(api.get(job["links"]["results"]), 409)["detail"]
    assert api.delete(job["links"]["self"]).status_code == 204
    problem(api.get(job["links"]["self"]), 404)


def test_a_cancelled_job_stays_cancelled_and_frees_its_workers(api):
    job = api.part_done(api.submit(slow(1_000_000)))
    for _ in range(2):
        assert api.post(job["links"]["cancel"]).json()["status"] == "cancelled"
    stopped = api.look(job)
    api.finish(alive_or_dead())
    assert api.look(job) == stopped
    problem(api.get(job["links"]["results"] + "/draws"), 409)


def test_a_finished_job_cannot_be_cancelled_but_can_be_deleted(api):
    job = api.finish(alive_or_dead())
    problem(api.post(job["links"]["cancel"]), 409)
    assert api.delete(job["links"]["self"]).status_code == 204
    for link in ("self", "scenario", "results"):
        problem(api.get(job["links"][link]), 404)
    problem(api.delete(job["links"]["self"]), 404)


def test_an_invalid_draw_fails_the_job_with_a_problem_document(api):
    risk = {"distribution": "uniform", "min": 0, "max": 1.2}
    scenario = alive_or_dead("risk", parameters={"risk": risk}, analysis=psa(100))
    job = api.ended(api.submit(scenario))
    assert (job["status"], job["error"]["status"]) == ("failed", 422)
    assert job["error"]["errors"][0]["pointer"] == "/structure/transitions/0/probability"
    assert job["error"]["detail"].startswith("Draw ")
    problem(api.get(job["links"]["results"]), 409)

    scenario["analysis"]["invalid_draws"] = "drop"
    assert "of 100 draws were dropped" in api.finish(scenario)["warnings"][0]


def test_the_same_key_and_scenario_give_the_same_job_even_at_once(api):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    scenario = example("sick-sicker") | {"analysis": {"type": "psa", "draws": 5}}
    with ThreadPoolExecutor(8) as pool:
        ids = {job["id"] for job in pool.map(lambda _: api.submit(scenario, **key), range(8))}
    laid_out = json.dumps(scenario, indent=2, sort_keys=True)
    assert ids == {api.post("/v1/jobs", content=laid_out, headers=key | JSON).json()["id"]}
    refusal = problem(api.post("/v1/jobs", json=alive_or_dead(), headers=key), 422)
    assert refusal["errors"][0]["pointer"] == "/header/Idempotency-Key"


def test_a_refused_request_does_not_use_up_its_key(api):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    problem(api.post("/v1/jobs", json=alive_or_dead(2), headers=key), 422)
    assert api.ended(api.submit(alive_or_dead(), **key))["status"] == "succeeded"


def test_jobs_are_listed_newest_first_by_cursor(api):
    ids = [api.finish(alive_or_dead())["id"] for _ in range(5)][::-1]
    first = api.read("/v1/jobs", limit=2, status="succeeded", model="markov")
    api.finish(alive_or_dead())
    second = api.read("/v1/jobs", limit=3, cursor=first["next"])
    assert [job["id"] for job in first["items"] + second["items"]] == ids
    assert api.read("/v1/jobs", limit=1000)["next"] is None
    assert not {job["id"] for job in api.read("/v1/jobs", status="failed")["items"]} & set(ids)


def test_a_repeated_filter_allows_each_of_its_values(api):
    done, other = (api.submit_batch([alive_or_dead()], Prefer="wait=80") for _ in range(2))
    stopped = api.post(api.submit_batch([slow(1_000_000)])["links"]["cancel"]).json()
    query = {"batch": [done["id"], stopped["id"]], "model": ["markov", "workplace"]}
    found = api.read("/v1/jobs", status=["succeeded", "cancelled"], **query)["items"]
    assert [job["batch"] for job in found] == [stopped["id"], done["id"]]
    assert api.read("/v1/jobs", status=["failed", "queued"], batch=other["id"])["items"] == []


@pytest.mark.parametrize(
    "query",
    [
        "status=done",
        "limit=0",
        "cursor=x",
        "model=%00",
        "staus=x",
        "limit=1&limit=2",
        "cursor=1&cursor=2",
    ],
)
def test_a_bad_query_is_refused(api, query):
    (error,) = problem(api.get(f"/v1/jobs?{query}"), 422)["errors"]
    assert error["pointer"] == f"/query/{query.partition('=')[0]}"


def test_validation_gives_the_scenario_and_the_work_and_queues_nothing(api):
    before = newest(api)
    answer = api.post("/v1/validate", json=slow(10_000)).json()
    assert answer["scenario"]["structure"]["cycle_length"] == 1
    assert (answer["warnings"], answer["notes"], answer["work"]["runs"]) == ([], [], 10_000)
    assert answer["work"]["shards"] > 1
    assert newest(api) == before


@pytest.mark.parametrize(
    ("body", "headers", "pointers", "phrase"),
    [
        (json.dumps(alive_or_dead(1.2, name=5)), JSON, 2, "Give text"),
        ('{"model": "markov",\n"structure": }', JSON, 1, "line 2"),
        ("model: markov\nstructure: [1\nname: x", YAML, 1, "line 3"),
        ("preset: adherence-counselling\npreset: adherence-counselling", YAML, 1, "twice"),
        ('{"preset": "adherence-counselling", "parameters": {"on_art": NaN}}', JSON, 1, "finite"),
        ('{"name": "\\ud800"}', JSON, 1, "surrogate"),
        (b"\x81\x00\xff", YAML, 1, "UTF-8"),
        ("", {}, 1, "A scenario is an object"),
    ],
)
def test_bad_input_gets_the_same_422_from_both_routes(api, body, headers, pointers, phrase):
    before = newest(api)
    refusal = problem(api.post("/v1/jobs", content=body, headers=headers), 422)
    assert refusal == problem(api.post("/v1/validate", content=body, headers=headers), 422)
    assert len({error["pointer"] for error in refusal["errors"]}) == pointers
    assert phrase in refusal["errors"][0]["detail"]
    assert newest(api) == before


def test_a_body_of_another_type_or_too_large_is_refused(api):
    assert "application/yaml" in problem(api.post("/v1/jobs", data={"a": 1}), 415)["detail"]
    problem(api.post("/v1/jobs", content=b" " * (32 * 2**20 + 1), headers=JSON), 413)


@pytest.mark.parametrize("path", ["/v1/jobs/%00", "/v1/jobs/" + "0" * 32, "/v2", "/v1/jobs/1'--"])
def test_what_is_not_there_is_a_404(api, path):
    problem(api.get(path), 404)


def test_a_wrong_method_is_a_problem_too(api):
    problem(api.put("/v1/validate"), 405)
