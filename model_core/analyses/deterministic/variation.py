"""Runs a model with chosen values in place of some of its parameters."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from model_core import limits
from model_core.analyses.deterministic.shares import declared_shares, dirichlet_shares
from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, listed, shown, unknown
from model_core.models.interface import Batch, Model, Want
from model_core.scenario.definitions import Definition, ancestors


def _rising(ends: list[float]) -> list[float]:
    if ends[0] >= ends[1]:
        raise ValueError(
            f"Give the low end and then a higher one, not {shown(ends[0])} and {shown(ends[1])}."
        )
    return ends


Number = Annotated[float, Field(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)]
Ends = Annotated[list[Number], Field(min_length=2, max_length=2), AfterValidator(_rising)]


@dataclass(frozen=True)
class Trial:
    """If any parameter set is refused, the outcomes mean nothing."""

    outcomes: dict[str, Floats]  # axes: strategy, set
    refusals: dict[int, str]  # why, for some of the refused sets, by position and in order


class Variation:
    def __init__(self, model: Model) -> None:
        self._model = model
        parameters = model.parameters
        self._definitions: dict[str, Definition] = dict(parameters.definitions)
        self._unused = set(parameters.unused())
        self._entries = {path: d.entry for path, d in parameters.definitions.items()}
        for strategy in parameters.strategies:
            for path, override in strategy.overrides.items():
                own = f"{strategy.name}:{path}"
                self._definitions[own] = override
                self._entries[own] = self._entries.get(path, override.entry)
        self._shares = dirichlet_shares(parameters.distributions)
        self._shares += declared_shares(model.shares, model.strategies, self._definitions)

    def is_used(self, path: str) -> bool:
        return path in self._entries and self._entries[path] not in self._unused

    def is_number(self, path: str) -> bool:
        """Whether it has a value of its own, which a formula and a series have not."""
        return isinstance(self._definitions[path].body, float)

    def shares_among(self, paths: Iterable[str]) -> list[list[str]]:
        """Each set of shares that sum to 1, and of which some are among `paths`."""
        wanted = set(paths)
        return [shares.paths for shares in self._shares if not wanted.isdisjoint(shares.paths)]

    def check_path(self, path: str, pointer: str, findings: Findings) -> None:
        """Refuse a path that cannot be varied, unless it lies in something refused already."""
        lineage = [self._definitions.get(name) for name in (*ancestors(path), path)]
        if any(definition and definition.body is None for definition in lineage):
            return
        if path not in self._definitions:
            self._refuse_unknown(path, pointer, findings)
        elif ":" in path and not self.is_number(path):
            findings.refuse(
                pointer,
                f"{shown(path)} is a formula or a series, and a strategy's path must name a number "
                "or a distribution. Vary a point of the series, or a parameter of the formula.",
            )
        elif path in self._model.fixed:
            findings.refuse(
                pointer,
                f"{shown(path)} cannot be varied, since {self._model.fixed[path]} rests on it. "
                "Run a scenario for each value instead.",
            )
        elif self._model.parameters.all_formulas_read and not self.is_used(path):
            findings.refuse(
                pointer,
                f"Nothing uses {shown(path)}, so to vary it would change nothing. Name another "
                "parameter, or use this one in a formula.",
            )

    def _refuse_unknown(self, path: str, pointer: str, findings: Findings) -> None:
        known = [name for name in self._definitions if ":" not in name or self.is_number(name)]
        strategy, _, inner = path.rpartition(":")
        if not strategy:
            self._model.parameters.refuse_name(path, pointer, known)
        elif strategy in self._model.strategies and inner in self._definitions:
            findings.refuse(
                pointer,
                f"The strategy {shown(strategy)} does not override {shown(inner)}. Give it a "
                f"number there, or vary {shown(inner)} in every strategy.",
            )
        else:
            findings.refuse(pointer, unknown("parameter", path, known))

    def no_effect(self, paths: Iterable[str]) -> Doubt:
        return Doubt(
            "/analysis",
            f"No outcome changes with {listed(paths)} at the values that were tried. If strategies "
            "override a parameter, vary theirs, as 'strategy:path'.",
            "no_effect",
        )

    def run(
        self, values: Mapping[str, Floats], progress: Callable[[int], None] = lambda _: None
    ) -> Trial:
        """In as few batches as the model allows. NaN leaves a number at its base-case value."""
        model, size = self._model, len(next(iter(values.values())))
        outcomes = {o.name: np.empty((len(model.strategies), size)) for o in model.outcomes}
        for start in range(0, size, model.work.batch_size):
            progress(start)
            rows = slice(start, start + model.work.batch_size)
            batch, refusals = self._batch({path: given[rows] for path, given in values.items()})
            if not refusals:
                run = model.run(batch, Want.TIMELINE_SUMS)
                for position, fault in run.checks.refusals:
                    refusals.setdefault(position, fault.detail)
                for name, results in outcomes.items():
                    results[:, rows] = run.outcomes[name]
            if refusals:
                return Trial(outcomes, {start + at: refusals[at] for at in sorted(refusals)})
        return Trial(outcomes, {})

    def _batch(self, values: dict[str, Floats]) -> tuple[Batch, dict[int, str]]:
        refusals: dict[int, str] = {}
        for shares in self._shares:
            if not values.keys().isdisjoint(shares.paths):
                rescaled, refused = shares.rescaled(values)
                values |= rescaled
                refusals |= refused
        for path, given in values.items():
            if isinstance(base := self._definitions[path].body, float):
                values[path] = np.where(np.isnan(given), base, given)
        return Batch(len(next(iter(values.values()))), values), refusals


def are_alike(one: Mapping[str, Floats], other: Mapping[str, Floats]) -> bool:
    """Whether two sets of outcomes differ only by rounding."""
    return all(np.allclose(one[n], other[n], rtol=1e-13, atol=0, equal_nan=True) for n in one)
