import random
from functools import cache

import numpy as np
import pytest

import model_core
from harness.plain import health_workforce as plain_workforce
from harness.scenarios import assert_refused, column, psa, timeline, total, workforce

SEEDS = range(25)


def random_parameters(rng):
    between = rng.uniform
    return {
        "initial_teams": between(0, 2000),
        "initial_team_prevalence": between(0, 1),
        "initial_team_need": between(0, 1),
        "inflow": between(1, 1500),
        "emigration": between(0, 0.4),
        "work_lifetime": between(2, 20),
        "hiv_incidence": between(0, 0.5),
        "team_art_coverage": between(0, 1),
        "team_treated_mortality": between(0.05, 0.6),
        "team_untreated_mortality": between(0.05, 0.6),
        "initial_patients": between(1, 5e6),
        "new_infections": between(1e4, 2e6),
        "general_mortality": between(0, 0.2),
        "treated_mortality": between(0.05, 0.5),
        "untreated_mortality": between(0.05, 1),
        "patients_per_team": between(100, 2000),
        "target_coverage": between(0, 1),
        "discount_rate": between(0, 0.1),
        "staff_per_team": {name: between(0, 5) for name in ("doctors", "nurses", "pharmacy_staff")},
        "unit_cost": {name: between(0, 1000) for name in ("training", "team", "treatment")},
    }


def random_structure(rng, years):
    return {
        "years": years,
        "latency_years": rng.randint(1, 12),
        "feedback": rng.random() < 0.8,
        "team_coverage": rng.choice(["fixed", "population"]),
        "new_teams_treat": rng.choice(["same_year", "next_year"]),
    }


def tables_of(parameters, structure):
    scenario = {"model": "health_workforce", "parameters": parameters, "structure": structure}
    return model_core.run(scenario).tables


def outcomes_of(tables):
    return dict(zip(tables["outcomes"]["outcome"], tables["outcomes"]["value"], strict=True))


def blended(first, last, how):
    if isinstance(first, dict):
        return {name: blended(first[name], last[name], how) for name in first}
    return how(first, last)


