"""What holds for every analysis. A new preset joins by its file, and an analysis by `SETTINGS`."""

import contextlib
import copy
import json
import random
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import model_core
from harness.scenarios import as_rows, column, grid, psa, sensitivity, solve, workforce
from harness.services import problem
from model_core.analyses.deterministic.intervals import intervals
from model_core.analyses.registry import ANALYSES
from model_core.presets import load_preset, preset_names
from model_core.study import prepare
from tests.support.damage import damage, places

# Each analysis's settings, given a path, its ends, and a target between them; and its own table.
SETTINGS = {
    "projection": (lambda *_: {"type": "projection"}, "outcomes"),
    "psa": (lambda *_: psa(20), "draws"),
    "sensitivity": (lambda *_: sensitivity(), "sensitivity"),
    "grid": (lambda path, ends, _: grid({path: ends}), "grid"),
    "solve": (lambda path, ends, target: solve(path, ends, target=target), "solution"),
    "calibration": (
        lambda path, _, target: {
            "type": "calibration",
            "parameters": [path],
            "targets": [target | {"sd": 1e3 * abs(target["value"]) + 1}],
            "draws": 20,
        },
        "posterior",
    ),
    "allocation": (None, "allocations"),
}


# Long horizons would add time, and test nothing more.
HORIZONS = {
    "select_population": {"start_year": 2000, "years": 4},
    "self_testing": {"start_year": 2012, "policy_year": 2020, "end_year": 2022},
}


def short(preset):
    return {"preset": preset, "structure": HORIZONS.get(load_preset(preset)["model"], {})}


@cache
def lever(preset):
    """An uncertain parameter that moves some outcome, its interval, and a target within reach."""
    for path, ends in intervals(prepare(short(preset)).analysis.sampler.distributions).items():
        rows = model_core.run(short(preset) | {"analysis": grid({path: ends})}).tables["grid"]
        low, high = rows["value"].reshape(2, -1)
        if (moved := np.abs(high - low) > 1e-6 * np.abs(low)).any():
            at = moved.argmax()
            target = {name: rows[name][at] for name in ("strategy", "outcome")}
            return path, ends, target | {"value": float(low[at] + high[at]) / 2}
    pytest.fail(f"No distribution of {preset} moves an outcome.")


def allocation(preset):
    """A search over the first two parameters that the model accepts as shares."""
    model = prepare(short(preset)).analysis.model
    search = {"type": "allocation", "divisions": 2, "strategy": model.strategies[-1]}
    paths = sorted(model.parameters.definitions, key=lambda path: not path.startswith("share."))
    for shares in map(list, pairwise(paths)):
        with contextlib.suppress(model_core.ScenarioError):
            prepare(short(preset) | {"analysis": search | {"shares": shares}})
            return search | {"shares": shares}
    pytest.fail(f"No two parameters of {preset} can be shares.")


@pytest.mark.parametrize("preset", preset_names())
@pytest.mark.parametrize("kind", ANALYSES)
def test_it_runs_on_every_preset_and_again_as_resolved(kind, preset):
    settings, table = SETTINGS[kind]
    analysis = settings(*lever(preset)) if settings else allocation(preset)
    first = model_core.run(short(preset) | {"analysis": analysis})
    assert len(first.tables[table]) > 0
    base_case = prepare(short(preset)).analysis.model.base_case.outcomes
    for name, values in base_case.items():
        np.testing.assert_array_equal(
            column(first.tables["outcomes"], "value", outcome=name), values[:, 0]
        )
    again = model_core.run(json.dumps(first.scenario, sort_keys=True, allow_nan=False))
    assert (again.scenario, again.warnings) == (first.scenario, first.warnings)
    np.testing.assert_equal(
        *({c: r.tables[table][c] for c in r.tables[table].columns} for r in (first, again))
    )


def mortal(analysis, mortality=0.23):
    """At an untreated mortality of 0, patients have no steady state."""
    parameters = {"untreated_mortality": mortality, "unit_cost": {"team": 1000}}
    strategies = [{"name": "base"}, {"name": "more", "parameters": {"inflow": 400}}]
    scenario = workforce(parameters, strategies=strategies, analysis=analysis)
    if isinstance(mortality, str):
        parameters["luck"] = {"distribution": "uniform", "min": 0, "max": 1}
    return scenario


