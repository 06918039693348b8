import csv
import io
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import model_core
from harness.scenarios import alive_or_dead, as_rows, options, uncertain
from harness.services import eventually, problem

SUMMARY = ["value", "mean", "lower", "upper"]
CONTRACT = {
    "outcomes": ["strategy", "outcome", *SUMMARY, "sd", "standard_error"],
    "comparisons": ["strategy", "comparator", "outcome", *SUMMARY, "sd", "standard_error"],
    "timeline": ["strategy", "time", "outcome", *SUMMARY],
    "trace": ["strategy", "cycle", "state", "occupancy"],
    "icer": [
        "strategy",
        "cost",
        "effect",
        "incremental_cost",
        "incremental_effect",
        "icer",
        "status",
    ],
    "acceptability": ["wtp", "strategy", "probability", "expected_loss", "optimal"],
    "evpi": ["wtp", "evpi"],
    "draws": ["draw", "strategy", "cost", "qalys"],
    "parameter_draws": ["draw", "drug:price", "risk"],
}
SCENARIO = uncertain(70_000)  # its draws fill more than one chunk


@pytest.fixture(scope="module")
def results(api):
    return api.finish(SCENARIO)["links"]["results"]


@pytest.fixture(scope="module")
def expected():
    return as_rows(model_core.run(SCENARIO).tables)


def read_csv(response):
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.reader(io.StringIO(response.text, newline="")))


def test_results_give_headlines_provenance_and_every_table(api, results, expected):
    answer = api.read(results)
    assert (answer["outcomes"], answer["icer"]) == (expected["outcomes"], expected["icer"])
    assert answer["provenance"]["seed"] == 1
    assert answer["provenance"]["versions"].keys() >= {"cohortcast", "numpy"}
    assert {name: table["columns"] for name, table in answer["tables"].items()} == CONTRACT
    assert answer["tables"]["draws"]["row_count"] == 140_000


@pytest.mark.parametrize("name", CONTRACT)
def test_json_and_csv_both_hold_the_whole_table_exactly(api, results, expected, name):
    assert api.read(f"{results}/{name}") == {"columns": CONTRACT[name], "rows": expected[name]}
    header, *rows = read_csv(api.get(f"{results}/{name}.csv"))
    words = {"": None, "true": True, "false": False}
    cells = [[words.get(c, c if c[:1].isalpha() else float(c or 0)) for c in row] for row in rows]
    assert [dict(zip(header, row, strict=True)) for row in cells] == expected[name]


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("text/csv", "text/csv"),
        ("application/json;q=0.5, text/csv", "text/csv"),
        ("application/json, text/csv;q=0.1", "application/json"),
        ("*/*", "application/json"),
        ("text/csv;q=x", "application/json"),
    ],
)
def test_accept_chooses_the_format(api, results, accept, media_type):
    response = api.get(f"{results}/icer", headers={"Accept": accept})
    assert response.headers["content-type"].startswith(media_type)


@pytest.mark.parametrize(
    ("offset", "limit"), [(0, 3), (65_530, 10), (139_999, 5), (10**9, 1), (5, 0)]
)
def test_limit_and_offset(api, results, expected, offset, limit):
    rows = api.read(f"{results}/draws", offset=offset, limit=limit)["rows"]
    assert rows == expected["draws"][offset : offset + limit]


def test_filters_apply_before_the_offset(api, results, expected):
    rows = api.read(f"{results}/draws", strategy="drug", offset=32_760, limit=20)["rows"]
    assert rows == expected["draws"][1::2][32_760:32_780]
    assert len(api.read(f"{results}/trace", cycle=[0, 10], state="dead")["rows"]) == 4
    assert len(api.read(f"{results}/acceptability", wtp=0, optimal="true")["rows"]) == 1
    assert api.read(f"{results}/draws", strategy="x' OR 1=1")["rows"] == []


@pytest.mark.parametrize(
    ("query", "phrase"),
    [
        ("stratgy=a", "Did you mean 'strategy'?"),
        ("draw=one", "a number"),
        ("draw=nan", "a number"),
        ("limit=-1", "0"),
        ("limit=1&limit=2", "Give it once"),
        ("offset=1&offset=2", "Give it once"),
    ],
)
def test_a_bad_filter_is_refused(api, results, query, phrase):
    assert phrase in problem(api.get(f"{results}/draws.csv?{query}"), 422)["detail"]


@pytest.mark.parametrize("name", ["icers", "_timeline_sums"])
def test_an_unknown_table_is_a_404_that_names_another(api, results, name):
    assert "Did you mean" in problem(api.get(f"{results}/{name}"), 404)["detail"]


def test_a_table_with_no_rows_keeps_its_columns(api):
    results = api.finish(alive_or_dead())["links"]["results"]
    columns = ["strategy", "comparator", "outcome", "value"]
    assert api.read(f"{results}/comparisons", strategy="a") == {"columns": columns, "rows": []}
    assert read_csv(api.get(f"{results}/comparisons.csv")) == [columns]


