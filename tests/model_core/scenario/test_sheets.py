"""Tables as people save them give the clean table's numbers, or say what is in doubt."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import model_core
from harness.scenarios import as_rows, assert_refused, draws_of, example, showing, timeline
from model_core.presets import load_preset
from model_core.scenario.tables.numerals import numeral
from model_core.study import prepare

PRICES = [1234.5, 0.125, 2000]
FORMS = {
    "clean": "year,unit_price\n0,1234.5\n1,0.125\n2,2000\n",
    "byte-order mark": "\ufeffyear,unit_price\n0,1234.5\n1,0.125\n2,2000",
    "Windows line ends": "year,unit_price\r\n0,1234.5\r\n1,0.125\r\n2,2000\r\n",
    "doubled line ends": "year,unit_price\r\r\n0,1234.5\r\r\n1,0.125\r\r\n2,2000\r\r\n",
    "old Mac line ends": "year,unit_price\r0,1234.5\r1,0.125\r2,2000\r",
    "semicolons": "year;unit_price\n0;1234.5\n1;0.125\n2;2000",
    "tabs": "year\tunit_price\n0\t1234.5\n1\t0.125\n2\t2000",
    "declared separator": "sep=|\nyear|unit_price\n0|1234.5\n1|0.125\n2|2000",
    "decimal commas": "year;unit_price\n0,0;1234,5\n1,0;0,125\n2,0;2000,0",
    "quoted decimal commas": 'year,unit_price\n0,"1234,5"\n1,"0,125"\n2,2000',
    "commas in thousands": 'year,unit_price\n0,"1,234.5"\n1,0.125\n2,"2,000"',
    "points in thousands": "year;unit_price\n0;1.234,5\n1;0,125\n2;2.000",
    "spaces in thousands": "year;unit_price\n0;1\u00a0234,5\n1;0,125\n2;2\u202f000",
    "apostrophes in thousands": "year;unit_price\n0;1'234.5\n1;0.125\n2;2\u2019000",
    "percentages": "year,unit_price\n0,123450%\n1,12.5 %\n2,200000%",
    "dollars": 'year,unit_price\n0," $1,234.50 "\n1,$0.125\n2,"$2,000"',
    "euros": "year;unit_price\n0;1.234,50 €\n1;0,125 €\n2;2.000 €",
    "rand": "year\tunit_price\n0\tR 1 234,50\n1\tR0,125\n2\tR 2 000",
    "title": "Prices\nyear,unit_price\n0,1234.5\n1,0.125\n2,2000",
    "padded titles": "Prices;\n2024;\n;\nyear;unit_price\n0;1234,5\n1;0,125\n2;2000",
    "title with commas": "Prices, Cape Town, by year\n\nyear,unit_price\n0,1234.5\n1,0.125\n2,2000",
    "title with a semicolon": "Prices; draft\nyear,unit_price\n0,1234.5\n1,0.125\n2,2000",
    "empty rows": "\n\nyear,unit_price\n\n0,1234.5\n,\n1,0.125\n \n2,2000\n,\n,\n",
    "empty columns": ",year,,unit_price,\n,0,,1234.5,\n,1,,0.125,\n,2,,2000,",
    "a separator at each end": "year,unit_price\n0,1234.5,\n1,0.125,\n2,2000,",
    "notes": "year,unit_price,note\n0,1234.5,WHO; 2019\n1,0.125,a; b\n2,2000",
    "columns parted by spaces": "year  unit_price\n0 1234,5\n1    0,125\n2 2000",
    "a year among the headings": "year,unit price,2020\n0,1 234.5,1\n1,0.125,1\n2,2 000,1",
    "spaces and capitals": ' YEAR , "Unit\n Price"\n 0 , 1234.5 \n1,0.125\u00a0\n2,2000',
}


def lookup(**table):
    return showing("lookup(prices.unit_price, time)", 3, tables={"prices": table})


@pytest.mark.parametrize("form", FORMS)
def test_csv_gives_the_clean_tables_numbers(form):
    assert timeline(lookup(csv=FORMS[form])) == PRICES


def test_a_sheets_numbers_say_nothing_of_its_text():
    cells = [["Prices"], [], [None, "Year", "Unit price"], ["", 0, 1.234], ["", "1", "1,234"]]
    assert_refused(lookup(cells=cells), "/tables/prices/cells", "Row 5", "1.234 or 1234")
    assert timeline(lookup(cells=[*cells, ["", 2, "0,5"]])) == [1.234, 1.234, 0.5]


@pytest.mark.parametrize(
    ("table", "value"),
    [
        ({"csv": "year,unit_price\n0,1.234"}, 1.234),
        ({"csv": 'year,unit_price,other\n0,"1,234",0.5'}, 1234),
        ({"csv": "year;unit_price;other\n0;1,234;0,5"}, 1.234),
        ({"csv": "year;unit_price;other\n0;1.234;0,5"}, 1234),
        ({"csv": "year;unit_price\n0;1,234", "decimal": ","}, 1.234),
        ({"csv": "year;unit_price\n0;1,234", "decimal": "."}, 1234),
    ],
)
def test_what_settles_a_number(table, value):
    assert timeline(lookup(**table))[0] == value


@pytest.mark.parametrize(
    ("rows", "phrases"),
    [
        (',unit_price\n0,"1,234"', ["Row 3", "holds '1,234'", "1.234 or 1234", "decimal"]),
        (";unit_price\n0;1,234", ["Row 3", "1.234 or 1234"]),
        ("\tunit_price\n0\t1.234", ["Row 3", "1.234 or 1234"]),
        (',unit_price,note\n0,1.234,"1,2"', ["Row 3", "1.234 or 1234"]),
        (";unit_price;a;b\n0;1,234;0.5;0,5", ["Row 3", "1.234 or 1234"]),
        (";unit_price\n0;1.5\n\n1;2,5", ["Row 5", "decimal mark is '.'"]),
        (",unit_price\n0,$5\n1,€6", ["Row 4", "one unit"]),
        (",unit_price\n0,5%\n1,7", ["Row 4", "percentages"]),
        (",unit_price\n0,1\n1,", ["Row 4", "is empty"]),
        (",unit_price\n0,#DIV/0!", ["Row 3", "holds '#DIV/0!'"]),
        (',unit_price,note\n0,1,"a\nb"\n1,n/a,', ["Row 4", "holds 'n/a'"]),
    ],
)
def test_doubt_is_refused_with_file_row_column_and_cause(rows, phrases):
    scenario = lookup(csv=f"Prices\nyear{rows}", origin="prices.csv")
    assert_refused(scenario, "/tables/prices/csv", "of prices.csv: column 'unit_price'", *phrases)


@pytest.mark.parametrize(
    ("text", "field", "phrase"),
    [
        ("0,7\n1,8", "/csv", "Put a name above each column"),
        ("k,v,note\n0,1,234,\n1,5,", "/csv", "4 cells for 3 columns"),
        ('"",k,v\n1,20,7', "", "is its key, but has no name"),
        ("k,v\n0,1\n\nk,v\n0,2", "/csv", "`range: A1:B3`, or `range: A4:B`"),
        ("k,v\n0,1\n1O,2", "/csv", "Line 3"),
    ],
)
def test_no_row_or_column_is_passed_over_in_silence(text, field, phrase):
    scenario = showing("lookup(t.v, 20)", tables={"t": {"csv": text}})
    assert_refused(scenario, f"/tables/t{field}", phrase)


def test_columns_that_differ_only_in_case_are_told_apart():
    tables = {"t": {"csv": "k,Rate,rate\n0,1,2"}}
    assert timeline(showing("lookup(t.Rate, 0) + 10 * lookup(t.rate, 0)", tables=tables)) == [21]
    assert_refused(
        showing("lookup(t.RATE, 0)", tables=tables), "/structure/states/0/values/x", "any of"
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(1,200.50)", -1200.5),
        ("-$5", -5),
        ("$ (5)", -5),
        ("\u22120,5", -0.5),
        ("1,23,456", 123456),
        ("1,5E-03", 0.0015),
        ("1.234e3", 1234),
        (".5", 0.5),
        ("5.", 5),
        ("0.7%", 0.007),
        ("USD 12", 12),
    ],
)
def test_a_number_has_one_reading(text, value):
    assert set(numeral(text).values.values()) == {value}


@pytest.mark.parametrize(
    "text",
    [
        *["-", ".", "1,23,4", "1.2.2020", "12 34", "5 M$", "5k", "50¢", "$5%", "(5", "--5"],
        *["20-29", "65+", "<5", "5¹", "1e999", "NaN", "1_000", "1.5.000"],
    ],
)
def test_other_text_is_no_number(text):
    assert numeral(text) is None


@pytest.mark.parametrize(("gap", "mark"), [(",", "."), (".", ","), (" ", ","), ("", ",")])
def test_any_number_that_is_written_out_comes_back(gap, mark):
    chance = random.Random(9)
    for _ in range(500):
        places = chance.randrange(6)
        value = round(chance.uniform(-1, 1) * 10 ** chance.randrange(9), places)
        text = f"{value:,.{places}f}".translate({ord(","): gap, ord("."): mark})
        assert numeral(text).values[mark] == value, text


@given(
    st.decimals(-(10**12), 10**12, places=6).map(float),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), (" ", "."), ("", ",")]),
    st.sampled_from(["{}", " {} ", "{} €", "R {}"]),
)
def test_so_does_any_number_with_a_currency(value, marks, form):
    gap, mark = marks
    text = form.format(f"{value:,.6f}".translate({ord(","): gap, ord("."): mark}))
    assert numeral(text).values[mark] == value


@pytest.mark.parametrize(
    "text",
    ["Draws\n\n Unit Cost\n1,5\n2,25", "Unit_Cost\n1.500\n2.250", "n;UNIT COST\n1;1,5\n2;2,25"],
)
def test_samples_are_read_in_the_same_way(text):
    drawn = {"a": {"distribution": "samples", "table": "t", "column": "unit_cost"}}
    np.testing.assert_equal(draws_of(drawn, 2, tables={"t": {"csv": text}})["a"], [1.5, 2.25])


def test_headers_and_labels_of_strata_may_have_any_case_and_spacing():
    clean = example("workplace/own-workforce") | {"analysis": {"type": "projection"}}
    clean["structure"]["years"] = 2
    text = clean["tables"]["workforce"]["csv"].title().replace("_", " ").replace("-", " \u2013 ")
    saved = {"workforce": {"csv": "Staff\n" + text.replace(",", " ; ").replace(".", ",")}}
    tables = model_core.run(clean | {"tables": saved}).tables
    assert as_rows(tables) == as_rows(model_core.run(clean).tables)


@pytest.mark.parametrize("name", ["workplace-mining", "select-company-a"])
def test_a_presets_tables_may_be_in_capitals(name):
    def shouted(table):
        rows = [table["columns"], *table["rows"]] if "rows" in table else []
        text = table.get("csv") or "\n".join(",".join(map(str, row)) for row in rows)
        return {"csv": text.upper().replace("_", " ")}

    def outcomes(**changes):
        return prepare({"preset": name} | changes).analysis.model.base_case.outcomes

    tables = {key: shouted(table) for key, table in load_preset(name)["tables"].items()}
    np.testing.assert_equal(outcomes(tables=tables), outcomes())
