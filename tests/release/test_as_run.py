"""Scenarios as release 0c2236d ran them, with its presets applied, still give its numbers.

The file has each one's scenario, its table `outcomes` with the mean of three seeded draws, and the
length of each of its tables.
"""

import gzip
import json
from pathlib import Path

import pytest

import model_core
from harness.scenarios import column

RELEASED = json.loads(
    gzip.decompress(Path(__file__).with_name("as-run-0c2236d.json.gz").read_bytes())
)
# The release took a part year of income benefit as paid at mid-year, whatever the waiting period.
CORRECTED = ("cost_short_term_income", "group_risk")
SUMS = ("cost", "cost_aids", "cost_non_aids")


def is_corrected(outcome):
    return outcome.startswith(CORRECTED) or outcome.removesuffix("_share_of_payroll") in SUMS


@pytest.mark.parametrize("name", RELEASED)
def test_it_gives_the_numbers_that_it_gave(name):
    released = RELEASED[name]
    tables = model_core.run(released["scenario"]).tables
    rows = [
        [r[c] for c in ("strategy", "outcome", "value", "mean")] for r in tables["outcomes"].rows()
    ]
    assert [row[:2] for row in rows] == [row[:2] for row in released["outcomes"]]
    has_incomes = released["scenario"]["model"] == "select_population"
    for now, then in zip(rows, released["outcomes"], strict=True):
        if has_incomes and is_corrected(now[1]):
            assert now[2:] == pytest.approx(then[2:], rel=0.02), now
        else:
            assert now[2:] == pytest.approx(then[2:], rel=1e-9), now
    for table, length in released["rows"].items():
        assert len(tables[table]) == length or (table == "timeline" and len(tables[table]) > length)


@pytest.mark.parametrize("name", ["select-company-a", "own-scheme"])
def test_the_short_term_income_is_all_that_moves_a_select_populations_cost(name):
    released = RELEASED[name]
    now = model_core.run(released["scenario"] | {"analysis": {}}).tables["outcomes"]
    cost, income = (column(now, "value", outcome=n) for n in ("cost", "cost_short_term_income"))
    then = {(strategy, outcome): value for strategy, outcome, value, _ in released["outcomes"]}
    rest = [
        then[s, "cost"] - then[s, "cost_short_term_income"] for s in dict.fromkeys(now["strategy"])
    ]
    assert cost - income == pytest.approx(rest, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "own", "user", "number"),
    [
        ("workplace-mining", "start_on_art", "start_tested_share", 0.15),
        ("workplace-mining", "dependant_art", "working_days", 260),
        ("select-company-a", "national_art", "promotion", 0.02),
        ("self-testing-1m", "discount_rate", "diagnosed_fertility_ratio", 0.768),
        ("self-testing-1m", "kit_uptake", "diagnosed_fertility_ratio", 0.768),
    ],
)
def test_a_parameter_with_the_name_of_a_later_input_is_still_the_scenarios_own(
    name, own, user, number
):
    scenario = RELEASED[name]["scenario"] | {"analysis": {}}
    named = scenario | {"parameters": scenario["parameters"] | {own: number, user: own}}
    results = model_core.run(named)
    assert results.tables["outcomes"]["value"] == pytest.approx(
        model_core.run(scenario).tables["outcomes"]["value"], rel=1e-12
    )
    (warning,) = (w for w in results.warnings if "a parameter of your own" in w)
    assert warning in model_core.run(results.scenario).warnings


def test_the_cure_for_such_a_name_has_the_model_read_it():
    given = {"treated": 0.1, "start_on_art": "treated", "start_tested_share": "treated + 0.05"}
    results = model_core.run(
        {"preset": "workplace-mining", "structure": {"years": 1}, "parameters": given}
    )
    opening = column(
        results.tables["timeline"], "value", time=2003, outcome="art_coverage_of_hiv_positive"
    )
    assert opening == pytest.approx(0.1)
