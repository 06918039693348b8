"""Faults in a user's files, which the service finds and the client places."""

from pathlib import Path

import pandas as pd
import pytest

from cohortcast import InputError
from harness.scenarios import drug_trial, showing, years_lived
from harness.services import problem
from tests.support.files import scenario_with, workbook

TRIAL = drug_trial({"type": "projection"})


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


def test_the_service_opens_no_file_that_a_scenario_names(embedded, tmp_path):
    (tmp_path / "t.csv").write_text("k,v\n0,1")
    scenario = showing("lookup(t, 0)", tables={"t": {"file": str(tmp_path / "t.csv")}})
    refusal = problem(embedded.api.post("/v1/validate", json=scenario), 422)
    assert "give the contents" in refusal["detail"]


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


def test_a_table_that_cannot_be_read_is_an_input_error_with_its_place(client):
    with pytest.raises(InputError) as caught:
        client.validate(scenario_with({"file": "none.csv"}))
    (error,) = caught.value.problem["errors"]
    assert (error["place"], error["pointer"]) == ("study/scenario.yaml:3", "/tables/t/file")


def test_a_misspelt_preset_is_not_blamed_on_an_override(client):
    with pytest.raises(InputError, match=r"adherence: /preset: Unknown preset"):
        client.validate("adherence", {"art:discount_rate": 0})


def test_a_table_may_be_a_data_frame(client):
    prices = pd.DataFrame({"year": [0], "price": [4.5]})
    job = client.submit(showing("lookup(t, 0)", tables={"t": prices})).wait()
    assert job.rows("outcomes")[0]["value"] == 4.5
