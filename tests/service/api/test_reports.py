"""Pictures, reports and workbooks, through the service."""

import io
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from harness.scenarios import ENDLESS, options, psa
from harness.services import problem
from tests.support.reports import HOSTILE, SPELT_OUT

SCENARIO = options([(name, i * i + 0.5, i) for i, name in enumerate(HOSTILE)], name=HOSTILE[0])


@pytest.fixture(scope="module")
def results(api):
    return api.read(api.finish(SCENARIO)["links"]["results"])


def fetched(api, link, media_type, file_name):
    response = api.get(link)
    assert response.status_code == 200, response.text
    assert response.headers["content-type"].startswith(media_type)
    assert response.headers["content-disposition"].endswith(f'; filename="{file_name}"')
    assert response.headers["content-security-policy"].startswith("default-src 'none'")
    return response


def test_a_picture_is_drawn_in_a_child_with_hostile_names_as_text(service, api, results):
    assert list(results["plots"]) == ["plane", "timeline", "occupancy"]
    links = results["plots"]["plane"]
    assert fetched(api, links["png"], "image/png", "plane.png").content.startswith(b"\x89PNG")
    svg = ElementTree.fromstring(fetched(api, links["svg"], "image/svg+xml", "plane.svg").content)
    assert {text.text for text in svg.findall(".//{*}text")} >= set(SPELT_OUT)
    assert svg.find(".//{*}script") is None
    assert not any("matplotlib" in part.path for part in service.process.memory_maps())


def test_the_report_records_the_run(embedded):
    results = embedded.api.read(embedded.api.finish(SCENARIO)["links"]["results"])
    page = fetched(embedded.api, results["report"], "text/html", "report.html").text
    assert "<h1>&lt;script&gt;alert(1)&lt;/script&gt;</h1>" in page
    assert results["id"] in page
    assert results["provenance"]["scenario_hash"] in page
    assert f"numpy {results['provenance']['versions']['numpy']}" in page


def test_the_workbook_has_each_table_as_the_api_gives_it(api, results):
    content = fetched(api, results["workbook"], "application/vnd.openxml", "results.xlsx").content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert book.sheet_names == ["About", *results["tables"], "Inputs"]
    for name, links in results["tables"].items():
        table = api.read(links["json"])
        rows = [["" if cell is None else cell for cell in row.values()] for row in table["rows"]]
        assert book.get_sheet_by_name(name).to_python() == [table["columns"], *rows]


def test_what_a_job_lacks_is_refused_with_what_it_has(api, results):
    plots = f"{results['links']['self']}/plots"
    assert "Did you mean 'plane'?" in problem(api.get(f"{plots}/plain.svg"), 404)["detail"]
    problem(api.get(f"{plots}/tornado.png"), 404)
    wrong = {"outcome": "costs", "strategy": "=1+2", "wtp": 0.01}
    faults = problem(api.get(f"{plots}/plane.svg", params=wrong), 422)["errors"]
    assert {fault["pointer"]: fault["detail"].rpartition(". ")[2] for fault in faults} == {
        "/query/outcome": "Did you mean 'cost'?",
        "/query/strategy": "Did you mean '=1+1'?",
        "/query/wtp": "The nearest is 0.",
    }
    problem(api.get(results["report"], params={"outcomes": "cost"}), 422)
    assert "once" in problem(api.get(results["report"], params={"wtp": [1, 0]}), 422)["detail"]


def test_there_are_no_files_until_the_job_has_succeeded(embedded):
    job = embedded.api.submit(ENDLESS | {"analysis": psa(1000)})
    embedded.api.post(job["links"]["cancel"])
    for tail in ("/report", "/results.xlsx", "/plots/timeline.svg"):
        problem(embedded.api.get(job["links"]["self"] + tail), 409)
