"""The library as a notebook's user meets it: files, presets, overrides, figures and saved files."""

import json
import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import rcParams
from matplotlib.figure import Figure
from threadpoolctl import threadpool_info, threadpool_limits

import cohortcast
import model_core
from harness.scenarios import (
    ROOT,
    as_rows,
    column,
    drug_trial,
    options,
    psa,
    showing,
    uncertain,
    years_lived,
)
from harness.services import environment
from model_core.analyses.registry import ANALYSES
from model_core.blas import one_thread
from model_core.reporting.presentations.registry import PRESENTATIONS
from tests.support.reports import HOSTILE

STROKE = ROOT / "examples" / "tutorial" / "stroke.yaml"
TRIAL = drug_trial({"type": "projection"})


@pytest.fixture(scope="module")
def results():
    return model_core.run(uncertain(50, wtp=[0, 5000]) | {"name": "A trial"})


@pytest.mark.parametrize("given", [Path, str])
def test_a_file_is_run_with_the_tables_beside_it(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = STROKE.with_name("mortality.csv").read_text()
    text = STROKE.read_text().replace("{file: mortality.csv}", json.dumps({"csv": table}))
    assert as_rows(model_core.run(given(STROKE)).tables) == as_rows(model_core.run(text).tables)


def test_a_preset_is_run_by_its_name_and_one_line_of_yaml_is_still_text():
    named, written = map(model_core.run, ["health-workforce-ssa", "preset: health-workforce-ssa"])
    assert (named.scenario, named.preset) == (written.scenario, "health-workforce-ssa")
    assert model_core.run(json.dumps(showing(1, name="a.json"))).scenario["name"] == "a.json"


def test_overrides_change_a_copy():
    changes = {"risk": np.float64(0.5), "drug:price": "care * 2", "analysis.draws": 3}
    tables = model_core.run(TRIAL, changes).tables
    costs = column(tables["outcomes"], "value", outcome="cost")
    assert costs == pytest.approx([100 * years_lived(0.5), 300 * years_lived(0.3)])
    assert (len(tables["draws"]), TRIAL["parameters"]["risk"]) == (6, 0.2)


@pytest.mark.parametrize(
    ("scenario", "overrides", "opening"),
    [
        (STROKE, {"drug_prise": 1}, "Override drug_prise: Unknown parameter"),
        (STROKE, {"structure.cycles": 0}, "Override structure.cycles: /structure/cycles: "),
        (STROKE, {"stroke_risk": -1}, f"{STROKE}:25: /structure/transitions/0/probability: "),
        ("no/such.yaml", None, "no/such.yaml: Cannot read no/such.yaml"),
        ("adherence", {"art:discount_rate": 0}, "adherence: /preset: Unknown preset"),
        (showing("1 +"), None, "/structure/states/0/values/x: "),
        (showing(1, tables={"t": {"job": "a", "table": "b"}}), None, "/tables/t: Only the"),
        ([1], None, "A scenario is an object"),
    ],
)
def test_a_fault_says_where_it_was_written(scenario, overrides, opening):
    with pytest.raises(model_core.ScenarioError) as caught:
        model_core.run(scenario, overrides)
    assert str(caught.value).startswith(opening)


def test_a_table_says_what_it_has(results):
    table = results.tables["icer"]
    assert ("cost" in table, "costs" in table, 0 in table) == (True, False, False)
    assert list(table) == table.columns
    with pytest.raises(KeyError, match="Did you mean 'cost'"):
        table["costs"]


def test_a_table_becomes_a_frame_of_its_own(results):
    table = results.tables["acceptability"]
    frame = table.to_pandas()
    assert frame.to_dict("records") == list(table.rows())
    assert (frame["optimal"].dtype, frame["wtp"].dtype) == (bool, float)
    frame.loc[0, "wtp"] = 1
    assert table["wtp"][0] == 0
    assert pd.isna(results.tables["icer"].to_pandas()["icer"][0])


def test_without_pandas_the_error_says_so(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="Install it, or use rows"):
        results.tables["icer"].to_pandas()


def test_a_plot_is_a_figure_that_shows_in_a_notebook_and_leaves_the_users_style(results):
    style = dict(rcParams)
    figure = results.plot("timeline", outcome="qalys", strategy=["drug"])
    assert isinstance(figure, Figure)
    assert [axes.get_title("left") for axes in figure.axes] == ["QALYs"]
    means = column(results.tables["timeline"], "mean", outcome="qalys", strategy="drug")
    assert figure.axes[0].lines[1].get_ydata().tolist() == means.tolist()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert dict(rcParams) == style


def test_names_stay_text_in_a_figure_that_is_drawn_later():
    scenario = options([(name, n, n * n) for n, name in enumerate(HOSTILE)])
    assert model_core.run(scenario).plot("plane")._repr_png_()


@pytest.mark.parametrize(
    ("name", "choice", "phrase"),
    [
        ("plain", {}, "Did you mean 'plane'"),
        ("tornado", {}, "Unknown plot 'tornado'"),
        ("plane", {"strategy": "drugs"}, "Did you mean 'drug'"),
        ("evpi", {"wtp": 4000}, "The nearest is 5000"),
    ],
)
def test_a_plot_that_there_is_not_is_refused(results, name, choice, phrase):
    with pytest.raises(ValueError, match=phrase):
        results.plot(name, **choice)


def test_saving_gives_every_file_and_the_report_is_the_one_saved(results, tmp_path):
    saved = results.save(tmp_path / "new" / "folder")
    assert sorted(saved) == sorted(tmp_path.rglob("*.*"))
    files = {path.name: path for path in saved}
    assert files.keys() == {
        *(f"{name}.csv" for name in results.tables),
        *(f"{name}.{kind}" for name in results.plots for kind in ("svg", "png")),
        *("scenario-as-run.json", "results.xlsx", "report.html"),
    }
    pages = files["report.html"].read_text("utf-8"), results.report()
    assert len({re.sub('base64,[^"]*', "", page) for page in pages}) == 1
    assert "<h1>A trial</h1>" in pages[0]
    assert as_rows(model_core.run(files["scenario-as-run.json"]).tables) == as_rows(results.tables)


def test_a_file_that_cannot_be_saved_is_named_and_leaves_no_part(results, tmp_path):
    (tmp_path / "icer.csv").mkdir()
    with pytest.raises(IsADirectoryError, match=r"icer\.csv'"):
        results.save(tmp_path, tables_only=True)
    assert list(tmp_path.glob("*.partial")) == []


def test_a_notebook_shows_the_finding_the_warnings_and_what_else_there_is():
    scenario = options([(name, n, n * n) for n, name in enumerate(HOSTILE)], name=HOSTILE[0])
    scenario["parameters"][HOSTILE[0]] = 1
    found = model_core.run(scenario)
    view = found._repr_html_()
    assert all(text in view for text in ("The best value", "Nothing uses", "occupancy", "icer"))
    for shown in (view, found.tables["icer"]._repr_html_()):
        assert "<script" not in shown
        assert "&lt;script&gt;" in shown
    assert len(repr(found)) < 200


def test_a_notebook_shows_the_ends_of_a_long_table(results):
    view = results.tables["draws"]._repr_html_()
    assert re.findall(r"<tr><td>(.*?)</td>", view) == [*"11223…", "48", "49", "49", "50", "50"]
    assert "100 row(s), 4 column(s)" in view


def test_every_analysis_is_presented():
    assert PRESENTATIONS.keys() == ANALYSES.keys()


def test_both_packages_have_the_version():
    assert model_core.__version__ == cohortcast.__version__ == version("cohortcast")


def test_the_threads_of_blas_change_no_digit():
    analysis = psa(60_000, wtp=[100_000], evppi=[["cost.treatment_a", "utility.sick"]])
    found = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            tables = model_core.run(
                ROOT / "examples/sick-sicker.yaml", {"analysis": analysis}
            ).tables
            found.append(list(tables["evppi"].rows()))
    assert found[0] == found[1]


def test_the_users_threads_come_back_when_the_last_of_two_runs_ends():
    def threads():
        return min(library["num_threads"] for library in threadpool_info())

    with threadpool_limits(2):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() == 1
        assert threads() == before


def test_the_scenario_as_run_has_one_order_in_every_process():
    code = "import json, sys, model_core; print(json.dumps(model_core.run(sys.argv[1]).scenario))"
    changes = {
        "parameters": {"inflow": 1},
        "structure": {"years": 2},
        "strategies": [{"name": "a"}],
    }
    command = [sys.executable, "-c", code, json.dumps({"preset": "health-workforce-ssa"} | changes)]
    runs = (subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": s}) for s in "123")
    assert len(set(runs)) == 1


USERS_SCRIPT = """
from pathlib import Path

import model_core

results = model_core.run(Path("mine.yaml"), {"price": 2})
table = results.tables["icer"]
thousands: list[float] = [row["cost"] / 1000 for row in table.rows() if "cost" in table]
results.plot("plane", strategy="a").savefig("plane.pdf")
saved: list[Path] = results.save("out")
print(table.to_pandas().head(), results.report().upper(), model_core.__version__.split("."))
results.save(3)  # type: ignore[arg-type]
"""


@pytest.mark.slow
def test_a_users_script_passes_mypy(tmp_path):
    (tmp_path / "script.py").write_text(USERS_SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
