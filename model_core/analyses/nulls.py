"""Warnings for outcomes that have no value, such as a steady state that does not exist."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, listed
from model_core.models.interface import Model


def count_nulls(model: Model, outcomes: Mapping[str, Floats]) -> dict[str, int]:
    """For each outcome that may be null, the parameter sets in which it is, in any strategy."""
    names = [outcome.name for outcome in model.outcomes if outcome.optional]
    return {name: int(np.isnan(outcomes[name]).any(axis=0).sum()) for name in names}


def null_warnings(model: Model, counts: Mapping[str, int], of: str) -> list[str]:
    """`of` finishes the phrase "in 3 of", as "1000 draws" does."""
    places = {name: f"in {count} of {of}" for name, count in counts.items() if count}
    return list(_warnings(model, places).values())


def base_case_null_warnings(model: Model) -> list[Doubt]:
    strategies = np.array(model.strategies, dtype=object)
    places = {
        name: f"in the base case of {listed(strategies[np.isnan(values[:, 0])])}"
        for name, values in model.base_case.outcomes.items()
        if np.isnan(values).any()
    }
    cure = "Check the inputs that they rest on."
    return [
        Doubt("/parameters", f"{warning} {cure}", f"null_outcomes:{first}")
        for first, warning in _warnings(model, places).items()
    ]


def _warnings(model: Model, places: Mapping[str, str]) -> dict[str, str]:
    """One for each place, with every outcome that is null there, by the first of them."""
    names: dict[str, list[str]] = defaultdict(list)
    reasons: dict[str, list[str]] = defaultdict(list)
    for outcome in model.outcomes:
        if place := places.get(outcome.name):
            names[place].append(outcome.name)
            reasons[place].append(outcome.why_null)
    return {
        names[place][0]: " ".join(
            [
                f"These outcomes are null {place}: {listed(names[place])}.",
                *_distinct(reasons[place]),
            ]
        )
        for place in names
    }


def _distinct(reasons: list[str]) -> list[str]:
    """Without those that another already holds."""
    given = dict.fromkeys(filter(None, reasons))
    return [one for one in given if not any(one != other and one in other for other in given)]
