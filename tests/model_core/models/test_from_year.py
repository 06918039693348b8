"""A strategy's `from_year`, and overrides that rewrite the past, in the four published models."""

import numpy as np
import pytest

import model_core
from harness.scenarios import assert_refused, column, workforce
from tests.support.populations import small_population
from tests.support.workplaces import small_workplace

QUIET = {"meant": ["stand_ins"]}
TEAMS = workforce()
STAFF = small_workplace(QUIET, incidence_scale=1)
STAFF["structure"]["years"] = 3
MEMBERS = small_population(QUIET, start_prevalence=0.2)
COUNTRY = {"preset": "self-testing-country", "structure": {"end_year": 2028}} | QUIET

# A scenario, its first year, an override that would reach into the past, and a stock that it moves.
CASES = {
    "health_workforce": (
        TEAMS | {"structure": {"latency_years": 2, "years": 5}},
        0,
        {"new_infections": "new_infections / 2"},
        "patients",
    ),
    "workplace": (
        STAFF,
        2003,
        {"grade_risk": {"by_grade": {"1": 0, "2": 1}}, "incidence_scale": 0.5},
        "hiv_positive",
    ),
    "select_population": (MEMBERS, 2001, {"incidence_scale": 0.5}, "hiv_positive"),
    "self_testing": (COUNTRY, 2026, {"relative_incidence": 0.5}, "plhiv"),
}


def with_strategy(scenario, overrides, **more):
    return scenario | {
        "strategies": [{"name": "own"}, {"name": "new", "parameters": overrides} | more]
    }


def both(results, outcome, table="timeline", **where):
    return [
        column(results.tables[table], "value", strategy=s, outcome=outcome, **where)
        for s in ("own", "new")
    ]


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("model", CASES)
def test_all_is_the_scenarios_own_until_the_year_and_not_after(model, delay):
    scenario, first, overrides, stock = CASES[model]
    results = model_core.run(with_strategy(scenario, overrides, from_year=first + delay))
    assert results.warnings == []
    breakdown = results.tables["breakdown"]
    opened = (breakdown["time"] <= first + delay) & (breakdown["outcome"] == stock)
    own, new = (breakdown["value"][opened & (breakdown["strategy"] == s)] for s in ("own", "new"))
    assert own.any()
    np.testing.assert_allclose(new, own, rtol=1e-12)
    own, new = both(results, stock)
    assert new[-1] < own[-1]


@pytest.mark.parametrize("model", list(CASES)[:3])
def test_an_override_that_changes_the_opening_state_is_warned_of_with_its_cure(model):
    scenario, first, overrides, _ = CASES[model]
    rewriting = with_strategy(scenario, overrides)
    path = next(iter(overrides))
    (warning,) = model_core.run(rewriting).warnings
    assert f"changes the opening state, through '{path}'." in warning
    assert f"'from_year: {first}'" in warning
    assert model_core.run(rewriting | {"meant": ["stand_ins", "opening_state:new"]}).warnings == []
    assert_refused(rewriting | {"strict": True}, f"/strategies/1/parameters/{path}", "opening")


def test_prevention_from_the_start_leaves_a_measured_prevalence_as_it_is():
    halved = {"incidence_scale": 0.5}
    rewritten = both(model_core.run(with_strategy(MEMBERS, halved)), "prevalence", time=2001)
    assert np.ravel(rewritten) == pytest.approx([0.2, 0.1])
    results = model_core.run(with_strategy(MEMBERS, halved, from_year=2001))
    assert np.ravel(both(results, "prevalence", time=2001)) == pytest.approx([0.2, 0.2])
    own, new = both(results, "infections", time=2001)
    assert new == pytest.approx(own / 2, rel=0.02)


@pytest.mark.parametrize("from_year", [0, -5])
def test_halving_infections_from_now_changes_no_need_within_the_latency(from_year):
    scenario = with_strategy(TEAMS, {"new_infections": "new_infections / 2"}, from_year=from_year)
    own, new = both(model_core.run(scenario), "coverage")
    assert (new[:10] == own[:10]).all()
    assert new[10] > own[10]


@pytest.mark.parametrize(
    ("model", "path"),
    [
        ("health_workforce", "initial_teams"),
        ("workplace", "start_prevalence"),
        ("workplace", "start_on_art"),
        ("workplace", "incidence.2003"),
        ("select_population", "start_prevalence"),
        ("select_population", "national_incidence.log_level.1988"),
        ("self_testing", "start_tested_share"),
    ],
)
def test_an_override_that_could_only_act_earlier_is_refused(model, path):
    scenario, first, _, _ = CASES[model]
    overrides = {path: f"{path} * 0.9"}
    pointer = f"/strategies/1/parameters/{path}"
    assert_refused(
        with_strategy(scenario, overrides, from_year=first + 2), pointer, "could only act"
    )


@pytest.mark.parametrize(
    ("offset", "phrase"),
    [(-3, "act from {first}"), (0.5, "act from {second}"), (40, "change none")],
)
@pytest.mark.parametrize("model", CASES)
def test_a_year_that_is_not_one_of_those_run_is_warned_of(model, offset, phrase):
    scenario, first, overrides, _ = CASES[model]
    (warning,) = model_core.run(
        with_strategy(scenario, overrides, from_year=first + offset)
    ).warnings
    assert phrase.format(first=first, second=first + 1) in warning
    assert '"from_year:new"' in warning


def test_a_lead_and_a_later_price_year_carry_no_override_back():
    scenario = small_population(QUIET, {"price_year": 2010}, incidence_lag={"members": -2})
    overrides = {"national_incidence.log_level": -9, "salary_inflation": 0.5}
    results = model_core.run(with_strategy(scenario, overrides, from_year=2002))
    for outcome in ("infections", "payroll"):
        own, new = both(results, outcome)
        assert new[0] == pytest.approx(own[0], rel=1e-12)
        assert new[-1] != pytest.approx(own[-1], rel=0.1)


def test_a_later_programme_is_set_up_when_it_begins():
    costs = {"programme.setup_cost": 70, "programme.yearly_cost": 5}
    results = model_core.run(with_strategy(MEMBERS, costs, from_year=2002))
    assert both(results, "cost_programme")[1].tolist() == [0, 75, 5]


@pytest.mark.parametrize(
    ("scenario", "grades"), [(STAFF, ("1", "2")), (MEMBERS, ("junior", "senior"))]
)
def test_one_rate_of_promotion_may_follow_rates_by_grade(scenario, grades):
    by_grade = {"by_grade": dict(zip(grades, (0.1, 0), strict=True))}
    scenario = scenario | {"parameters": scenario["parameters"] | {"promotion": by_grade}}
    results = model_core.run(with_strategy(scenario, {"promotion": 0.1}, from_year=2003))
    np.testing.assert_allclose(*both(results, "cost"), rtol=1e-12)