def test_text_that_a_spreadsheet_would_run_is_made_safe_in_csv_only(api):
    risky = ["=1+1", "+a", "-2+3", "@SUM(A1)", "\t=1", " =1"]
    harmless = ['a,"b"\n=c', "Größe <b>", "'; DROP TABLE jobs; --"]
    scenario = options(
        [(name, -5, 1) for name in risky + harmless], analysis={"type": "psa", "draws": 1}
    )
    scenario["structure"]["initial_values"] = {"=cmd": 1}
    results = api.finish(scenario)["links"]["results"]
    header, *rows = read_csv(api.get(f"{results}/draws.csv"))
    assert header == ["draw", "strategy", "'=cmd", "cost", "qalys"]
    assert [row[1] for row in rows] == [f"'{name}" for name in risky] + harmless
    assert {row[3] for row in rows} == {"-5.0"}
    assert [row["strategy"] for row in api.read(f"{results}/draws")["rows"]] == risky + harmless


def test_a_table_states_its_length_and_gives_any_range_of_its_bytes(api, results):
    path = f"{results}/draws.csv"
    whole, head = api.get(path), api.head(path)
    size, tag = len(whole.content), whole.headers["etag"]
    assert (head.content, head.headers["content-length"]) == (b"", str(size))
    assert whole.headers["content-length"] == str(size)
    for asked, part in {
        "0-0": slice(1),
        "5-2500000": slice(5, 2_500_001),
        f"{size - 9}-{size * 2}": slice(-9, None),
        "-70": slice(-70, None),
        "1-": slice(1, None),
    }.items():
        answer = api.get(path, headers={"Range": f"bytes={asked}", "If-Range": tag})
        assert (answer.status_code, answer.content) == (206, whole.content[part])
        given = range(size)[part]
        assert answer.headers["content-range"] == f"bytes {given[0]}-{given[-1]}/{size}"


def test_a_range_that_cannot_be_given_is_refused_or_gets_the_whole(api, results):
    path = f"{results}/icer"
    whole = api.get(path).content
    beyond = api.get(path, headers={"Range": f"bytes={len(whole)}-"})
    problem(beyond, 416)
    assert beyond.headers["content-range"] == f"bytes */{len(whole)}"
    for headers in (
        {"Range": "bytes=0-1,5-9"},
        {"Range": "bytes=9-5"},
        {"Range": "bytes=0-1", "If-Range": '"another"'},
    ):
        answer = api.get(path, headers=headers)
        assert (answer.status_code, answer.content) == (200, whole)


@pytest.mark.parametrize(
    "path",
    ["/", "/docs", "/healthz", "/v1/models", "/v2", "{}", "{}/icer", "{}/none", "{}/../scenario"],
)
def test_head_answers_as_get_does(api, results, path):
    get, head = (api.request(method, path.format(results)) for method in ("GET", "HEAD"))
    for answer in (get, head):
        del answer.headers["date"], answer.headers["x-request-id"]
    assert (head.status_code, head.headers, head.content) == (get.status_code, get.headers, b"")


def test_a_read_that_races_a_deletion_is_whole_or_a_404(api):
    tails = ["", "/draws", "/draws.csv", "/draws?strategy=drug", "/outcomes.csv"]
    with ThreadPoolExecutor(len(tails) + 1) as pool:
        for _ in range(10):
            links = api.finish(uncertain(50))["links"]
            whole = {tail: api.get(links["results"] + tail).content for tail in tails}

            def read_until_gone(tail, path=links["results"], whole=whole):
                while (answer := api.get(path + tail)).status_code == 200:
                    assert answer.content == whole[tail]
                problem(answer, 404)

            readers = pool.map(read_until_gone, tails)
            api.delete(links["self"])
            list(readers)


def test_a_table_read_in_ranges_is_made_once_and_never_outlasts_its_job(api):
    def times_made():
        return api.metrics().get(("cohortcast_request_wait_seconds_count", "table"), 0)

    batch = api.submit_batch([uncertain(5000, seed=n) for n in (1, 2)], Prefer="wait=80")
    path = f"{batch['links']['self']}/results/draws?partial=true"
    whole, before = api.get(path).content, times_made()
    assert api.head(path).headers["content-length"] == str(len(whole))
    halves = [api.get(path, headers={"Range": f"bytes={part}"}) for part in ("0-99", "100-")]
    assert (b"".join(half.content for half in halves), times_made()) == (whole, before + 1)
    for job, status in zip(batch["jobs"], (206, 404), strict=True):
        api.delete(job["links"]["self"])
        answer = api.get(path, headers={"Range": "bytes=0-"})
        assert (answer.status_code, job["id"] in answer.text) == (status, False)
    other = api.finish(uncertain(5000))["links"]["results"] + "/draws"
    api.head(other)
    assert api.get(other, headers={"Accept": "text/csv"}).text.startswith("draw,")


def test_a_table_that_is_sent_or_left_half_read_leaves_no_temporary_file(service):
    def unnamed_files():
        folder = Path(f"/proc/{service.process.pid}/fd")
        return {name for link in folder.glob("*") if "(deleted)" in (name := str(link.resolve()))}

    path = service.api.finish(uncertain(100_000))["links"]["results"] + "/draws"
    before = unnamed_files()
    service.api.get(path).raise_for_status()
    with service.api.stream("GET", path) as answer:
        next(answer.iter_bytes())
    eventually(lambda: unnamed_files() <= before)
