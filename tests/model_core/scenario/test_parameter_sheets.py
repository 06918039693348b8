"""A sheet of parameters gives what typing them would."""

import pytest

import model_core
from harness.scenarios import as_rows, assert_refused, psa, showing, total
from model_core.presets import load_preset
from model_core.scenario.loading import load_all
from tests.support.cures import only_warning, quiet, silenced

SHEET = """Model inputs (invented)
Parameter;Variable name;Base case;SE;Lower CI;Upper CI;Dist.;Alpha;Beta;Units;Source;Checked by
Risks
Yearly risk;risk;10%;;;;Beta;20;180;a year;Trial, 2019;AB
Effect;rr;0,76;;0,69;0,84;Log-normal;;;;Meta-analysis;
Costs
Drug;cost.drug;£1.400,00;140;;;gamma;;;;Expert opinion;
Visit;cost.visit;£40;-;;;Gamma;25;1,6;;;
Uptake;uptake;0,5;;0,2;0,9;Triangular;;;;;
Both;both;=cost.drug + cost.visit;;;;Fixed;;;;;
Note: all prices are of 2024.
"""
TYPED = {
    "risk": {"distribution": "beta", "alpha": 20, "beta": 180, "value": 0.1},
    "rr": {"distribution": "lognormal", "lower": 0.69, "upper": 0.84, "value": 0.76},
    "cost": {
        "drug": {"distribution": "gamma", "mean": 1400, "sd": 140},
        "visit": {"distribution": "gamma", "shape": 25, "scale": 1.6, "value": 40},
    },
    "uptake": {"distribution": "triangular", "min": 0.2, "mode": 0.5, "max": 0.9, "value": 0.5},
    "both": "cost.drug + cost.visit",
}
FORMULA = "risk * rr * uptake * both"


def from_sheet(text=SHEET, formula=FORMULA, **top):
    return showing(formula, tables={"inputs": {"csv": text}}, parameters_from="inputs") | top


def test_it_gives_the_draws_of_the_typed_parameters():
    read = model_core.run(from_sheet(analysis=psa(20), strict=True))
    typed = model_core.run(showing(FORMULA, parameters=TYPED, analysis=psa(20)))
    assert as_rows(read.tables) == as_rows(typed.tables)
    assert as_rows(model_core.run(read.scenario).tables) == as_rows(typed.tables)
    assert "parameters_from" not in read.scenario
    assert "these columns are passed over: 'Checked by'" in " ".join(read.notes)
    assert "rows 3, 6 and 11 are passed over" in " ".join(read.notes)


def test_descriptions_units_and_sources_reach_the_report():
    results = model_core.run(from_sheet())
    assert "Yearly risk. Unit: a year. Source: Trial, 2019." in results.report()
    bases = [
        results.scenario["sources"][f"parameters.{p}"]["basis"] for p in ("rr", "cost.drug", "both")
    ]
    assert bases == ["published", "assumed", "assumed"]


def test_the_scenarios_own_parameters_go_on_top():
    results = model_core.run(from_sheet(parameters={"rr": 1, "cost": {"visit": 600}}))
    assert results.tables["outcomes"]["value"][0] == pytest.approx(0.1 * 0.5 * 2000)
    assert "Source: Meta-analysis" not in results.report()
    assert quiet(from_sheet(formula="risk * rr * both", parameters={"uptake": None})) > 0


def test_overrides_know_a_sheets_parameters(tmp_path):
    assert quiet(from_sheet(), overrides={"rr": 1}) == pytest.approx(0.1 * 0.5 * 1440)
    with pytest.raises(model_core.ScenarioError, match="Did you mean 'uptake'"):
        model_core.run(from_sheet(), {"uptak": 1})
    (tmp_path / "rows.csv").write_text("Name,RR\na,1\nb,2")
    drafts = load_all([from_sheet()], None, tmp_path / "rows.csv", load_preset)
    assert [total(draft.document) for draft in drafts] == pytest.approx([72, 144])


def test_sheets_lie_over_a_preset():
    tables = {
        name: {"csv": f"name,value\n{row}"}
        for name, row in (("a", "discount_rate,5%"), ("b", "daily_cost.second_line,3.5"))
    }
    read = model_core.run(
        {"preset": "adherence-counselling", "tables": tables, "parameters_from": ["a", "b"]}
    )
    typed = model_core.run(
        "adherence-counselling", {"discount_rate": 0.05, "daily_cost.second_line": 3.5}
    )
    assert as_rows(read.tables) == as_rows(typed.tables)


@pytest.mark.parametrize(
    ("rows", "phrases"),
    [
        ("p,,,", None),
        ("p,,0.1,", ["Line 2", "has no value"]),
        ("p,0.5,,beta", ["Line 2", "alpha and beta; or mean and sd"]),
        ("p,0.5,0.6,beta", ["Line 2", "sd must be below 0.5"]),
        ("p,0.5,0.1,weibull", ["Line 2", "'weibull'"]),
        ("p,1,,\np,2,,", ["Line 3", "given twice", "Line 2"]),
        ("p,2 * q,,", ["Line 2", "Unknown parameter 'q'"]),
        ("p,#REF!,,", ["Line 2", "Mend the sheet's formula"]),
        ("p,0.1-0.2,,", ["Line 2", "a range or a subtraction"]),
        ('p,"1,400",,', ["Line 2", "1.4 or 1400"]),
        (",1,,", ["Line 2", "no name"]),
    ],
)
def test_a_bad_row_is_refused_at_its_row(rows, phrases):
    scenario = from_sheet(f"name,value,se,distribution\n{rows}", "p")
    if phrases:
        assert_refused(scenario, "/tables/inputs/csv", *phrases)
    else:
        assert_refused(scenario, "/structure/states/0/values/x", "Unknown parameter 'p'")


def test_a_table_that_is_no_sheet_of_parameters_is_refused():
    assert_refused(from_sheet("age,risk\n1,2"), "/tables/inputs", "'name' and 'value'")
    assert_refused(from_sheet() | {"parameters_from": "input"}, "/parameters_from", "'inputs'?")


def test_an_error_with_no_distribution_is_warned_of():
    assert "never varied" in only_warning(from_sheet("name,mean,se\np,2,1", "p"))
    assert quiet(from_sheet("name,mean,se,distribution\np,2,1,fixed", "p")) == 2


def test_a_percentage_that_only_its_unit_names_is_warned_of():
    sheet = "name,value,unit\np,3.5,% a year\nq,3.5%,%"
    assert "Divide it by 100" in only_warning(from_sheet(sheet, "p + q"))
    assert quiet(silenced(from_sheet(sheet, "p + q"))) == pytest.approx(3.535)
    assert quiet(from_sheet(sheet, "p / 100 + q")) == pytest.approx(0.07)
