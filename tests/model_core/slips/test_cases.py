"""Small invented models of the kinds that users bring, each with its right answer."""

from pathlib import Path

import pytest
from ruamel.yaml import YAML

import model_core
from harness.scenarios import assert_refused, faults_of, psa
from model_core.reporting.presentations.registry import finding
from tests.support.cures import first_cure, only_warning, quiet, silenced, with_fields, words_in
from tests.support.reports import finished

CASES = Path(__file__).with_name("cases")


def case(folder, file="scenario.yaml"):
    scenario = YAML(typ="safe").load(CASES / folder / file)
    for table in scenario.get("tables", {}).values():
        table["file"] = str(CASES / folder / table["file"])
    return scenario


def about(value):
    """To the digits given."""
    return pytest.approx(value, abs=0.51 * 10.0 ** -len(repr(value).partition(".")[2]))


def first(scenario):
    return model_core.run(scenario).tables["outcomes"]["value"][0]


def icer(scenario):
    return model_core.run(scenario).tables["icer"]["icer"][1]


def with_risk(scenario, formula):
    scenario["structure"]["transitions"][0]["probability"] = formula
    return scenario


@pytest.mark.parametrize(
    ("folder", "file", "value"),
    [
        ("monthly-lookup", "scenario.yaml", 23.179189),
        ("generalised-gamma", "scenario.yaml", 22.44152),
        ("life-bands", "scenario.yaml", 4.815841),
        ("notes-and-units", "scenario.yaml", 31.59),
        ("discount-schedule", "scenario.yaml", 25801.87),
        ("survival-tail", "scenario.yaml", 1.770119),
        ("covariance", "scenario.yaml", 3.892788),
        ("covariance", "rounded.yaml", 3.892788),
        ("other-tools-words", "ifelse.yaml", 0.5 + 0.9 + 0.81 + 0.648 + 0.5184 + 0.41472 / 2),
    ],
)
def test_it_is_right_as_it_stands(folder, file, value):
    assert quiet(CASES / folder / file) == pytest.approx(value, abs=0.005 if value > 31 else 6e-7)


def test_fewer_dalys_are_better():
    quiet(case("dalys"))
    assert icer(case("dalys")) == about(3781)


def test_the_tornado_speaks_of_the_choice_among_all_strategies():
    scenario = case("tornado-finding")
    quiet(scenario)
    text = finding(finished(scenario))[0]
    assert "Which of the 3 strategies is the best value changes within the range of" in text
    changing = text.partition("within the range of ")[2].partition(". ")[0]
    assert {"rr", "rr_hi"} <= set(changing.replace(" and ", ", ").split(", "))
    assert "rr_hi matters most" in text
    assert "“Statin” at the high end of rr_hi" in text


def test_no_draw_is_dropped_for_a_tail_that_nobody_reaches():
    results = model_core.run(case("survival-tail", "psa.yaml"))
    assert (results.warnings, len(results.tables["draws"])) == ([], 2000)


def test_what_is_passed_over_is_noted_and_reaches_the_report():
    results = model_core.run(case("notes-and-units"))
    for phrase in (
        "row 2 is passed over as units",
        "row 8 is passed over as a footnote",
        "Remarks",
    ):
        assert any(phrase in note for note in results.notes)
        assert phrase in results.report()


def test_outcome_typo():
    scenario = case("outcome-typo")
    assert icer(scenario) == about(11708)
    assert "'stroke' has a value for 'qaly'" in only_warning(scenario)
    quiet(silenced(scenario))
    values = scenario["structure"]["states"][1]["values"]
    values["qalys"] = values.pop("qaly")
    quiet(scenario)
    assert icer(scenario) == about(35123)


def test_effect_not_discounted():
    scenario = case("effect-not-discounted")
    for words, value in zip(words_in(only_warning(scenario)), [35123, 18790], strict=True):
        cured = case("effect-not-discounted")
        cured["structure"]["discount"] |= words
        quiet(cured)
        assert icer(cured) == about(value)


def test_id_first():
    scenario = case("id-first")
    assert first(scenario) == about(13.03)
    cure, meant = words_in(only_warning(scenario))
    assert quiet(with_fields(scenario, "life", cure)) == about(31.59)
    assert quiet(with_fields(scenario, "life", meant | {"beyond": "hold"})) == about(13.03)


def test_percent_header():
    scenario = with_fields(case("percent-header"), "life", {"beyond": "hold"})
    cure, meant = words_in(only_warning(scenario))

    def years(young, old):
        alive = [(1 - young) ** min(n, 10) * (1 - old) ** max(n - 10, 0) for n in range(41)]
        return pytest.approx(sum(alive) - (alive[0] + alive[-1]) / 2)

    assert first(scenario) == years(0.4, 0.9)
    assert quiet(with_fields(scenario, "life", cure)) == years(0.004, 0.009)
    assert quiet(with_fields(scenario, "life", meant)) == years(0.4, 0.9)
    assert quiet(with_risk(scenario, "q / 100")) == years(0.004, 0.009)


def test_one_off_cost():
    scenario = case("one-off-cost")
    assert "structure.initial_values" in only_warning(scenario)
    assert quiet(silenced(scenario)) == 4000
    del scenario["structure"]["states"][0]["values"]
    scenario["structure"]["initial_values"] = {"cost": 8000}
    assert quiet(scenario) == 8000


