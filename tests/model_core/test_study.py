import contextlib
import copy
import json
import random
import subprocess
import sys

import pytest

import model_core
from harness.scenarios import (
    alive_or_dead,
    as_rows,
    assert_refused,
    example,
    faults_of,
    grid,
    psa,
    sensitivity,
    showing,
    solve,
)
from model_core.provenance import fingerprint
from tests.support.damage import damage


def reordered(value):
    if isinstance(value, dict):
        return {key: reordered(value[key]) for key in reversed(value)}
    return [reordered(item) for item in value] if isinstance(value, list) else value


def test_the_public_names_are_few():
    assert model_core.__all__ == ["Fault", "Results", "ScenarioError", "Table", "run"]


def test_the_scenario_as_run_records_its_seed_and_gives_the_same_numbers():
    first = model_core.run(example("sick-sicker") | {"analysis": {"type": "psa", "draws": 50}})
    again = model_core.run(json.dumps(first.scenario))
    assert isinstance(first.scenario["analysis"]["seed"], int)
    assert first.scenario["structure"]["correction"] == "half_cycle"
    assert (again.scenario, as_rows(again.tables)) == (first.scenario, as_rows(first.tables))


def test_nothing_depends_on_the_order_of_keys():
    scenario = example("sick-sicker") | {"analysis": psa(50)}
    one, two = model_core.run(scenario), model_core.run(reordered(scenario))
    assert json.dumps(as_rows(one.tables)) == json.dumps(as_rows(two.tables))
    assert fingerprint(one.scenario) == fingerprint(two.scenario)


def test_every_fault_is_listed_at_once():
    text = """
    name: 5
    model: markov
    parameters:
      a: b
      b: a
      spread: {distribution: beta, mean: 0.5, sd: 0.6}
      twice: 1
      twice: 2
    structure:
      cycles: 3
      colour: red
      states:
        - {name: well, initial: 1, values: {cost: a + spread + twice, qalys: twyce, x: 1 / 0}}
        - {name: dead}
        - {name: dead}
      transitions:
        - {from: well, to: dead, probability: 1.2}
        - {from: well, to: ded, probability: 0.1}
    strategies: [{name: same}, {name: same, parameters: {sprad: 1}}]
    analysis: {type: psa, effect: qaly}
    """
    assert sorted(faults_of(text)) == [
        "/analysis/effect",
        "/name",
        "/parameters/a",
        "/parameters/spread",
        "/parameters/twice",
        "/strategies/1/name",
        "/strategies/1/parameters/sprad",
        "/structure/colour",
        "/structure/states/0/values/qalys",
        "/structure/states/0/values/x",
        "/structure/states/2/name",
        "/structure/transitions/0/probability",
        "/structure/transitions/1/to",
    ]


def test_a_flood_of_faults_is_cut_short_and_says_so():
    faults = faults_of(showing(1, parameters={f"p{n}": None for n in range(5000)}))
    assert len(faults) == 201
    assert "stopped at 200" in faults[""]


def test_a_scenario_must_name_a_model_or_a_preset():
    assert_refused({}, "/model", "'markov'", "'adherence-counselling'")
    assert_refused({"model": "markow"}, "/model", "Did you mean 'markov'?")


def test_a_total_too_large_to_summarise_is_refused():
    assert_refused(showing(1e100, cycles=5), "/parameters", "'x'", "too large")


def test_a_model_too_large_to_run_is_refused_without_running_it():
    states = [{"name": f"s{n}", "initial": 1, "values": {"x": 1}} for n in range(1000)]
    assert_refused(showing(1, 40_000, {"states": states}), "/structure", "the limit is")


def test_a_psa_too_large_for_memory_is_refused():
    strategies = [{"name": f"s{n}"} for n in range(200)]
    scenario = alive_or_dead(strategies=strategies, analysis=psa(10_000_000))
    assert_refused(scenario, "/analysis", "bytes of memory")


RICH = alive_or_dead(
    "risk * lookup(life.rate, time) * trend * mix.a",
    {"cost": "price + m.a + row", "qalys": "1 - state_cycle / 100"},
    {"cycle_length": 0.5, "start_year": 2000, "discount": {"cost": 0.03}, "correction": [1] * 11},
    name="rich",
    parameters={
        "risk": {"distribution": "beta", "lower": 0.1, "upper": 0.3},
        "price": {"distribution": "normal", "mean": 5, "sd": 1, "min": 0, "value": 5},
        "g": {
            "a": {"distribution": "gamma", "lower": 1, "upper": 3},
            "b": {"distribution": "lognormal", "mean": 1, "sd": 3},
            "c": {"distribution": "pert", "min": 1, "mode": 2, "max": 3},
        },
        "mix": {"distribution": "dirichlet", "names": ["a", "b"], "counts": [1, 2]},
        "m": {
            "distribution": "multivariate_normal",
            "names": ["a"],
            "mean": [0],
            "covariance": [[1]],
        },
        "row": {"distribution": "samples", "table": "life", "column": "rate"},
        "trend": {"by_year": {"2000": 1, "2003": "g.a / 9"}},
    },
    tables={"life": {"columns": ["age", "rate"], "rows": [[0, 0.5], [2, 0.9]]}},
    correlations=[{"a": "risk", "b": "price", "rank": 0.5}],
    strategies=[{"name": "a"}, {"name": "b", "parameters": {"risk": "risk / 2", "trend.2000": 0}}],
    analysis=psa(2, wtp=[1], interval=0.9, invalid_draws="drop", cost="cost"),
    sources={"parameters.risk": {"basis": "assumed"}},
)
VARYING = [
    sensitivity(),
    grid({"trend": [0, 1], "mix.a": [0.5], "b:trend.2000": [0, 1]}),
    solve("price", [0, 1e6], break_even={"strategy": "b", "wtp": 1000}),
]


def damaged(rng):
    scenario = copy.deepcopy(RICH)
    if rng.random() < 0.2:
        scenario["structure"]["transitions"][0] = {"from": "alive", "to": "dead", "rate": "risk"}
    if rng.random() < 0.3:
        scenario["analysis"] = copy.deepcopy(rng.choice(VARYING))
    damage(scenario, rng)
    return scenario


@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_scenario_is_refused_or_gives_finite_outcomes(seed):
    assert len(model_core.run(RICH).tables["draws"]) == 4
    rng = random.Random(seed)
    for scenario in (damaged(rng) for _ in range(150)):
        with contextlib.suppress(model_core.ScenarioError):
            results = model_core.run(scenario)
            json.dumps(results.scenario, allow_nan=False)
            assert None not in [row["value"] for row in results.tables["outcomes"].rows()]


def test_scipys_parts_and_the_compiler_load_only_when_a_scenario_needs_them():
    """Every process of the service would otherwise take a second longer to start."""
    code = "import sys, model_core.study; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "scipy.sparse", "scipy.special", "scipy.stats"} & set(loaded)
