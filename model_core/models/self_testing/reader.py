"""One batch's inputs over some years, with the checks that no range alone can make.

Arrays have the axes year, draw, and then each dimension by which the input may vary. Any axis has
length 1 where nothing varies along it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.faults import shown
from model_core.models.checks import Checks, Position
from model_core.models.inputs import OWN
from model_core.models.interface import Batch
from model_core.models.self_testing.binding import DIMENSIONS, Country
from model_core.models.self_testing.structure import AGE_RANGE, BANDS
from model_core.models.stratified.national import NationalReader
from model_core.models.stratified.strata import StrataReader


class PeriodReader(StrataReader):
    """The years before the policy year, or those from it. Formulas see each stratum's `age`."""

    def __init__(
        self, country: Country, batch: Batch, years: Floats, checks: Checks | None = None
    ) -> None:
        """`checks` are those of the batch's other period, to add to."""
        clock = {"year": years}
        super().__init__(country.inputs, batch, years, clock, checks, AGE_RANGE)
        self.country, self.years = country, years
        self.national = NationalReader(country.national, batch, years, clock, self.checks)
        self._batch = batch

    @cached_property
    def at_start(self) -> "StrategyReader":
        """The scenario's own inputs in its first year, whichever period this is."""
        years = np.array([self.country.start_year])
        return StrategyReader(PeriodReader(self.country, self._batch, years, self.checks), OWN)


@dataclass(frozen=True)
class StrategyReader:
    period: PeriodReader
    position: int  # among `Country.positions`, or `OWN`

    def __call__(self, path: str) -> Floats:
        """An optional input that is not given has its default, or else is 0."""
        if not self.given(path):
            return np.full((1, 1), self.period.inputs.declared[path].default or 0, dtype=float)
        return self._arranged(path, self.period.in_every_year(path, self.position))

    def given(self, path: str) -> bool:
        return path in self.period.inputs

    def stacked(self, group: str, members: Iterable[str] | None = None) -> Floats:
        """With an axis for the members of a group, after that of draws. Default: the channels."""
        paths = (f"{group}.{member}" for member in members or self.period.country.channels)
        return np.stack(np.broadcast_arrays(*map(self, paths)), axis=2)

    def by_band(self, path: str) -> Floats:
        """Weights by CD4 band, scaled to sum to 1."""
        weights = self(path) * np.ones((BANDS, 1))
        total = weights.sum(axis=2, keepdims=True)
        self.refuse(
            (total <= 0).any(axis=(2, 3)),
            path,
            lambda _: f"{shown(path)} is 0 for every CD4 band. Make one positive.",
        )
        return np.asarray(weights / np.where(total > 0, total, 1))

    def health_discount_rate(self) -> Floats:
        return self(
            "health_discount_rate" if self.given("health_discount_rate") else "discount_rate"
        )

    def incidence(self) -> Floats:
        return np.moveaxis(self.period.national.incidence(self.position), -1, 1)

    def mortality(self) -> Floats:
        return np.moveaxis(self.period.national.mortality(self.position), -1, 1)

    def refuse(self, bad: Flags, path: str, describe: Callable[[Position], str]) -> None:
        """`bad` has the axes year, draw, and perhaps sex and age. So has what `describe` takes."""
        period, draws_last = self.period, np.moveaxis(bad, 1, -1)

        def detail(at: Position) -> str:
            place = period.place(self.position, at[0] if len(bad) > 1 else None)
            stratum = period.stratum(at[1:], draws_last.shape[1:])
            return f"{place}{stratum}, {describe((at[0], at[-1], *at[1:-1]))}"

        period.refuse(draws_last, path, self.position, detail)

    def _arranged(self, path: str, values: Floats) -> Floats:
        varies_by = self.period.inputs.declared[path].varies_by
        kept = [slice(None) if name in varies_by else 0 for name in DIMENSIONS]
        return np.moveaxis(values[:, *kept], -1, 1)
