"""Scenario files, the tables that they name, and overrides: all that is read before sending."""

import json
from pathlib import Path

import pytest
import xlsxwriter

from cohortcast import InputError
from cohortcast.client.submitting import prepare
from harness.scenarios import drug_trial, showing, timeline, workforce, years_lived
from model_core.presets import load_preset

PRICES = "Année;Prix €\r\n0;1 234,5 €\r\n1;2 €\r\n"
TRIAL = drug_trial({"type": "projection"})


def documents(scenario, overrides=None, table=None):
    return [draft.document for draft in prepare([scenario], overrides, table, load_preset)]


def scenario_with(table, encoding="utf-8"):
    """In another folder than the current one."""
    path = Path("study/scenario.yaml")
    path.parent.mkdir(exist_ok=True)
    scenario = showing("lookup(`t.prix €`, time)", 2, tables={"t": table})
    path.write_text(
        "\n".join(f"{k}: {json.dumps(v, ensure_ascii=False)}" for k, v in scenario.items()),
        encoding,
    )
    return path


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells, 26):
                    if isinstance(cell, str) and cell.startswith("#"):
                        sheet.write_formula(row, column, "=1/0", None, cell.removeprefix("#none"))
                    else:
                        sheet.write(row, column, cell)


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
    ("row", "phrase"),
    [
        ([1, None], "is empty"),
        ([1, "#DIV/0!"], "holds '#DIV/0!'"),
        (["#N/A", "#N/A"], "holds '#N/A'"),
        ([1, "#none"], "holds '#a formula that has not been calculated'"),
        ([1, True], "holds 'True'"),
        ([1, "1,234"], "holds '1,234'. That could be 1.234 or 1234"),
    ],
)
def test_a_bad_cell_is_given_with_file_row_column_and_cause(client, row, phrase):
    path = scenario_with({"file": "book.xlsx"})
    workbook(path.with_name("book.xlsx"), Blank=[], P=[[], ["Year", "Prix €"], [0, 1.5], row])
    with pytest.raises(InputError) as caught:
        client.validate(path)
    assert f"Row 4 of book.xlsx (sheet P): column 'Prix €' {phrase}" in str(caught.value)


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
    with pytest.raises(InputError) as caught:
        documents(path)
    (error,) = caught.value.problem["errors"]
    assert error["place"] == "study/scenario.yaml:3"
    assert phrase in error["detail"]


def test_the_service_opens_no_file_that_a_scenario_names(embedded, tmp_path):
    (tmp_path / "t.csv").write_text("k,v\n0,1")
    scenario = showing("lookup(t, 0)", tables={"t": {"file": str(tmp_path / "t.csv")}})
    assert embedded.api.post("/v1/validate", json=scenario).status_code == 422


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
    with pytest.raises(InputError, match=f"Override {path}: .*{phrase}"):
        documents(TRIAL, {path: 1})


def test_a_table_of_overrides_gives_a_job_for_each_row(client):
    rows = "Offers\n\n Name ;RISK;Drug: Price\n007;50%;1.000,5 €\n\n;same;care * 2\n"
    Path("jobs.csv").write_text(rows, "cp1252")
    batch = client.submit_batch(TRIAL, table="jobs.csv").wait()
    costs = {
        row["name"]: row["value"] for row in batch.rows("outcomes", strategy="drug", outcome="cost")
    }
    assert costs == pytest.approx(
        {"007": 1100.5 * years_lived(0.3), "row 6": 300 * years_lived(0.12)}
    )


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        ("care;risk\n1;0\n2;", "Row 3 of jobs.csv: column 'risk' is empty"),
        ("care;risk\n1,234;0", "Row 2 of jobs.csv: column 'care' holds '1,234'. That could be"),
        ("care;risk\n1;#N/A", "Row 2 of jobs.csv: column 'risk' holds '#N/A'"),
        ("Care;risk\n1;0\ntbc;0", "Row 3 of jobs.csv, column 'Care': /parameters/care: Unknown"),
        ("care;risk\n1;2\n2;2", "Row 2 of jobs.csv and 1 more: /structure/"),
        ("care;CARE\n1;2", "More than one column of jobs.csv sets 'care'"),
    ],
)
def test_a_fault_in_a_table_of_overrides_is_given_with_its_row(client, rows, phrase):
    Path("jobs.csv").write_text(rows)
    with pytest.raises(InputError) as caught:
        client.submit_batch(TRIAL, table="jobs.csv")
    assert phrase in str(caught.value)
