"""Refuses a strategy's override that could only act before the policy year, and so never would."""

from collections.abc import Iterator

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, shown
from model_core.models.from_year import Overrides, is_named_by_another
from model_core.models.inputs import OWN
from model_core.models.interface import Batch
from model_core.models.self_testing.binding import Country
from model_core.models.self_testing.reader import PeriodReader
from model_core.scenario.parameters import Namespace, Parameters


def check_overrides(country: Country, parameters: Parameters, findings: Findings) -> None:
    overrides = Overrides(
        parameters,
        [country.inputs, country.national.inputs],
        country.early_only,
        country.policy_years,
        lambda batch, years: PeriodReader(country, batch, years),
    )
    overrides.check_from_years(findings)
    for strategy in parameters.strategies:
        if strategy.from_year is not None:
            continue
        idle = [path for path, _ in overrides.idle(strategy, country.policy_years)]
        for path in (*idle, *_differing_only_early(country, parameters.base, strategy)):
            if path in strategy.overrides:
                findings.refuse(
                    strategy.overrides[path].pointer,
                    f"This override of {shown(path)} could only act before "
                    f"{shown(float(country.policy_years[0]))}, and every strategy has the same "
                    "history. Move it to the scenario's parameters, or make it act later.",
                )


def _differing_only_early(country: Country, own: Namespace, strategy: Namespace) -> Iterator[str]:
    """A number is let through, since an analysis may vary it, and so are kits and prices."""
    inputs = {term.node for terms in country.terms.values() for term in terms}

    def is_alike(path: str, years: Floats) -> bool:
        period = PeriodReader(country, Batch(), years)
        old, new = (period.unchecked(whose.parameter(path).node) for whose in (own, strategy))
        return bool(np.all(old == new))

    for path, override in strategy.overrides.items():
        if isinstance(override.body, float) or override.entry != path or path in country.programme:
            continue
        # Only what an input rests on has been held against the model's strata.
        new = strategy.terms()[path].node
        if (
            country.early_years.size
            and not is_named_by_another(strategy, [path])
            and any(path in node.paths() for node in (t[OWN].node for t in country.terms.values()))
            and any(new in node.sources() for node in inputs)
            and is_alike(path, country.policy_years)
            and not is_alike(path, country.early_years)
        ):
            yield path
