"""Small scenarios to build on, and ways to read their results."""

from functools import cache
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

import model_core

ROOT = Path(__file__).parents[1]


def example(name):
    return YAML(typ="safe").load(ROOT / "examples" / f"{name}.yaml")


def alive_or_dead(risk=0.1, values=None, structure=None, **top):
    """Ten yearly cycles of one risk."""
    alive = {"name": "alive", "initial": 1, "values": values or {"cost": 100, "qalys": 1}}
    return {
        "model": "markov",
        "structure": {
            "cycles": 10,
            "states": [alive, {"name": "dead"}],
            "transitions": [{"from": "alive", "to": "dead", "probability": risk}],
        }
        | (structure or {}),
    } | top


def showing(formula, cycles=1, structure=None, **top):
    """A scenario whose outcome `x` in each cycle is the formula's value."""
    state = {"name": "here", "initial": 1, "values": {"x": formula}}
    own = {"cycles": cycles, "correction": "start", "states": [state]}
    return {"model": "markov", "structure": own | (structure or {})} | top


def psa(draws, seed=1, **more):
    return {"type": "psa", "draws": draws, "seed": seed} | more


def uncertain(draws, **analysis):
    """Two strategies with an uncertain risk and price."""
    return alive_or_dead(
        "risk",
        {"cost": "price", "qalys": 1},
        parameters={"risk": {"distribution": "beta", "alpha": 30, "beta": 170}, "price": 0},
        strategies=[
            {"name": "usual"},
            {
                "name": "drug",
                "parameters": {
                    "risk": "risk * 0.6",
                    "price": {"distribution": "gamma", "mean": 1200, "sd": 300},
                },
            },
        ],
        analysis=psa(draws, **analysis),
    )


def column(table, name, **equal_to):
    kept = np.ones(len(table), dtype=bool)
    for other, value in equal_to.items():
        kept &= table[other] == value
    return table[name][kept]


def total(scenario, outcome="x", **equal_to):
    outcomes = model_core.run(scenario).tables["outcomes"]
    (value,) = column(outcomes, "value", outcome=outcome, **equal_to)
    return value


def timeline(scenario, outcome="x", **equal_to):
    table = model_core.run(scenario).tables["timeline"]
    return column(table, "value", outcome=outcome, **equal_to).tolist()


def draws_of(parameters, draws, seed=1, **top):
    scenario = showing(0, parameters=parameters, analysis=psa(draws, seed), **top)
    return model_core.run(scenario).tables["parameter_draws"]


def faults_of(scenario):
    """Each fault's detail, by its pointer."""
    faults = {}
    try:
        model_core.run(scenario)
    except model_core.ScenarioError as error:
        for fault in error.faults:
            faults[fault.pointer] = f"{faults.get(fault.pointer, '')} {fault.detail}".strip()
    assert faults, "The scenario was not refused."
    return faults


def assert_refused(scenario, pointer, *phrases):
    faults = faults_of(scenario)
    assert list(faults) == [pointer], faults
    for phrase in phrases:
        assert phrase in faults[pointer], faults


def as_rows(tables):
    return {name: list(table.rows()) for name, table in tables.items()}


def options(points, **top):
    """A strategy for each (name, cost, effect)."""
    state = {"name": "here", "initial": 1, "values": {"cost": "c", "qalys": "e"}}
    return {
        "model": "markov",
        "parameters": {"c": 0, "e": 0},
        "structure": {"cycles": 1, "correction": "start", "states": [state]},
        "strategies": [{"name": name, "parameters": {"c": c, "e": e}} for name, c, e in points],
    } | top


def slow(draws, cycles=250):
    """About a third of a second for each 1,000 draws, which is a round of the PSA."""
    uniform = {"distribution": "uniform", "min": 0, "max": 0.001}
    formula = "exp(-p * state_cycle * time)"
    return showing(formula, cycles, parameters={"p": uniform}, analysis=psa(draws))


LONG = slow(3000)
# One batch of its draws takes minutes, and has no checkpoint within it.
ENDLESS = slow(1000, cycles=3000)


@cache
def undisturbed():
    """The tables of LONG."""
    return as_rows(model_core.run(LONG).tables)


def workforce(parameters=None, structure=None, **top):
    """Sub-Saharan Africa's health workers, with one strategy."""
    changes = {"parameters": parameters or {}, "structure": structure or {}}
    return {"preset": "health-workforce-ssa", "strategies": [{"name": "base"}]} | changes | top


def sensitivity(ranges=None, **more):
    return {"type": "sensitivity"} | ({"ranges": ranges} if ranges else {}) | more


def grid(values, **more):
    return {"type": "grid", "values": values} | more


def solve(parameter, bounds, **goal):
    return {"type": "solve", "parameter": parameter, "bounds": bounds} | goal


def drug_trial(analysis, **parameters):
    """Ten years counted at their starts, so each total is a geometric sum: see `years_lived`."""
    drug = {"name": "drug", "parameters": {"risk": "risk * 0.6", "price": 1200}}
    return alive_or_dead(
        "risk",
        {"cost": "care + price", "qalys": 1},
        {"correction": "start"},
        parameters={"risk": 0.2, "care": 100, "price": 0} | parameters,
        strategies=[{"name": "usual"}, drug],
        analysis=analysis,
    )


def years_lived(risk):
    return (1 - (1 - risk) ** 10) / risk
