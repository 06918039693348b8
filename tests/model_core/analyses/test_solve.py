import math
import random

import pytest

import model_core
from harness.scenarios import (
    assert_refused,
    drug_trial,
    showing,
    solve,
    total,
    workforce,
    years_lived,
)
from model_core.models.markov.model import Markov
from model_core.study import prepare


def roots(formula, bounds, value=0):
    analysis = solve("a", bounds, target={"outcome": "x", "value": value})
    return showing(formula, parameters={"a": 1}, analysis=analysis)


def solved(scenario):
    results = model_core.run(scenario)
    return results.tables["solution"]["value"].tolist(), " ".join(results.warnings)


@pytest.mark.parametrize("wtp", [None, 0, 20_000])
def test_a_break_even_price_equals_the_algebra(wtp):
    goal = {"strategy": "drug"} | ({} if wtp is None else {"wtp": wtp})
    price = ((wtp or 0) - 100) * (1 - years_lived(0.2) / years_lived(0.12))
    scenario = drug_trial(solve("drug:price", [-1000, 50_000], break_even=goal))
    assert solved(scenario) == ([pytest.approx(price, rel=1e-12)], "")


def test_it_runs_a_few_batches_of_many_candidates(monkeypatch):
    sizes, project = [], Markov.project

    def counted(model, batch, want):
        sizes.append(batch.size)
        return project(model, batch, want)

    monkeypatch.setattr(Markov, "project", counted)
    assert solved(roots("a ** 2", [0, 3], 2)) == ([pytest.approx(math.sqrt(2), rel=1e-14)], "")
    assert len(sizes) <= 12
    assert min(sizes[2:]) > 30


@pytest.mark.parametrize("seed", range(10))
def test_several_crossings_are_each_given_with_a_warning(seed):
    rng = random.Random(seed)
    expected = sorted(n + rng.uniform(0, 0.9) for n in rng.sample(range(-9, 9), 4))
    found, warning = solved(roots(" * ".join(f"(a - {r})" for r in expected), [-10, 10]))
    assert found == pytest.approx(expected, rel=1e-12)
    assert "There are 4 solutions" in warning


@pytest.mark.parametrize(
    ("formula", "bounds", "expected"),
    [
        ("a - 2", [2, 3], 2),
        ("a - 3", [2, 3], 3),
        ("a", [-1, 1], 0),
        ("a", [-1, 2.3], 0),
        ("a - 1e-9", [0, 1e50], 1e-9),
        ("(a - 1) ** 2", [0, 2], 1),
    ],
)
def test_a_solution_is_found_once_wherever_it_lies(formula, bounds, expected):
    assert solved(roots(formula, bounds)) == ([pytest.approx(expected, 1e-12, 1e-100)], "")


def test_no_crossing_fails_the_job_and_gives_the_outcome_at_both_bounds():
    scenario = roots("a ** 2", [1, 3], 20)
    assert prepare(scenario).warnings == []
    assert_refused(scenario, "/analysis/bounds", "does not cross 20", "1 at 1, and 9 at 3")


@pytest.mark.parametrize("value", [0, 1])
def test_a_parameter_with_no_effect_fails(value):
    assert_refused(roots("0 * a", [1, 3], value), "/analysis/bounds", "the same at every value")


@pytest.mark.parametrize("formula", ["floor(a) - 1.5", "1 / (a * a - 3)"])
def test_a_jump_is_no_solution(formula):
    assert_refused(roots(formula, [0.1, 3]), "/analysis/bounds", "jumps past 0")


@pytest.mark.parametrize("high", [1955, 5000])
def test_a_capped_outcome_gives_the_value_at_which_it_is_first_met(high):
    capped, free = (
        solved(workforce(analysis=solve("inflow", [0, high], target={"outcome": o, "value": 1})))
        for o in ("coverage", "capacity")
    )
    assert capped[0] == pytest.approx(free[0], rel=1e-9)
    assert "is 1 for every 'inflow' from" in capped[1]


def test_a_crossing_beside_a_null_is_found():
    target = {"outcome": "steady_state_patients", "value": 1e10}
    (found,), warning = solved(
        workforce(analysis=solve("untreated_mortality", [0, 0.5], target=target))
    )
    assert total(workforce({"untreated_mortality": found}), target["outcome"]) == pytest.approx(
        1e10
    )
    assert "is null at 1 of the 257 values" in warning


def test_an_invalid_candidate_is_named():
    assert_refused(roots("1 / (a - 2)", [0, 4]), "/analysis/bounds", "candidate 'a' = 2 is invalid")


@pytest.mark.parametrize(
    ("change", "pointer", "phrase"),
    [
        ({"bounds": [0, 2]}, "/bounds/1", "The bound 'risk' = 2 is invalid"),
        ({"bounds": [1, 1]}, "/bounds", "a higher one"),
        ({"parameter": "rsk"}, "/parameter", "Did you mean 'risk'?"),
        ({"break_even": None}, "", "either a 'target' or a 'break_even'"),
        ({"break_even": {"strategy": "usual"}}, "/break_even/strategy", "the first strategy"),
        ({"break_even": {"strategy": "drugs"}}, "/break_even/strategy", "Did you mean 'drug'?"),
        (
            {"break_even": None, "target": {"outcome": "qaly", "value": 1}},
            "/target/outcome",
            "'qalys'",
        ),
    ],
)
def test_a_bad_goal_is_refused(change, pointer, phrase):
    analysis = solve("risk", [0, 1], break_even={"strategy": "drug"}) | change
    assert_refused(drug_trial(analysis), f"/analysis{pointer}", phrase)


def test_breaking_even_needs_a_cost():
    analysis = solve("inflow", [0, 1], break_even={"strategy": "inflow_up"})
    scenario = {"preset": "health-workforce-ssa", "analysis": analysis}
    assert_refused(scenario, "/analysis/break_even", "no outcome 'cost'")
