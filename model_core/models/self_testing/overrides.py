"""Refuses a strategy's override that could only act before the policy year, and so never would."""

from collections.abc import Collection
from functools import cache

import numpy as np

from model_core.faults import Findings, shown

from model_core.models.interface import Batch
from model_core.models.self_testing.country import OWN, Country
from model_core.models.self_testing.description import EARLY
from model_core.models.self_testing.reader import Period
from model_core.scenario.formulas import Formula
from model_core.scenario.graph import Node
from model_core.scenario.parameters import Namespace, Parameters


def check_overrides(country: Country, parameters: Parameters, findings: Findings) -> None:
    early_only = {wanted.path for wanted in EARLY}
    nodes = {path: terms[OWN].node for path, terms in country.terms.items()}
    rests_on = {path: node.paths() for path, node in nodes.items()}
    used = set().union(*rests_on.values())

    @cache
    def reaches_policy_years(path: str) -> bool:
        """NaN spreads to whatever depends on it."""
        period = Period(country, Batch(1, {path: np.full(1, np.nan)}), country.policy_years)
        inputs = (name for name in nodes.keys() - early_only if path in rests_on[name])
        return any(np.isnan(period.unchecked(nodes[name])).any() for name in inputs)

    for position, strategy in zip(country.positions, parameters.strategies, strict=True):
        live = set().union(
            *(country.terms[p][position].node.sources() for p in country.changes(position))
        )
        for path, override in strategy.overrides.items():
            if path not in used or override.entry != path or _is_named_by_another(strategy, path):
                continue
            if not reaches_policy_years(path) or _differs_only_early(
                country, parameters, strategy, path, live
            ):
                findings.refuse(
                    override.pointer,
                    f"This override of {shown(path)} could only act before "
                    f"{shown(float(country.policy_years[0]))}, and every strategy has the same "
                    "history. Move it to the scenario's parameters, or make it act later.",
                )


def _is_named_by_another(strategy: Namespace, path: str) -> bool:
    formulas = (d.body for other, d in strategy.overrides.items() if other != path)
    return any(isinstance(body, Formula) and path in body.names for body in formulas)


def _differs_only_early(
    country: Country, parameters: Parameters, strategy: Namespace, path: str, live: Collection[Node]
) -> bool:
    """A number is let through, since an analysis may vary it."""
    old, new = (space.parameter(path).node for space in (parameters.base, strategy))
    if isinstance(strategy.overrides[path].body, float) or new not in live:
        return False
    early, policy = (
        Period(country, Batch(), y) for y in (country.early_years, country.policy_years)
    )
    return [bool((p.unchecked(old) == p.unchecked(new)).all()) for p in (early, policy)] == [
        False,
        True,
    ]