@cache
def changing(seed):
    """A run in which every input moves in a line from 1995 to 2008, with what the loop needs."""
    rng = random.Random(seed)
    ends, structure = (random_parameters(rng), random_parameters(rng)), random_structure(rng, 12)
    series = blended(*ends, lambda a, b: {"by_year": {"1995": a, "2008": b}})

    @cache
    def inputs_in(year):
        share = min(max((year + 5) / 13, 0), 1)
        return plain_workforce.flat(blended(*ends, lambda a, b: a + share * (b - a)))

    return tables_of(series, structure | {"start_year": 2000}), inputs_in, structure


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_a_plain_loop(seed):
    tables, inputs_in, structure = changing(seed)
    years, totals = plain_workforce.project(
        inputs_in,
        structure["years"],
        structure["latency_years"],
        feedback=structure["feedback"],
        linked=structure["team_coverage"] == "population",
        same_year=structure["new_teams_treat"] == "same_year",
    )
    for name in years[0]:
        expected = [stocks[name] for stocks in years]
        assert column(tables["timeline"], "value", outcome=name) == pytest.approx(expected, 1e-9)
    expected = years[-1] | totals
    assert {name: outcomes_of(tables)[name] for name in expected} == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_teams_and_patients_are_conserved(seed):
    tables, _, _ = changing(seed)
    for names in (("teams", "new_teams", "teams_lost"), ("patients", "new_patients", "deaths")):
        stock, arrivals, exits = (column(tables["timeline"], "value", outcome=n) for n in names)
        assert stock[:-1] + arrivals - exits == pytest.approx(stock[1:], 1e-12)
        by_state = column(tables["breakdown"], "value", outcome=names[0]).reshape(len(stock), -1)
        assert by_state.min() >= 0
        assert by_state.sum(axis=1) == pytest.approx(stock, 1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_run_reaches_the_closed_form(seed):
    rng = random.Random(seed)
    parameters = random_parameters(rng)
    parameters["emigration"] = {"by_year": {"0": 0.3, "20": parameters["emigration"]}}
    outcomes = outcomes_of(tables_of(parameters, random_structure(rng, 600)))
    settled = {n.removeprefix("steady_state_"): v for n, v in outcomes.items() if "steady" in n}
    assert len(settled) == 11
    assert {name: outcomes[name] for name in settled} == pytest.approx(settled, 1e-9)


def test_the_steady_state_takes_a_series_last_value_even_beyond_the_horizon():
    late = workforce({"emigration": {"by_year": {"30": 0.09, "40": 0}}})
    assert total(late, "teams") == total(workforce(), "teams")
    assert total(late, "steady_state_teams") == total(
        workforce({"emigration": 0}), "steady_state_teams"
    )


def test_infections_that_are_prevented_are_missed_one_latency_later():
    stopped = {"by_year": {"1": 1000, "2": 0}, "interpolation": "step"}
    scenario = workforce({"new_infections": stopped, "general_mortality": 0}, {"latency_years": 3})
    assert timeline(scenario, "new_patients") == [1000] * 4 + [0] * 6


def test_each_draw_and_strategy_of_a_batch_equals_its_own_run():
    strategies = [{"name": "a"}, {"name": "b", "parameters": {"emigration": "emigration / 2"}}]
    uncertain = {"emigration": {"distribution": "uniform", "min": 0, "max": 0.5}}
    linked = {"team_coverage": "population"}
    scenario = workforce(uncertain, linked, strategies=strategies, analysis=psa(3))
    tables = model_core.run(scenario).tables
    drawn = list(tables["parameter_draws"].rows())[2]
    alone = {path: drawn[path] for path in list(drawn)[1:]} | {
        "emigration": drawn["emigration"] / 2
    }
    expected = outcomes_of(model_core.run(workforce(alone, linked)).tables)
    assert list(tables["draws"].rows())[-1] == pytest.approx(
        {"draw": 3, "strategy": "b"} | expected
    )


def test_a_timelines_mean_is_of_all_draws():
    tables = model_core.run(workforce(analysis=psa(2500))).tables
    for name in ("patients", "teams"):
        means = column(tables["timeline"], "mean", outcome=name)
        assert means[-1] == pytest.approx(tables["draws"][name].mean())


def test_there_is_a_cost_and_a_cadre_only_where_its_inputs_are_given():
    bare = model_core.run(workforce({"staff_per_team": None})).tables
    assert not {"cost", "nurses_needed"} & set(bare["outcomes"]["outcome"])
    assert "icer" not in bare
    assert total(workforce({"unit_cost.training": 10, "inflow": 7}), "cost") == 700


@pytest.mark.parametrize(
    ("parameters", "pointer", "phrase"),
    [
        ({"hiv_incidence": 4.21}, "hiv_incidence", "'hiv_incidence' is 4.21. A probability must"),
        ({"inflow": -1}, "inflow", "'inflow' is -1"),
        ({"work_lifetime": 0}, "work_lifetime", "between 1 and"),
        ({"inflow": None}, "inflow", "'inflow' is missing"),
        ({"emmigration": 0}, "emmigration", "Did you mean 'emigration'?"),
        ({"emigration": 0.78}, "emigration", "0.78 and 'team_untreated_mortality' is 0.23"),
        ({"work_lifetime": 1}, "emigration", "sum to 1.09: 'emigration' is 0.09 and 1 / 'work_l"),
        ({"emigration": {"by_year": {"0": 0, "10": 0.9}}}, "emigration", "'base' in year 9, the"),
        ({"emigration": {"by_year": {"20": 0, "30": 0.9}}}, "emigration", "in the long run"),
    ],
)
def test_a_bad_input_is_named(parameters, pointer, phrase):
    assert_refused(workforce(parameters), f"/parameters/{pointer}", phrase)


def test_exits_that_a_strategy_takes_above_1_point_at_its_override():
    strategies = [{"name": "a"}, {"name": "b", "parameters": {"team_treated_mortality": 0.95}}]
    pointer = "/strategies/1/parameters/team_treated_mortality"
    assert_refused(workforce(strategies=strategies), pointer, "'b'", "teams on ART sum to 1.04")


def test_a_coverage_of_teams_that_the_switch_overrules_is_warned_of():
    linked = {"team_coverage": "population"}
    (warning,) = model_core.run(workforce({}, linked)).warnings
    assert "'team_art_coverage' has no effect" in warning
    assert model_core.run(workforce({"team_art_coverage": None}, linked)).warnings == []


def test_patients_who_never_die_have_no_steady_state_but_their_teams_do():
    results = model_core.run(workforce({"untreated_mortality": 0}))
    outcomes = {row["outcome"]: row["value"] for row in results.tables["outcomes"].rows()}
    assert outcomes["steady_state_patients"] is outcomes["steady_state_coverage"] is None
    assert outcomes["steady_state_teams"] > 0
    (warning,) = results.warnings
    assert "null in the base case of 'base': 'steady_state_patients'" in warning
    assert warning.count("There is no steady state") == 1


def test_no_deaths_on_art_still_settle_while_some_go_untreated():
    scenario = workforce({"treated_mortality": 0}, {"years": 400, "team_coverage": "population"})
    outcomes = outcomes_of(model_core.run(scenario).tables)
    assert outcomes["steady_state_patients"] == pytest.approx(outcomes["patients"], 1e-9)


def test_a_level_that_depends_on_the_start_is_null():
    """Teams who all have HIV last if everyone is treated, and so keep everyone treated."""
    parameters = {"hiv_incidence": 1, "emigration": 0, "inflow": 250, "team_art_coverage": None}
    parameters |= {"team_treated_mortality": 0.005, "team_untreated_mortality": 0.5}
    structure = {"years": 1500, "latency_years": 1, "team_coverage": "population"}
    few, many = (
        outcomes_of(model_core.run(workforce(parameters | {"initial_teams": n}, structure)).tables)
        for n in (10, 1e6)
    )
    assert (few["coverage"] < 0.2, many["coverage"]) == (True, 1)
    assert np.isnan([few["steady_state_teams"], many["steady_state_coverage"]]).all()


def test_with_no_patients_coverage_is_full_and_capacity_is_null():
    results = model_core.run(workforce({"initial_patients": 0, "new_infections": 0}))
    outcomes = outcomes_of(results.tables)
    assert (outcomes["coverage"], outcomes["steady_state_patients"]) == (1, 0)
    assert "'capacity'" in results.warnings[0]


def test_timelines_are_in_calendar_years():
    tables = model_core.run(workforce(structure={"years": 2, "start_year": 2006})).tables
    assert set(tables["timeline"]["time"]) == set(tables["breakdown"]["time"]) == {2006, 2007, 2008}