SOMETIMES = "where(luck < 0.3, 0, 0.23)"
WITH_NULLS = [
    (mortal({"type": "projection"}, 0), "outcomes", "in the base case of 'base', 'more'"),
    (mortal(psa(50), SOMETIMES), "draws", "of 50 draws"),
    (mortal(sensitivity({"untreated_mortality": [0, 0.3]})), "sensitivity", "in 1 of the 2 ends"),
    (mortal(grid({"untreated_mortality": [0, 0.1, 0.3]})), "grid", "in 1 of the 3 grid points"),
]


@pytest.mark.parametrize(("scenario", "table", "phrase"), WITH_NULLS)
def test_a_null_outcome_reaches_the_api_with_a_warning(api, scenario, table, phrase):
    job = api.finish(scenario)
    tables = api.tables(job)
    assert any(None in row.values() for row in tables[table])
    assert [row["status"] for row in tables["icer"]] != []
    (warning,) = job["warnings"]
    assert phrase in warning
    assert tables == as_rows(model_core.run(scenario).tables)


def test_a_psa_gives_no_mean_of_only_the_draws_that_have_a_value():
    outcomes = model_core.run(mortal(psa(50), SOMETIMES)).tables["outcomes"]
    for name in ("mean", "lower", "upper", "sd"):
        assert np.isnan(column(outcomes, name, outcome="steady_state_patients")).all()
        assert np.isfinite(column(outcomes, name, outcome="patients")).all()


@pytest.mark.parametrize(
    ("analysis", "mortality"),
    [({"type": "projection"}, 0), (psa(50), SOMETIMES), (sensitivity({"inflow": [1, 2]}), 0)],
)
def test_strategies_are_not_ranked_by_an_effect_that_is_null(analysis, mortality):
    results = model_core.run(mortal(analysis | {"effect": "steady_state_coverage"}, mortality))
    assert not results.tables.keys() & {"icer", "acceptability", "evpi"}
    assert "'steady_state_coverage' is not always a number" in results.warnings[-1]


def test_an_invalid_point_is_a_422_and_no_crossing_is_a_failed_job(api):
    refused = api.post("/v1/jobs", json=workforce(analysis=grid({"emigration": [0, 0.9]})))
    assert problem(refused, 422)["errors"][0]["pointer"] == "/analysis/values/emigration/1"
    analysis = solve("inflow", [0, 100], target={"outcome": "capacity", "value": 1})
    job = api.ended(api.submit(workforce(analysis=analysis)))
    assert job["status"] == "failed"
    assert "does not cross 1" in job["error"]["errors"][0]["detail"]


def rich(rng):
    scenario = load_preset("health-workforce-ssa") | {"sources": {}}
    scenario["parameters"] |= {
        "emigration": {"by_year": {"0": 0.1, "5": "mix.a / 2"}},
        "mix": {"distribution": "dirichlet", "names": ["a", "b"], "counts": [1, 2]},
        "unit_cost": {"team": 5, "training": {"distribution": "gamma", "mean": 5, "sd": 1}},
    }
    scenario["structure"] |= {"years": 3, "team_coverage": rng.choice(["fixed", "population"])}
    scenario["strategies"] = [{"name": "a"}, {"name": "b", "parameters": {"inflow": 300}}]
    ranges = {"mix.a": [0, 1], "b:inflow": [0, 900], "treated_mortality": [0, 0.5]}
    scenario["analysis"] = rng.choice(
        [
            psa(3, effect="steady_state_capacity"),
            sensitivity(wtp=[1]),
            sensitivity(ranges),
            grid(ranges),
            solve("b:inflow", [0, 900], break_even={"strategy": "b", "wtp": 1}),
            solve("inflow", [0, 9000], target={"outcome": "steady_state_capacity", "value": 1}),
        ]
    )
    return scenario


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_scenario_is_refused_or_explains_each_null(seed):
    rng = random.Random(seed)
    accepted = 0
    for _ in range(60):
        scenario = copy.deepcopy(rich(rng))
        if rng.random() < 0.5:
            damage(rng.choice([scenario, scenario["analysis"]]), rng)
        else:
            numbers = [(p, k) for p, k in places(scenario) if isinstance(p[k], int | float)]
            for parent, key in rng.sample(numbers, 3):
                parent[key] = rng.choice([0, 0, 1, 1e-320, 1e-30, 1e30, 1e99])
        with contextlib.suppress(model_core.ScenarioError):
            results = model_core.run(scenario)
            accepted += 1
            json.dumps(results.scenario, allow_nan=False)
            if not np.isfinite(results.tables["outcomes"]["value"]).all():
                assert "are null" in " ".join(results.warnings)
    assert accepted
