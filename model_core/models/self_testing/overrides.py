"""Refuses a strategy's override that could only act before the policy year, and so never would."""

from functools import cache

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, shown
from model_core.models.interface import Batch
from model_core.models.self_testing.binding import OWN, Country
from model_core.models.self_testing.description import EARLY, PROGRAMME
from model_core.models.self_testing.reader import PeriodReader
from model_core.scenario.formulas.parser import Formula
from model_core.scenario.parameters import Namespace, Parameters


def check_overrides(country: Country, parameters: Parameters, findings: Findings) -> None:
    early_only = {wanted.path for wanted in EARLY}
    nodes = {path: terms[OWN].node for path, terms in country.terms.items()}
    rests_on = {path: node.paths() for path, node in nodes.items()}
    used = set().union(*rests_on.values())

    @cache
    def reaches_policy_years(path: str) -> bool:
        """NaN spreads to whatever depends on it."""
        period = PeriodReader(country, Batch(1, {path: np.full(1, np.nan)}), country.policy_years)
        inputs = (name for name in nodes.keys() - early_only if path in rests_on[name])
        return any(np.isnan(period.unchecked(nodes[name])).any() for name in inputs)

    for strategy in parameters.strategies:
        for path, override in strategy.overrides.items():
            if path not in used or override.entry != path or _is_named_by_another(strategy, path):
                continue
            if not reaches_policy_years(path) or _differs_only_early(
                country, parameters.base, strategy, path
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


def _differs_only_early(country: Country, own: Namespace, strategy: Namespace, path: str) -> bool:
    """A number is let through, since an analysis may vary it, and so are kits and prices."""
    is_number = isinstance(strategy.overrides[path].body, float)
    if is_number or any(wanted.path == path for wanted in PROGRAMME):
        return False
    old, new = own.parameter(path).node, strategy.parameter(path).node
    # Only what an input rests on has been held against the model's strata.
    inputs = {term.node for terms in country.terms.values() for term in terms}
    if not any(new in node.sources() for node in inputs):
        return False

    def is_alike(years: Floats) -> bool:
        period = PeriodReader(country, Batch(), years)
        return bool((period.unchecked(old) == period.unchecked(new)).all())

    return is_alike(country.policy_years) and not is_alike(country.early_years)