def test_short_tunnel():
    scenario = case("short-tunnel")
    assert "Remove `tunnel`, or set it to 5" in only_warning(scenario)
    assert quiet(silenced(scenario)) == 18000
    for tunnel in (5, None):
        assert quiet(scenario, overrides={"structure.states.treated.tunnel": tunnel}) == 3600


def test_series_outside_the_years_run():
    scenario = case("series-no-start-year")
    assert "start_year to the year of time 0, such as 2025" in only_warning(scenario)
    assert quiet(silenced(scenario)) == 1000
    assert quiet(scenario, overrides={"structure.start_year": 2025}) == pytest.approx(370)


def test_past_last_row():
    scenario = case("past-last-row")
    warning = only_warning(scenario)
    assert "at min(age, 99) + 1 to those at min(age, 99)" in warning
    assert quiet(with_fields(scenario, "life", *words_in(warning))) == about(5.999796)
    cure = "1 - lookup(life.lx, min(90 + time, 99) + 1) / lookup(life.lx, min(90 + time, 99))"
    assert quiet(with_risk(scenario, cure)) == about(4.632607)


def test_rates_in_the_first_year():
    scenario = case("rates-first-year")
    assert "about 18 months" in (warning := only_warning(scenario))
    assert quiet(silenced(scenario)) == about(10.692407)
    assert "state_cycle * cycle_length < 1" in warning
    scenario["structure"] |= {"cycles": 30 * 52, "cycle_length": "1 / 52"}
    scenario["structure"]["transitions"][1]["rate"] = (
        "where(state_cycle * cycle_length < 1, 0.7, 0.05)"
    )
    assert quiet(scenario) == pytest.approx(12.540304, rel=0.005)


@pytest.mark.parametrize(
    "folder", ["life-stacked", "life-year-first", "life-side-by-side", "life-spaces"]
)
def test_a_life_table_is_refused_with_the_words_that_make_it_right(folder):
    assert quiet(first_cure(case(folder), "life")) == about(4.888455)


def test_two_keys():
    assert quiet(first_cure(case("two-keys"), "by_age")) == pytest.approx(1.41)


def test_parameter_sheet():
    scenario = case("parameter-sheet")
    (message,) = faults_of(scenario).values()
    assert "write risk alone" in message
    assert quiet(with_risk(scenario, "risk") | words_in(message)[0]) == about(3.890345)


def test_the_sheets_of_one_workbook():
    book = str(CASES / "tornado-finding" / "inputs.xlsx")
    scenario = case("tornado-finding") | {"analysis": psa(50)}
    typed = model_core.run(scenario)

    scenario["tables"] = {
        "life": {"file": book, "sheet": "Life long", "key": ["sex", "age"]},
        "inputs": {"file": book, "sheet": "Parameters"},
    }
    for name in ("p_mi", "p_stroke", "c_mi", "male"):
        del scenario["parameters"][name]
    scenario["parameters"]["q"] = 'lookup(life.qx, "male", age)'
    read = model_core.run(scenario | {"parameters_from": "inputs", "strict": True})
    assert list(read.tables["draws"].rows()) == list(typed.tables["draws"].rows())
    assert "Annual risk of MI. Source: QRISK3." in read.report()

    states = [{"name": "Well", "initial": 1, "values": {"life_years": 1}}]
    states += [{"name": "Post MI", "values": {"life_years": 1}}, {"name": "Dead"}]
    structure = {"cycles": 2, "correction": "end", "states": states, "transitions": {"matrix": "m"}}
    tables = {"m": {"file": book, "sheet": "Matrix"}}
    years = quiet({"model": "markov", "tables": tables, "structure": structure})
    assert years == pytest.approx(0.99 + 0.97 * 0.99 + 0.02 * 0.9)


def test_certain_death():
    scenario = case("certain-death")
    assert_refused(scenario, "/structure/transitions/0/rate", "min(p, 0.999999999)")
    cure = "probability_to_rate(min(lookup(life.qx, 97 + time), 0.999999999), 1)"
    assert quiet(scenario, overrides={"structure.transitions.0.rate": cure}) == about(2.11625)


def test_distribution_forms():
    scenario = case("distribution-forms")
    assert_refused(scenario, "/parameters/sensitivity", "an 'upper' of 1", "uniform")
    scenario["parameters"]["sensitivity"] = {"distribution": "uniform", "min": 0.9, "max": 1}
    alive = [(1 - 0.1 * 0.6 * 0.95) ** n for n in range(6)]
    years = sum(alive) - (alive[0] + alive[-1]) / 2
    assert quiet(scenario, "cost") == pytest.approx(4000 * years)
    assert quiet(scenario, "qalys") == pytest.approx(0.95 * years)


def test_heemods_clock():
    scenario = case("other-tools-words")
    assert_refused(scenario, "/structure/states/1/values/cost", "Write (cycle + 1)")
    values = scenario["structure"]["states"][1]["values"]
    values["cost"] = values["cost"].replace("markov_cycle", "(cycle + 1)")
    assert quiet(scenario) == pytest.approx(904.9)
