"""One batch's inputs over some years, with the checks that no range alone can make.

Arrays have the axes year, draw, and then each dimension by which the input may vary. Any axis has
length 1 where nothing varies along it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.models.checks import Checks, Position
from model_core.models.interface import Batch
from model_core.models.self_testing.binding import DIMENSIONS, Country
from model_core.models.self_testing.structure import AGE_RANGE, CHANNELS
from model_core.models.stratified.national import NationalReader
from model_core.models.stratified.strata import StrataReader
from model_core.scenario.formulas.graph import Node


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

    def unchecked(self, node: Node) -> Floats:
        return self._every_year.value(node)


@dataclass(frozen=True)
class StrategyReader:
    period: PeriodReader
    position: int  # among `Country.positions`, or `OWN`

    def __call__(self, path: str) -> Floats:
        return self._arranged(path, self.period.in_every_year(path, self.position))

    def opening(self, path: str) -> Floats:
        """In the first year only."""
        return self._arranged(path, self.period.opening(path, self.position)[None])

    def stacked(self, group: str, members: Iterable[str] = CHANNELS) -> Floats:
        """With an axis for the members of a group, after that of draws."""
        return np.stack(np.broadcast_arrays(*(self(f"{group}.{m}") for m in members)), axis=2)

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
