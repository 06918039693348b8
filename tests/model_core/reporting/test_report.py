"""The report and the workbook, for every preset and analysis."""

import html
import io
import re
import zipfile
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

from harness.scenarios import grid, options, psa, sensitivity, solve, uncertain
from model_core.analyses.registry import ANALYSES
from model_core.presets import preset_names
from model_core.reporting.inputs import inputs_of
from model_core.reporting.plots.canvas import Canvas
from model_core.reporting.presentations.registry import main_tables
from model_core.reporting.report import report
from model_core.reporting.workbook import workbook
from model_core.table import TableShape
from tests.support.reports import HOSTILE, PLOTS, SPELT_OUT, finished

pytestmark = pytest.mark.filterwarnings("error")

COMMON = ["plane", "timeline", "occupancy"]
SETTINGS = {
    "projection": ({}, COMMON),
    "psa": (
        psa(
            200,
            wtp=[0, 50],
            evppi=["x"],
            evsi=[{"parameter": "x", "likelihood": "binomial", "sizes": [10, 20]}],
        ),
        ["acceptability", "expected_loss", "evpi", "evppi", "evsi"],
    ),
    "sensitivity": (sensitivity(), ["tornado"]),
    "grid": (grid({"x": [0, 0.5, 1], "y": [0, 1], "c": [0, 1]}), ["grid"]),
    "solve": (solve("x", [0, 1], break_even={"strategy": HOSTILE[1], "wtp": 50}), []),
    "allocation": (
        {"type": "allocation", "shares": ["x", "y"], "divisions": 4, "strategy": HOSTILE[1]},
        ["allocation"],
    ),
    "calibration": (
        {
            "type": "calibration",
            "targets": [{"strategy": HOSTILE[1], "outcome": "cost", "value": 40, "sd": 5}],
            "draws": 100,
            "seed": 1,
        },
        ["fit", "posterior"],
    ),
}


def sections_of(page):
    found = re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.DOTALL)
    return {name: html.unescape(re.sub("<[^>]*>", " ", text)) for name, text in found}


@pytest.fixture
def undrawn(monkeypatch):
    """Each picture is painted, and not laid out or saved, which takes most of the time."""
    monkeypatch.setattr(Canvas, "save", lambda *_: b"")


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("name", preset_names())
def test_a_presets_report_has_every_strategy_warning_and_source(name):
    job = finished({"preset": name})
    sections = sections_of(report(job).decode())
    assert not re.search(r"\b(nan|None|inf)\b", sections["finding"] + sections["results"])
    assert all(strategy in sections["results"] for strategy in job.strategies)
    assert all(warning in sections["warnings"] for warning in job.warnings)
    assert all(s.get("note", "") in sections["inputs"] for s in job.scenario["sources"].values())


@pytest.mark.parametrize("kind", ANALYSES)
def test_an_analysis_has_its_pictures_and_keeps_hostile_names_as_text(kind, monkeypatch):
    analysis, pictures = SETTINGS[kind]
    own, save = {PLOTS[name].title for name in pictures}, Canvas.save
    # The pictures that all share are saved just once.
    monkeypatch.setattr(Canvas, "save", lambda c, t, k: save(c, t, k) if t in own else b"")
    points = [(HOSTILE[0], "c", 0), (HOSTILE[1], "100 * x", "1 + y"), (HOSTILE[2], 500, 3)]
    scenario = options(points, analysis=analysis, description=HOSTILE[0])
    scenario["parameters"] |= {"x": {"distribution": "beta", "alpha": 2, "beta": 2}, "y": 0.5}
    page = report(finished(scenario)).decode()
    titles = own | {PLOTS[name].title for name in COMMON}
    assert set(re.findall(r'<img alt="(.*?)"', page)) == titles
    assert "<script" not in page
    assert all(name in sections_of(page)["results"] for name in SPELT_OUT[:3])
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}


@pytest.mark.usefixtures("undrawn")
def test_the_report_gives_the_seed_and_versions():
    record = sections_of(report(finished(uncertain(5, seed=2**62 + 1))).decode())["record"]
    assert f"Seed {2**62 + 1} Versions cohortcast 1.2.3" in " ".join(record.split())


def test_an_input_takes_the_nearest_source_and_is_otherwise_assumed():
    scenario = {
        "parameters": {
            "cost": {"drug": 1250.5, "visit": {"by_year": {"2020": 1, "2030": 2}}},
            "risk": {"distribution": "beta", "alpha": 1, "beta": 9},
        },
        "structure": {"cycles": 3},
        "tables": {"life": {"columns": ["age"], "rows": [[age] for age in range(100)]}},
        "sources": {
            "parameters.cost": {"basis": "published", "note": "Table 1."},
            "parameters.cost.visit.2030": {"basis": "fitted"},
        },
    }
    found = {given.path: (given.value, given.basis) for given in inputs_of(scenario)}
    assert found.pop("tables.life")[0].endswith("\n59\n… and 40 more rows, in the scenario")
    assert found == {
        "parameters.cost.drug": ("1250.5", "published"),
        "parameters.cost.visit.2020": ("1", "published"),
        "parameters.cost.visit.2030": ("2", "fitted"),
        "parameters.risk": ("beta(alpha: 1; beta: 9)", "assumed"),
        "structure.cycles": ("3", "assumed"),
    }


def test_a_workbook_holds_no_formula_or_link():
    names = [*HOSTILE, "{=1+1}", "http://localhost/"]
    content = workbook(finished(options([(name, 1, 1) for name in names], name="=1+1")))
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("icer")
    assert [row[0] for row in sheet.to_python()[1:]] == names
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(re.search(b"<f[ >]|<hyperlink", parts.read(n)) for n in parts.namelist())


@pytest.mark.parametrize(
    ("rows", "reason"), [(1_048_576, "too large for a sheet"), (600_000, "past 2,000,000 cells")]
)
def test_a_table_that_does_not_fit_is_named_and_has_no_sheet(rows, reason):
    job = finished(uncertain(5))
    listing = job.listing | {"trace": TableShape(job.listing["trace"].columns, rows)}
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook(replace(job, listing=listing))))
    assert set(listing) - set(book.sheet_names) == {"trace"}
    remark = dict(book.get_sheet_by_name("About").to_python())["Left out"]
    assert f"trace ({rows:,} rows)" in remark
    assert f"{reason}. See trace.csv." in remark


def test_the_ranking_shows_small_differences_between_large_totals():
    job = finished(options([("a", 29_321_700_000, 1), ("b", 29_322_900_000, 1)]))
    (ranking,) = main_tables(job)
    assert [row[2] for row in ranking.rows] == ["29,321,700,000", "29,322,900,000"]
