"""Tables that a program gives as DataFrames, paths and earlier results."""

import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import model_core
from harness.calibrations import fitted, seen, uniform
from harness.scenarios import assert_refused, psa, showing, timeline

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PRICES = pd.DataFrame({"year": [0, 2], "price": [1.5, 4.0]})


def priced(table, column="price"):
    return showing(f"lookup(t.{column}, time)", 3, tables={"t": table})


@pytest.mark.parametrize(
    "table",
    [
        PRICES,
        PRICES.set_index("year"),
        PRICES.set_index("year", drop=False),
        PRICES.set_index("year")["price"],
        PRICES[["price", "year"]].set_index("year", drop=False),
        PRICES.set_axis([0, 2]),
        PRICES.convert_dtypes(),
        PRICES.astype("float32"),
        PRICES.astype("category"),
        PRICES.astype(str).set_axis([" Year", "PRICE"], axis=1),
        PRICES.assign(price=[Decimal("1.5"), Decimal(4)]),
        PRICES.assign(seen=pd.to_datetime(["2020-01-01", None]), top=np.inf, note=[pd.NA, "a"]),
    ],
)
def test_a_frame_is_read_however_it_is_laid_out(table):
    assert timeline(priced(table)) == [1.5, 1.5, 4]


def test_two_rows_of_headings_are_joined_and_true_is_1():
    table = pd.DataFrame({("year", ""): [0, 1], ("male", "ill"): [False, True]})
    assert timeline(priced(table, "male_ill")) == [0, 1, 1]


@given(st.lists(st.floats(-1e15, 1e15), min_size=3, max_size=3))
def test_a_frames_numbers_keep_every_digit_and_can_be_run_again(prices):
    results = model_core.run(priced(pd.DataFrame({"year": range(3), "price": prices})))
    assert timeline(results.scenario) == prices


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA])
def test_a_missing_cell_that_is_used_is_refused(missing):
    table = PRICES.assign(price=[1, missing])
    assert_refused(priced(table), "/tables/t/rows/1", "Row 2", "'price' is empty")


def test_row_numbers_left_by_a_filter_are_left_out_with_a_warning_whose_cure_works():
    men = pd.concat([PRICES * 9, PRICES], ignore_index=True)[2:]
    with pytest.warns(UserWarning, match=r"begins with the column 'year'.*reset_index\(drop=True"):
        assert timeline(priced(men)) == [1.5, 1.5, 4]
    assert timeline(priced(men.reset_index(drop=True))) == [1.5, 1.5, 4]


def test_a_key_in_an_index_with_no_name_is_never_lost_in_silence():
    table = pd.DataFrame({"low": [1, 2], "price": [1.5, 4]}, index=[0, 2])
    with warnings.catch_warnings(record=True, action="always") as caught:
        with pytest.raises(model_core.ScenarioError):
            model_core.run(priced(table))
        assert ("rename_axis" in str(caught[0].message), caught[0].filename) == (True, __file__)
    assert_refused(priced(table.set_axis([0.0, 2.0])), "/tables/t", "rename_axis")
    assert timeline(priced(table.rename_axis("year"))) == [1.5, 1.5, 4]


@pytest.mark.parametrize("names", [[None, None], ["year", None]])
def test_nor_is_one_level_of_an_index(names):
    index = pd.MultiIndex.from_arrays([[0, 2], [60, 70]], names=names)
    table = pd.DataFrame({"low": [0, 2], "price": [1.5, 4]}, index=index)
    with pytest.warns(UserWarning, match=f"A level .* column '{names[0] or 'low'}'.*droplevel"):
        model_core.run(priced(table))
    for cured in (table.rename_axis(["year", "age"]), table.droplevel(1).rename_axis("year")):
        assert timeline(priced(cured)) == [1.5, 1.5, 4]


def test_a_path_is_a_table_in_a_scenario_and_in_an_override(tmp_path):
    PRICES.to_csv(path := tmp_path / "prices.csv", index=False)
    for table in (path, {"file": path}, {"file": str(path)}):
        assert timeline(priced(table)) == [1.5, 1.5, 4]
    for changes in ({"tables.t": path}, {"tables.t.file": path}, {"tables": {"t": PRICES}}):
        scenario = model_core.run(priced({"file": "elsewhere.csv"}), changes).scenario
        assert timeline(scenario) == [1.5, 1.5, 4]


def test_a_posterior_goes_straight_into_a_psa():
    posterior = fitted("p", {"p": uniform(0, 9)}, [seen(2, 0.1)], draws=50).tables["posterior"]
    for table in (posterior, posterior.to_pandas()):
        later = showing("p", tables={"fit": table}, posterior="fit")
        draws = model_core.run(later | {"analysis": psa(50)}).tables["draws"]
        assert draws["x"].tolist() == posterior["p"].tolist()
