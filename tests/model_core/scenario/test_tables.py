import pytest

from harness.scenarios import assert_refused, showing, timeline

ROWS = {"columns": ["age", "rate", "grade"], "rows": [[20, 1, "a"], [22, 5, None], [23, 6, "c"]]}
CSV = {"csv": '\ufeffage, rate,note\r\n20,1,"a, b"\r\n\r\n22, 5e0 ,\r\n23,6,c\r\n'}


@pytest.mark.parametrize("table", [ROWS, CSV])
def test_lookup_takes_the_last_row_at_or_below_its_key(table):
    scenario = showing("lookup(life.rate, 20 + time)", 5, tables={"life": table})
    assert timeline(scenario) == [1, 1, 5, 6, 6]


def test_interpolate_is_linear_and_level_after_the_last_row():
    scenario = showing("interpolate(life.rate, 20 + time)", 5, tables={"life": ROWS})
    assert timeline(scenario) == [1, 3, 5, 6, 6]


def test_a_table_of_two_columns_needs_no_column_name():
    assert timeline(showing("lookup(t, time)", 2, tables={"t": {"csv": "k,v\n0,7\n1,8"}})) == [7, 8]


@pytest.mark.parametrize(
    ("formula", "phrase"),
    [
        ("lookup(life.rate, 19)", "below the table's first row, 20"),
        ("interpolate(life.rate, 19)", "below the table's first row, 20"),
        ("lookup(life.rate, 19) > 0", "below the table's first row, 20"),
        ("lookup(lif.rate, 20)", "Did you mean 'life'?"),
        ("lookup(life.rates, 20)", "Did you mean 'rate'?"),
        ("lookup(life, 20)", "Say which column"),
    ],
)
def test_a_bad_lookup_is_refused(formula, phrase):
    assert_refused(showing(formula, tables={"life": ROWS}), "/structure/states/0/values/x", phrase)


@pytest.mark.parametrize(
    ("table", "pointer", "phrase"),
    [
        ({"csv": "k,v\n-1,1\n\n0,n/a"}, "/csv", "Line 4 of table 't': column 'v' holds 'n/a'"),
        ({"csv": "k,v\n0,"}, "/csv", "is empty"),
        ({"csv": "k,v\n0,1,234"}, "/csv", "3 cells for 2 columns"),
        ({"csv": "k,v\n0,1e999"}, "/csv", "finite"),
        ({"csv": 'k,v\n0,"1'}, "/csv", "Malformed CSV at line 2"),
        ({"csv": "k,v"}, "/csv", "at least one row"),
        ({"csv": "v,v\n0,1"}, "", "More than one column"),
        ({"columns": ["k", "v"], "rows": [[0, 1], [0, 2]]}, "/rows/1", "Keep one row for each key"),
        ({"columns": ["k", "v"], "rows": [[0, True]]}, "/rows/0", "holds true"),
        ({"columns": ["k", "v"]}, "/rows", "missing"),
        ("prices.csv", "", "{file: "),
        ({"file": "prices.csv"}, "/file", "Cannot read prices.csv"),
    ],
)
def test_a_bad_table_is_refused(table, pointer, phrase):
    assert_refused(showing("lookup(t.v, 0)", tables={"t": table}), f"/tables/t{pointer}", phrase)
