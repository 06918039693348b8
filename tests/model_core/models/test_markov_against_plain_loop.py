import random

import numpy as np
import pytest

import model_core
from harness.plain.markov import PlainLoop
from harness.scenarios import column, psa
from model_core.models.markov import sizing

DRAWS = 3
BASE_VALUES = {"p": 0.4, "price": 50, "discount": 0.04, "third:price": 20}


def random_scenario(seed):
    rng = random.Random(seed)
    names = [f"s{i}" for i in range(rng.randint(2, 6))]
    cycles = rng.randint(2, 11)
    measure = rng.choice(["probability", "rate"])
    # Each of these lies between 0 and 1.
    shares = ["p", "0.3", "p * p", "(1 - p)"]
    if rng.random() < 0.6:
        shares += ["ageing", "p / (1 + cycle)", "where(time > 1.1, p, 0.2)"]
    if rng.random() < 0.6:
        shares += ["waning", "p * exp(-0.3 * state_cycle)", "min(1, (state_cycle + time) / 9)"]
        shares += ["ageing * waning", "(1 - ageing) * p * waning", "-waning * -ageing"]

    def values(chance):
        choices = {"cost": "price * ", "qalys": "", "events": "-2 * cycle_length * "}
        return {k: v + rng.choice(shares) for k, v in choices.items() if rng.random() < chance}

    states, transitions = [], []
    for name in names:
        state = {"name": name, "values": values(0.6)}
        if name == names[0] or rng.random() < 0.4:
            state["initial"] = rng.choice([1, 250.5, "10 * p"])
        if rng.random() < 0.5:
            state["tunnel"] = rng.randint(1, cycles + 3)
        states.append(state)
        others = [other for other in names if other != name]
        targets = rng.sample(others, rng.randint(name == names[0], len(others)))
        for target in targets:
            scale = rng.choice([0.1, 1, 12]) if measure == "rate" else 1 / len(targets)
            chance = f"{scale} * {rng.choice(shares)}"
            transitions.append({"from": name, "to": target, measure: chance, "values": values(0.3)})
        if targets and measure == "probability" and rng.random() < 0.3:
            transitions[-1]["probability"] = "rest"
    rng.shuffle(transitions)
    weights = [rng.random() for _ in range(cycles + 1)]
    return {
        "model": "markov",
        "parameters": {
            "p": {"distribution": "beta", "alpha": 4, "beta": 6},
            "price": {"distribution": "gamma", "mean": 50, "sd": 10},
            "discount": {"distribution": "uniform", "min": 0, "max": 0.08},
            "ageing": "1 - exp(-p * time)",
            "waning": "p / (1 + state_cycle)",
        },
        "structure": {
            "cycles": cycles,
            "cycle_length": rng.choice([1, 0.25, 2.5, 1 / 12]),
            "correction": rng.choice(["half_cycle", "start", "end", "simpson", weights]),
            "discount": {"cost": "discount", "qalys": 0.015},
            "states": states,
            "transitions": transitions,
            "initial_values": {"cost": "price", "qalys": -0.1, "events": rng.choice([0, 1])},
        },
        "strategies": [
            {"name": "first"},
            {"name": "second", "parameters": {"p": "p * 0.5", "ageing": "ageing * 0.9"}},
            {
                "name": "third",
                "parameters": {"price": {"distribution": "uniform", "min": 10, "max": 30}},
            },
        ],
        "analysis": psa(DRAWS, seed),
    }


def assert_close(actual, expected):
    expected = np.array(expected)
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-13 * np.abs(expected).max())


@pytest.mark.parametrize("seed", range(120))
def test_a_random_model_agrees_with_a_plain_loop(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(sizing.Sizing, "window", lambda self, size: 1 + seed % 4)
    scenario = random_scenario(seed)
    tables = model_core.run(scenario).tables
    for strategy in scenario["strategies"]:
        name = strategy["name"]
        base = PlainLoop(scenario, strategy, BASE_VALUES)
        drawn = [PlainLoop(scenario, strategy, row) for row in tables["parameter_draws"].rows()]
        assert_close(column(tables["trace"], "occupancy", strategy=name), np.ravel(base.trace))
        for outcome in ("cost", "qalys", "events"):
            rows = {"strategy": name, "outcome": outcome}
            assert_close(column(tables["outcomes"], "value", **rows), [base.totals[outcome]])
            assert_close(column(tables["timeline"], "value", **rows), base.timeline[outcome])
            assert_close(
                column(tables["draws"], outcome, strategy=name), [d.totals[outcome] for d in drawn]
            )
            assert_close(
                column(tables["timeline"], "mean", **rows),
                np.mean([d.timeline[outcome] for d in drawn], axis=0),
            )


@pytest.mark.parametrize("seed", range(200, 240))
def test_a_random_model_keeps_its_people_and_no_state_goes_negative(seed):
    scenario = random_scenario(seed) | {"analysis": {"type": "projection"}}
    trace = model_core.run(scenario).tables["trace"]
    occupancy = trace["occupancy"].reshape(3, scenario["structure"]["cycles"] + 1, -1)
    assert occupancy.min() >= 0
    people = occupancy.sum(axis=2)
    np.testing.assert_allclose(people / people[:, :1], 1, rtol=1e-12)


@pytest.mark.parametrize("seed", range(300, 312))
def test_the_timeline_of_many_draws_adds_up_to_the_undiscounted_mean(seed):
    scenario = random_scenario(seed) | {"analysis": psa(1300)}
    scenario["structure"]["discount"] = {}
    tables = model_core.run(scenario).tables
    for row in tables["outcomes"].rows():
        means = column(tables["timeline"], "mean", strategy=row["strategy"], outcome=row["outcome"])
        assert means.sum() == pytest.approx(row["mean"], rel=1e-9)
