"""Scenario files, the tables that they name, and overrides: all that is read before checking."""

import pytest

from harness.scenarios import drug_trial, timeline, workforce
from model_core import ScenarioError
from model_core.presets import load_preset
from model_core.scenario.loading import load_all
from tests.support.files import scenario_with, workbook

PRICES = "Année;Prix €\r\n0;1 234,5 €\r\n1;2 €\r\n"
TRIAL = drug_trial({"type": "projection"})


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def documents(scenario, overrides=None, table=None):
    return [draft.document for draft in load_all([scenario], overrides, table, load_preset)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_scenario_and_its_table_are_read_in_any_encoding(encoding):
    path = scenario_with({"file": "prices.csv"}, encoding)
    path.with_name("prices.csv").write_bytes(PRICES.encode(encoding))
    assert timeline(*documents(path)) == [1234.5, 2]


@pytest.mark.parametrize("cells", [(1.234, 0.5), (1.234, " 0,5 "), ("1,234", "0,50")])
def test_a_workbook_has_numbers_as_numbers_or_as_text(cells):
    path = scenario_with({"file": "book.xlsx", "sheet": "prices "})
    rows = [["Prices"], [], ["Year", None, " PRIX €"], [0, None, cells[0]], [], ["1", "", cells[1]]]
    workbook(path.with_name("book.xlsx"), Notes=[["See over"]], Prices=rows)
    assert timeline(*documents(path)) == [1.234, 0.5]


@pytest.mark.parametrize(
    ("table", "phrase"),
    [
        ({"file": "none.csv"}, "Cannot read study/none.csv"),
        ({"file": "book.xlsx"}, "Say which `sheet` to read: 'One', 'Two'"),
        ({"file": "book.xlsx", "sheet": "Twoo"}, "Did you mean 'Two'?"),
        ({"file": "book.xlsx", "sheet": "One", "decimals": ","}, "Did you mean 'decimal'?"),
        ({"file": "cut.xlsx"}, "no sound workbook"),
        ({"file": "scenario.yaml", "sheet": "One"}, "no workbook"),
    ],
)
def test_a_file_that_cannot_be_read_is_given_with_the_line_that_names_it(table, phrase):
    path = scenario_with(table)
    workbook(path.with_name("book.xlsx"), One=[[1]], Two=[[2]])
    path.with_name("cut.xlsx").write_bytes(path.with_name("book.xlsx").read_bytes()[:900])
    with pytest.raises(ScenarioError) as caught:
        documents(path)
    (fault,) = caught.value.faults
    assert fault.place == "study/scenario.yaml:3"
    assert phrase in fault.detail


@pytest.mark.parametrize(
    ("written", "path", "after"),
    [
        ({"a": {"b": 1, "c": 2}}, "a.b", {"a": {"b": 9, "c": 2}}),
        ({"a.b": 1}, "parameters.a.b", {"a.b": 9}),
        ({"a": {"by_year": {"2003": 1}}}, "a.2003", {"a": {"by_year": {"2003": 9}}}),
        ({"a": {"by_sex": {"male": 1}}}, "a.female", {"a": {"by_sex": {"male": 1, "female": 9}}}),
        (
            {"a": {"distribution": "beta", "sd": 1}},
            "a.sd",
            {"a": {"distribution": "beta", "sd": 9}},
        ),
        ({"a": {"b": 1}}, "a.c.d", {"a": {"b": 1, "c.d": 9}}),
        (None, "a.b", {"a.b": 9}),
    ],
)
def test_an_override_goes_where_the_scenario_has_the_path(written, path, after):
    (document,) = documents(workforce() | {"parameters": written}, {path: 9})
    assert document["parameters"] == after


def test_overrides_keep_the_rest_of_a_presets_strategies_and_analysis():
    changes = {"analysis.seed": 4, "analysis.draws": 5, "inflow_up:inflow": 1, "structure.years": 2}
    (document,) = documents("health-workforce-ssa", changes)
    assert document["analysis"] == {"type": "psa", "draws": 5, "seed": 4}
    assert (len(document["strategies"]), document["structure"]) == (12, {"years": 2})
    assert document["strategies"][5] == {"name": "inflow_up", "parameters": {"inflow": 1}}
    assert documents(TRIAL, {"analysis.seed": 4}) == [TRIAL]


@pytest.mark.parametrize(
    ("path", "source"),
    [("risk", "parameters.risk"), ("drug:price", "strategies"), ("tables.t.csv", "tables.t")],
)
def test_a_source_does_not_vouch_for_an_override(path, source):
    scenario = TRIAL | {"tables": {"t": {"csv": ""}}, "sources": {source: {"basis": "published"}}}
    (document,) = documents(scenario, {path: "1"})
    assert {key: found["basis"] for key, found in document["sources"].items()} == {
        source: "assumed"
    }


@pytest.mark.parametrize(
    ("path", "phrase"),
    [("riks", "mean 'risk'"), ("drugs:risk", "mean 'drug'"), ("model.x", "Set it whole")],
)
def test_an_override_of_nothing_is_refused(path, phrase):
    with pytest.raises(ScenarioError, match=f"Override {path}: .*{phrase}"):
        documents(TRIAL, {path: 1})
