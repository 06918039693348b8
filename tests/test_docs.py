"""What the docs show is true."""

import csv
import json
import re

import pytest

import model_core
from harness.scenarios import ROOT

README = (ROOT / "README.md").read_text()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_readmes_request_gets_the_answer_shown(api):
    job = api.finish(json.loads(re.search(r"-d '(.*)'", README)[1]))
    assert job.keys() == json.loads(blocks(README, "json")[0]).keys()
    served = api.get(job["links"]["results"] + "/icer.csv").text

    def cells(text):
        rows = csv.reader(text.splitlines())
        return [f"{float(c):.8g}" if c[:1].isdigit() else c for row in rows for c in row]

    assert cells(served) == cells(blocks(README, "csv")[0])


def test_the_readmes_python_runs(capsys):
    exec(blocks(README, "python")[0], {})
    assert "art_counselling 446.69" in capsys.readouterr().out


def test_the_markov_pages_structure_runs():
    (structure,) = blocks((ROOT / "docs" / "models" / "markov.md").read_text(), "yaml")
    assert len(model_core.run(f"model: markov\n{structure}").tables["outcomes"]) == 2


def test_the_markov_pages_matrix_and_the_sheet_of_parameters_run():
    (matrix,) = blocks((ROOT / "docs" / "models" / "markov.md").read_text(), "csv")
    (sheet,) = blocks((ROOT / "docs" / "tables.md").read_text(), "csv")
    states = [{"name": "well", "initial": 1}, {"name": "sick", "values": {"cost": "cost.both"}}]
    structure = {"cycles": 1, "states": [*states, {"name": "dead"}]}
    scenario = {
        "model": "markov",
        "strict": True,
        "tables": {"chances": {"csv": matrix}, "inputs": {"csv": sheet}},
        "parameters_from": "inputs",
        "parameters": {"q": "p_mi"},
        "structure": structure | {"transitions": {"matrix": "chances"}},
    }
    assert model_core.run(scenario).tables["outcomes"]["value"][0] == pytest.approx(405)


def test_the_health_workforce_pages_scenario_runs():
    (scenario,) = blocks((ROOT / "docs" / "models" / "health-workforce.md").read_text(), "yaml")
    assert len(model_core.run(scenario).tables["solution"]) == 1


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    listed = re.findall(r"(?m)^\| \[.*?\]\((.*?)\)", README)
    assert {ROOT / path for path in listed} == set(PAGES[1:])
