"""One life table in the layouts that people really have. The figures are invented."""

import random

import pandas as pd
import pytest
import xlsxwriter
import xlwt

import model_core
from harness.scenarios import alive_or_dead, assert_refused, faults_of, showing, timeline
from model_core.scenario.tables.bands import band, spans
from tests.support.cures import first_cure, only_warning, quiet, with_fields, words_in

AGES = range(101)


class Lives:
    """Random yearly risks for each sex, in two years. Men's in 2019 are the ones to find."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.risk = {
            (year, sex, age): round(chance.uniform(0.001, 0.2), 6)
            for year in (2018, 2019)
            for sex in ("Male", "Female")
            for age in AGES
        }

    def row(self, age, sex="Male", year=2019):
        """Age, risk and survivors."""
        return [age, self.risk[year, sex, age], 100000 - 900 * age]

    def rows(self, sex="Male", year=2019):
        return [self.row(age, sex, year) for age in AGES]


def text(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows) + "\n"


def csv(rows, separator=",", **fields):
    return {"csv": text(rows, separator)} | fields


def xlsx(folder, rows, **fields):
    with xlsxwriter.Workbook(folder / "life.xlsx") as book:
        book.add_worksheet("Contents").write(0, 0, "Invented life tables")
        sheet = book.add_worksheet("2017-2019")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return {"file": str(folder / "life.xlsx"), "sheet": "2017-2019"} | fields


def xls(folder, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Life")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(str(folder / "life.xls"))
    return {"file": str(folder / "life.xls")}


def ons(lives):
    return [
        ["National Life Tables, Examplia, period expectation of life, 2017-2019"],
        ["This worksheet contains two tables, side by side, with an empty column between."],
        ["Back to contents"],
        ["Males", "", "", "", "Females"],
        ["age", "qx", "lx", "", "age", "qx", "lx"],
        *([*lives.row(age), "", *lives.row(age, "Female")] for age in AGES),
    ]


def older_ons(lives):
    return [
        ["National Life Tables, Examplia"],
        [],
        ["Period expectation of life", "", "", "", "Statistics Office"],
        [],
        ["Age", "Males", "", "", "Females"],
        ["x", "qx", "lx", "", "qx", "lx"],
        *([*lives.row(age), "", *lives.row(age, "Female")[1:]] for age in AGES),
    ]


def hmd(lives):
    lines = [
        "Examplia, Life tables (period 1x1), Males\tLast modified: 01 Jan 2020;  v6 (2017)",
        "",
        "  Year          Age         mx       qx    ax      lx",
    ]
    for year in (2018, 2019):
        for age, risk, alive in lives.rows(year=year):
            label = f"{age}+" if age == 100 else f"{age} "
            lines.append(f"  {year}         {label:>5}   {'.':>8} {risk:8.6f}  0.50 {alive:7}")
    return {"csv": "\r\n".join(lines)}


def cdc(lives, *, age_below=False):
    names = ["Probability of dying between ages x and x + 1", "Number surviving to age x", "Lived"]
    return [
        ["Table 2. Life table for males: Examplia, 2019"],
        ["" if age_below else "Age (years)", *names],
        ["Age (years)" if age_below else "", "qx", "lx", "Lx"],
        *(
            [f"{age}\u2013{age + 1}" if age < 100 else "100 and over", risk, alive, alive - 450]
            for age, risk, alive in lives.rows()
        ),
        ["SOURCE: Invented, National Vital Statistics System, Mortality."],
    ]


def ssa(lives):
    return [
        ["Examplia life table functions and actuarial functions at 2.3 percent interest"],
        ["based on the historical mortality probabilities used in the 2024 Report."],
        ["Males"],
        ["", "", "", "", "", "o"],
        ["Year", "x", "q(x)", "l(x)", "L(x)", "e(x)"],
        *(
            [year, *row, row[2] - 450, 7.5]
            for year in (2018, 2019)
            for row in lives.rows(year=year)
        ),
    ]


def ssa_wide(lives):
    years = ([year, *(row[1] for row in lives.rows(year=year))] for year in (2018, 2019))
    return [["Probabilities of death within one year: males"], ["Year", *AGES], *years]


def long(lives):
    rows = [
        [sex, year, *row[:2]]
        for year in (2018, 2019)
        for sex in ("Male", "Female")
        for row in lives.rows(sex, year)
    ]
    lives.chance.shuffle(rows)
    return [["Sex", "Year", "Age", "qx"], *rows]


HEAD = ["age", "qx", "lx"]
MEN = {"sex": "male", "year": 2019}

# Each gives a table, and what to look up in it, with AGE for the age.
LAYOUTS = {
    "clean": lambda lives, _: (csv([HEAD, *lives.rows()]), "qx, AGE"),
    "falling": lambda lives, _: (csv([HEAD, *lives.rows()[::-1]]), "qx, AGE"),
    "key last": lambda lives, _: (
        csv([HEAD[::-1], *(r[::-1] for r in lives.rows())], key="age"),
        "qx, AGE",
    ),
    "long, by where": lambda lives, _: (csv(long(lives), where=MEN), "qx, AGE"),
    "long, by keys": lambda lives, _: (
        csv(long(lives), ";", key=["sex", "year", "age"]),
        "qx, 'MALE', 2019, AGE",
    ),
    "long, age first": lambda lives, _: (
        csv(long(lives), key=["age", "year", "sex"]),
        'qx, AGE, "2019", "male"',
    ),
    "ONS, by range": lambda lives, folder: (xlsx(folder, ons(lives), range="A5:C106"), "qx, AGE"),
    "ONS, open range": lambda lives, folder: (xlsx(folder, ons(lives), range="$a$5:$c"), "qx, AGE"),
    "ONS, by name": lambda lives, folder: (xlsx(folder, ons(lives)), "males_qx, AGE"),
    "ONS, as CSV": lambda lives, _: (
        csv([['"' + c + '"' if "," in str(c) else c for c in r] for r in ons(lives)]),
        "males_qx, AGE",
    ),
    "older ONS": lambda lives, folder: (xls(folder, older_ons(lives)), "males_qx, AGE"),
    "HMD": lambda lives, _: (hmd(lives) | {"where": {"year": 2019}}, "qx, AGE"),
    "HMD, by keys": lambda lives, _: (hmd(lives) | {"key": ["year", "age"]}, "qx, 2019, AGE"),
    "CDC": lambda lives, folder: (xlsx(folder, cdc(lives)), "qx, AGE"),
    "CDC, age below": lambda lives, folder: (xlsx(folder, cdc(lives, age_below=True)), "qx, AGE"),
    "SSA": lambda lives, _: (csv(ssa(lives), key="x", where={"Year": 2019}), "qx, AGE"),
    "SSA, wide": lambda lives, _: (
        csv(ssa_wide(lives), across="age", where={"year": 2019}),
        "value, AGE",
    ),
    "pandas": lambda lives, _: (
        {"csv": pd.DataFrame(lives.rows(), columns=HEAD).to_csv()},
        "qx, AGE",
    ),
    "pandas, filtered": lambda lives, _: (
        {"csv": pd.DataFrame(lives.rows(), range(7, 108), HEAD).to_csv()},
        "qx, AGE",
    ),
    "R write.csv": lambda lives, _: (
        csv(
            [
                ['""', '"age"', '"qx"', '"lx"'],
                *([f'"{n}"', *r] for n, r in enumerate(lives.rows(), 1)),
            ]
        ),
        "qx, AGE",
    ),
    "R write.table": lambda lives, _: (
        csv(
            [['"age"', '"qx"', '"lx"'], *([f'"{n}"', *r] for n, r in enumerate(lives.rows(), 1))],
            " ",
        ),
        "qx, AGE",
    ),
    "R, by tabs": lambda lives, _: (
        csv([HEAD, *([n, *r] for n, r in enumerate(lives.rows(), 1))], "\t"),
        "qx, AGE",
    ),
    "spaced words": lambda lives, _: (
        csv(
            [
                ["Age group", "Death risk"],
                ["-" * 9] * 2,
                *(r[:2] for r in lives.rows()),
                ["Source: invented in 2019"],
            ],
            "   ",
        ),
        "death_risk, AGE",
    ),
    "stacked, by titles": lambda lives, _: (
        csv(
            [["Women"], HEAD, *lives.rows("Female"), [], ["Men"], HEAD, *lives.rows()],
            where={"section": "men"},
        ),
        "qx, AGE",
    ),
    "years under sexes": lambda lives, _: (
        csv(
            [
                ["", "Men", "", "Women", ""],
                ["Age", 2018, 2019, 2018, 2019],
                *(
                    [a, *(lives.risk[y, s, a] for s in ("Male", "Female") for y in (2018, 2019))]
                    for a in AGES
                ),
            ]
        ),
        "men_2019, AGE",
    ),
    "units, totals and remarks": lambda lives, _: (
        csv(
            [
                HEAD,
                ["years", "a year", 2019],
                *([*r, "smoothed"] if r[0] == 7 else r for r in lives.rows()),
                ["Total", 1, 1],
                ["Note: see 3", " page 4"],
                ["Notes"],
                [1, "Rounded"],
            ]
        ),
        "qx, AGE",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_a_plain_loops_answer_on_random_models(layout, tmp_path):
    for seed in range(4):
        lives = Lives(seed)
        start, cycles = lives.chance.randrange(70), lives.chance.randrange(1, 31)
        table, call = LAYOUTS[layout](lives, tmp_path)
        risk = f"lookup(life.{call.replace('AGE', f'{start} + time')})"
        structure = {"cycles": cycles, "correction": "end"}
        alive, expected = 1, 0
        for age in range(start, start + cycles):
            alive *= 1 - lives.risk[2019, "Male", age]
            expected += alive
        scenario = alive_or_dead(risk, {"life_years": 1}, structure, tables={"life": table})
        assert quiet(scenario) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "table",
    [
        lambda lives, _: hmd(lives),
        lambda lives, _: csv(ssa(lives)),
        lambda lives, _: csv(
            [
                ["Measure", "Period", "Dim1", "Dim2", "qx"],
                *(
                    ["q", 2019, s, f"{a}-{a + 4} years", lives.risk[2019, s, a]]
                    for s in ("Male", "Female")
                    for a in AGES[::5]
                ),
            ]
        ),
        lambda lives, _: csv(
            [["Sex", *HEAD], *([s, *r] for s in ("Male", "Female") for r in lives.rows(s))]
        ),
        lambda lives, _: csv(
            [
                ["Year", "Sex", *HEAD],
                *(
                    [y, s, *r]
                    for y in (2018, 2019)
                    for s in ("Male", "Female")
                    for r in lives.rows(s, y)
                ),
            ]
        ),
        lambda lives, _: csv([HEAD, *lives.rows(), [], HEAD, *lives.rows("Female")]),
        lambda lives, _: csv([["Men"], HEAD, *lives.rows(), ["Women"], *lives.rows("Female")]),
        lambda lives, _: csv([HEAD, *lives.rows(), [], ["item", "price", "doses"], ["pill", 5, 2]]),
        lambda lives, _: csv(
            [[*HEAD, *HEAD], *([*lives.row(a), *lives.row(a, "Female")] for a in AGES)]
        ),
        lambda lives, folder: xlsx(folder, ons(lives)),
    ],
)
def test_a_refusal_gives_the_very_words_to_add(table, tmp_path):
    lives = Lives(1)
    scenario = showing("lookup(life.qx, 60)", tables={"life": table(lives, tmp_path)})
    assert quiet(first_cure(scenario, "life")) == lives.risk[2019, "Male", 60]


def test_the_key_list_that_a_refusal_offers_is_right_too():
    lives = Lives(1)
    scenario = showing("lookup(life.qx, 60)", tables={"life": csv(long(lives))})
    words = words_in(*faults_of(scenario).values())[-1]
    assert words == {"key": ["Sex", "Year", "Age"]}
    cured = showing('lookup(life.qx, "Male", 2019, 60)', tables={"life": csv(long(lives)) | words})
    assert quiet(cured) == lives.risk[2019, "Male", 60]


def test_ages_along_the_top_are_pointed_out():
    scenario = showing("lookup(life.qx, 60)", tables={"life": csv(ssa_wide(Lives(1)))})
    assert_refused(scenario, "/structure/states/0/values/x", "`across: age`", "life.value")


def test_tables_side_by_side_each_have_their_own_key():
    table = {"csv": "Men,,,Women,\nage,risk,,age,risk\n0,1,,1,10\n1,2,,2,20\n2,3,,,"}
    scenario = showing("lookup(t.men_risk, 1) + lookup(t.women_risk, 1)", tables={"t": table})
    assert quiet(scenario) == 12


def test_a_label_in_the_middle_of_its_columns_names_none():
    table = {"csv": ",,Men,,Women\nage,mx,qx,mx,qx\n0,1,2,3,4"}
    assert faults_of(showing("lookup(t.men_mx, 0)", tables={"t": table}))


def test_row_numbers_that_may_be_ages_must_be_settled():
    scenario = showing(
        "lookup(t.female, 1)", tables={"t": {"csv": ",male,female\n0,0.1,0.3\n1,0.2,0.4"}}
    )
    assert quiet(first_cure(scenario, "t")) == 0.4


@pytest.mark.parametrize(
    ("labels", "starts"),
    [
        (["<1", "1-4", "5 \u2013 9", "10 to 14", "15+"], [0, 1, 5, 10, 15]),
        (["Under 50", "50-59 years", "60 years and over"], [0, 50, 60]),
        (["≤40", "41-50", "51-60", ">60"], [0, 41, 51, 61]),
        (["40-50", "50-60", "over 60"], [40, 50, 60]),
        (["[0,5)", "[5,10)", "≥10"], [0, 5, 10]),
        (["2018-19", "2019/20", "2020-2022"], [2018, 2019, 2020]),
    ],
)
def test_a_band_is_read_as_its_lower_end(labels, starts):
    assert [start for start, _ in spans(list(map(band, labels)))] == starts


@pytest.mark.parametrize("cell", ["60-50", "2023-01-04", "Oct-14", "1 month-2 years", "all", "-5"])
def test_other_text_is_no_band(cell):
    assert band(cell) is None


def reading(formula, table, cycles=1, **fields):
    return showing(formula, cycles, tables={"t": {"csv": table} | fields})


def test_a_cell_matters_only_if_it_is_used():
    table = "age,v\n0,1\n1,2\n2,n/a\n3,\n4,#REF!"
    results = model_core.run(reading("interpolate(t.v, time)", table, 2))
    assert list(results.tables["timeline"]["value"]) == [1, 2]
    assert "rows 4 to 6" in results.notes[0]
    assert_refused(
        reading("lookup(t.v, time)", table, 3), "/tables/t/csv", "cycle 2", "Line 4", "'n/a'"
    )
    assert_refused(reading("interpolate(t.v, 1.5)", table), "/tables/t/csv", "Line 4")


def test_beyond():
    table, place = "age,v\n0,1\n1,2", "/structure/states/0/values/x"
    assert timeline(reading("lookup(t.v, time)", table, 2, beyond="refuse")) == [1, 2]
    assert_refused(reading("lookup(t.v, time)", table, 3, beyond="refuse"), place, "last row, 1")
    bands = "age,v\n0-4,1\n5-9,2"
    assert timeline(reading("lookup(t.v, 9.5)", bands, beyond="refuse")) == [2]
    assert_refused(reading("lookup(t.v, 10)", bands, beyond="refuse"), place, "past the table's")
    assert timeline(reading("lookup(t.v, 99)", "age,v\n0-4,1\n5+,2", beyond="refuse")) == [2]


def test_several_keys_step_within_each_other():
    table, key = "a,b,v\n10,0,1\n10,5,2\n20,1,3\n20,2,5", ["a", "b"]
    found = timeline(
        reading("lookup(t.v, 10 + 5 * time, 1 + 2 * time)", table, 3, key=key, beyond="hold")
    )
    assert found == [1, 1, 5]
    assert timeline(reading("interpolate(t.v, 15, 1.5)", table, key=key)) == pytest.approx(
        [(1.3 + 4) / 2]
    )
    assert_refused(
        reading("lookup(t.v, 20, 0)", table, key=key),
        "/structure/states/0/values/x",
        "first row, 1",
    )


@pytest.mark.parametrize(
    ("formula", "fields"),
    [
        ("lookup(t.v, 1)", {"where": {"sex": "male"}}),
        ('lookup(t.v, "male", 1)', {"key": ["sex", "k"]}),
    ],
)
def test_a_row_that_a_mistyped_label_loses_is_warned_of(formula, fields):
    table = "sex,k,v\nMale,0,1\nMael,1,2\nmale,2,3\nMALE,3,4\nFemale,0,9"
    assert "Line 3 of table 't': 'Mael' is not 'male'" in only_warning(
        reading(formula, table, **fields)
    )
    assert quiet(reading(formula, table.replace("Mael", "Male"), **fields)) == 2


def test_a_table_of_labels_alone():
    table = "item,price\nStatin,£120\nTotal,£899\nNB,£1"
    assert (
        quiet(reading('lookup(t.price, "statin") + lookup(t, "total") + lookup(t, "nb")', table))
        == 1020
    )


@pytest.mark.parametrize(
    ("formula", "table", "fields", "pointer", "phrase"),
    [
        (
            "lookup(t.v, 0)",
            "s,k,v\nm,0,1",
            {"where": {"s": "x"}},
            "/where/s",
            "no row has 'x'. It has 'm'",
        ),
        ("lookup(t.v, 0)", "s,k,v\nm,0,1", {"where": {"sx": "m"}}, "/where/sx", "Did you mean 's'"),
        (
            "lookup(t.v, 0)",
            "s,k,v\nm,0,1\n,1,2",
            {"where": {"s": "m"}},
            "/csv",
            "every row's label",
        ),
        ("lookup(t.v, 0)", "k,v\n0,1", {"key": "age"}, "/key", "Unknown column 'age'"),
        ("lookup(t.v, 0)", "k,v\n0,1", {"range": "C9:A4"}, "/range", "A4:C9"),
        ("lookup(t.v, 0)", "k,v\n0,1", {"range": "F4:G9"}, "/csv", "at least one row"),
        ("lookup(t.v, 0)", "k,v\n0-9,1\n5-14,2", {}, "/csv", "overlaps '5-14'"),
        ("lookup(t.v, 0)", "k,v\n0-6 months,1\n1-4 years,2", {}, "/csv", "all in one unit"),
        ("lookup(t.v, 0)", "k,v\na,1\nb,2", {}, "", 'in quotes, as "a"'),
        ("lookup(t.v, 0)", "k  u  v\n0  5  1\n1     2", {}, "/csv", "Line 3 has 2 cells"),
        ("lookup(t.v, 0)", "k,v\n0,1\n#REF!,#REF!", {}, "/csv", "'#REF!'"),
        ("lookup(t.v, 0)", "k,v,note\n0,1,234,why\n1,5,", {}, "/csv", "4 cells"),
    ],
)
def test_what_is_in_doubt_is_refused(formula, table, fields, pointer, phrase):
    assert_refused(reading(formula, table, **fields), f"/tables/t{pointer}", phrase)


def test_a_sheet_that_shows_percentages_holds_shares_already(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["age", "a (%)", "b (%)"])
        sheet.write_row(1, 0, [0, 0.004, 0.4])
        sheet.write(1, 1, 0.004, book.add_format({"num_format": "0.0%"}))
    tables = {"t": {"file": str(tmp_path / "t.xlsx")}}
    assert quiet(showing("lookup(t.a, 0)", tables=tables)) == 0.004
    scenario = showing("lookup(t.b, 0)", tables=tables)
    assert quiet(with_fields(scenario, "t", words_in(only_warning(scenario))[0])) == 0.004


def test_a_row_of_means_is_no_sample():
    drawn = {"p": {"distribution": "samples", "table": "t", "column": "p"}}
    table = {"csv": ",draw,p\n0,1,1\n1,2,3\n2,Total,4"}
    results = model_core.run(showing("p", parameters=drawn, tables={"t": table}))
    assert results.tables["outcomes"]["value"][0] == 2
    assert len(results.notes) == 2
