import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.scenarios import ROOT, alive_or_dead, psa, showing, slow
from harness.services import Service, eventually, problem
from service.settings import Settings

LOW = {
    "max_body_bytes": 5000,
    "max_nesting": 8,
    "max_alias_values": 10,
    "max_formula_length": 50,
    "max_formula_depth": 6,
    "max_table_rows": 3,
    "max_strategies": 2,
    "max_states": 2,
    "max_cycles": 100,
    "max_draws": 900_000,
    "max_operations": 10**8,
    "max_memory_bytes": 10**9,
}


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("strict"), workers=1, **LOW) as service:
        yield service.api


@pytest.mark.parametrize(
    ("body", "status", "phrase"),
    [
        (showing(1, description="x" * 5000), 413, "5,000 bytes"),
        ("a: " + "[" * 12 + "]" * 12, 422, "more than 8 levels"),
        ("a: &a [1, 2, 3, 4, 5, 6]\nb: [*a, *a]", 422, "aliases add more than 10"),
        (showing("1" + "+1" * 30), 422, "longer than 50"),
        (showing("(" * 7 + "1" + ")" * 7), 422, "more than 6 levels"),
        (showing(1, tables={"t": {"csv": "a\n1\n2\n3\n4"}}), 422, "max_table_rows"),
        (showing(1, tables={"t": {"columns": ["a"], "rows": [[1]] * 4}}), 422, "max_table_rows"),
        (showing(1, strategies=[{"name": n} for n in "abc"]), 422, "max_strategies"),
        (showing(1, 1, {"states": [{"name": n} for n in "abc"]}), 422, "max_states"),
        (showing(1, 101), 422, "max_cycles"),
        (showing(1, analysis=psa(10**12)), 422, "max_draws"),
        (showing(1, 100, analysis=psa(900_000)), 422, "the limit is 100,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and ":" not in value else "",
)
def test_a_limit_is_a_setting_and_its_refusal_names_it(strict, body, status, phrase):
    content = body if isinstance(body, str) else json.dumps(body)
    assert phrase in problem(strict.post("/v1/jobs", content=content), status)["detail"]


def test_what_is_within_the_limits_runs(strict):
    assert strict.finish(alive_or_dead(structure={"cycles": 100}))["progress"]["done"] == 1


def test_raised_limits_reach_the_workers_and_a_job_has_only_so_long(launch):
    with launch(workers=1, max_cycles=50_000, max_job_seconds=5) as service:
        service.api.finish(showing(1, 40_001))
        job = service.api.ended(service.api.submit(slow(1_000_000)))
        assert (job["status"], job["error"]["type"]) == ("failed", "urn:cohortcast:out-of-time")


@pytest.mark.slow
def test_a_check_that_never_ends_holds_up_nothing_else_and_is_stopped(tmp_path):
    with Service(tmp_path, workers=1, checkers=1, max_check_seconds=4) as service:
        job = service.api.finish(alive_or_dead())
        (checker,) = service.children
        checker.send_signal(signal.SIGSTOP)
        with ThreadPoolExecutor() as pool:
            stuck = pool.submit(service.api.post, "/v1/validate", json=alive_or_dead())
            for _ in range(10):
                assert service.api.look(job) == job
            assert not stuck.done()
            assert "max_check_seconds" in problem(stuck.result(), 422)["detail"]
        eventually(lambda: checker not in service.family)


@pytest.mark.parametrize("path", ["cohortcast", "/a b", "//a", '/"><b>', "/..", "/v1"])
def test_a_root_path_that_would_not_work_is_refused(path):
    with pytest.raises(ValueError, match="root_path"):
        Settings(root_path=path)


def test_the_operations_page_has_every_setting():
    page = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in page] == []
