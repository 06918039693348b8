"""Every input of every preset moves an outcome, or has a stated reason not to.

An input is a number of the scenario as run, a series, a strategy's own number, or a table. One
that is given by stratum is moved in all strata together.
"""

from collections import defaultdict
from fnmatch import fnmatch

import numpy as np
import pytest

from model_core.analyses.deterministic.variation import Variation, are_alike
from model_core.presets import preset_names
from model_core.scenario.distributions.joint import Vector
from model_core.study import prepare

# By preset, the inputs that move nothing, and why. Both are patterns.
_ONE_WEIGHT = (
    "Weights are scaled to sum to 1, and this has only one that is above 0, or one for all."
)
_NO_WELLNESS = "With treatment for all, wellness care is the same as none, and nobody enters it."
REASONS = {
    "adherence-counselling": {"cap_switching": "It binds only if switch_scale is well above 1."},
    "select-company-*": {"long_term_income.waiting_months": "The company pays no such income."},
    "select-company-a": {"national_art.interruption": "No entrant has had ART, so none stops."},
    "self-testing-1m": {"feasible_kits.*": "No channel reaches its maximum at a million kits."},
    "self-testing-scale-up": dict.fromkeys(
        (f"feasible_kits.{name}" for name in ("fixed_point", "workplace", "primary_clinic")),
        "The channel does not reach its maximum at 6.7 million kits.",
    ),
    "self-testing-country": {"tables.migrant_pattern": "There are no migrants to spread."},
    "workplace-2026": {
        "grade_risk": _ONE_WEIGHT,
        "infection_cd4_weight": _ONE_WEIGHT,
        "wellness_uptake": _NO_WELLNESS,
        "loss_to_follow_up.wellness": _NO_WELLNESS,
    },
    "workplace-mining": {"start_cd4_weight": _ONE_WEIGHT},
}


def reasons_of(preset):
    return [path for name, paths in REASONS.items() if fnmatch(preset, name) for path in paths]


def numbers_by_input(model):
    """Each input's numbers, by path.

    Of a Dirichlet it has the largest share alone, which the others make up for. A share that is
    the whole cannot move alone, so its strategy or its row is left to the others.
    """
    parameters, inputs = model.parameters, defaultdict(dict)
    owners = {"": parameters.definitions} | {
        f"{s.name}:": s.overrides for s in parameters.strategies
    }
    for owner, definitions in owners.items():
        for path, definition in definitions.items():
            if isinstance(definition.body, float) and not (owner and path.startswith("share.")):
                inputs[owner + definition.entry][owner + path] = definition.body
    for path, distribution in parameters.distributions.items():
        if isinstance(distribution, Vector):
            shares = dict(zip(distribution.names, distribution.base_values, strict=True))
            numbers = inputs[parameters.definitions[f"{path}.{distribution.names[0]}"].entry]
            for name, share in shares.items():
                if name != max(shares, key=shares.get) or share == 1:
                    del numbers[f"{path}.{name}"]
    # This matrix is of formulas, with 0 and 1 for the moves that nobody or everybody makes.
    return {
        name: numbers
        for name, numbers in inputs.items()
        if not (name == "cd4_moves.no_care" and set(numbers.values()) == {0, 1})
    }


def moved(numbers):
    """Down, and unevenly, since some inputs are weights. A 0 goes up, if all are 0."""
    if not any(numbers.values()):
        return {path: 2e7 if path == "provider_tests" else 0.01 for path in numbers}
    return {path: n * (0.999 - 0.001 * (at % 7)) for at, (path, n) in enumerate(numbers.items())}


def idle_numbers(model):
    inputs = numbers_by_input(model)
    values = defaultdict(lambda: np.full(len(inputs), np.nan))
    for at, numbers in enumerate(inputs.values()):
        for path, number in moved(numbers).items():
            values[path][at] = number
    trial = Variation(model).run(values)
    assert not trial.refusals, [(list(inputs)[at], why) for at, why in trial.refusals.items()]
    for at, name in enumerate(inputs):
        outcomes = {outcome: totals[:, [at]] for outcome, totals in trial.outcomes.items()}
        if are_alike(outcomes, model.base_case.outcomes):
            yield name


def idle_tables(study):
    """A self-testing preset's first strategy has every channel, so it can stand for the others."""
    scenario, totals = study.scenario, study.analysis.model.base_case.outcomes
    kept = slice(1 if scenario["model"] == "self_testing" else None)
    for name, table in scenario.get("tables", {}).items():
        if "csv" in table:
            header, *lines = (line.split(",") for line in table["csv"].splitlines())
            table = {"columns": header, "rows": [[*line[:-1], float(line[-1])] for line in lines]}
        rows = [[*row[:-1], row[-1] * 0.99] for row in table["rows"][:-1]] + table["rows"][-1:]
        tables = scenario["tables"] | {name: table | {"rows": rows}}
        changed = prepare(scenario | {"tables": tables, "strategies": scenario["strategies"][kept]})
        if are_alike(
            changed.analysis.model.base_case.outcomes, {n: v[kept] for n, v in totals.items()}
        ):
            yield f"tables.{name}"


@pytest.mark.parametrize("preset", preset_names())
def test_every_input_moves_an_outcome_or_has_a_reason_not_to(preset):
    study = prepare({"preset": preset})
    idle = [*idle_numbers(study.analysis.model), *idle_tables(study)]
    reasons = reasons_of(preset)
    assert [path for path in idle if not any(fnmatch(path, reason) for reason in reasons)] == []
    assert [reason for reason in reasons if not any(fnmatch(path, reason) for path in idle)] == []
