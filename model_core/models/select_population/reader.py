"""A batch's inputs, by single age, for one strategy in one year.

Arrays begin with the axes sex, age, grade and end with the draw. Any axis has length 1 where
nothing varies along it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.models.checks import Position
from model_core.models.inputs import OWN
from model_core.models.interface import Batch
from model_core.models.select_population.binding import Membership
from model_core.models.select_population.description import DIMENSIONS, STRATA
from model_core.models.select_population.structure import AGES, MOST_LAG, STAGES
from model_core.models.stratified.national import NationalReader
from model_core.models.stratified.strata import StrataReader
from model_core.scenario.formulas.graph import Node

T = TypeVar("T")
_STARTS = "national_art.initiation"


class BatchReader(StrataReader):
    """Its formulas see `age`, and it keeps what need not be worked out twice."""

    def __init__(self, membership: Membership, batch: Batch) -> None:
        structure = membership.structure
        first, end = structure.start_year, structure.start_year + structure.years
        years = np.arange(first, end, dtype=np.float64)
        clock = {"year": years, "time": years - first}
        super().__init__(membership.inputs, batch, years, clock, ages=AGES)
        self.membership = membership
        self.draws = batch.size
        self.views: dict[tuple[str, Node, str], Floats] = {}
        self.results: dict[tuple[str, int], tuple[Sequence[Floats], Any]] = {}
        # They run from a year with no infections to the last that a lead can reach.
        earliest = min(first, structure.epidemic_start_year) - 1
        self.national_years = np.arange(earliest, end + MOST_LAG, dtype=np.float64)
        self._batch = batch
        self._nations: dict[int, tuple[Floats, Floats]] = {}
        self._history_opens = earliest + 1
        past = np.arange(self._history_opens, first + 1, dtype=np.float64)
        clock = {"year": past, "time": past - first}
        self._history = StrataReader(membership.inputs, batch, past, clock, self.checks, AGES)

    def in_the_past(self, path: str, strategy: int, year: int) -> Floats:
        """An input by stage in a calendar year before the start. The axis of stages is whole."""
        values = self._history.in_every_year(path, strategy)
        at = min(max(year - self._history_opens, 0), len(values) - 1)
        return _whole(values[at])[:, :, :, 0, :, 0]

    @cached_property
    def treats_entrants(self) -> bool:
        """Whether any potential entrant ever starts ART."""
        nodes = {self.inputs.own[_STARTS].node, *(t.node for t in self.inputs.terms[_STARTS])}
        return any(
            reader.unchecked(node).any()
            for node in nodes
            for reader in (self, self._history)
            if not node.broken
        )

    def nation(self, strategy: int) -> tuple[Floats, Floats]:
        """Incidence and mortality. Axes: each of `national_years`, sex, age, grade, draw."""
        if strategy not in self._nations:
            structure, years = self.membership.structure, self.national_years
            # The first year only anchors the others, so no formula is asked for its value there.
            read = np.maximum(years, years[1])
            clock = {"year": read, "time": read - structure.start_year}
            national = NationalReader(
                self.membership.national, self._batch, read, clock, self.checks
            )
            begun = (years >= structure.epidemic_start_year)[:, None, None, None]
            rates = national.incidence(strategy) * begun, national.mortality(strategy)
            self._nations[strategy] = rates[0][:, :, :, None], rates[1][:, :, :, None]
        return self._nations[strategy]


@dataclass(frozen=True)
class YearReader:
    batch: BatchReader
    strategy: int
    year: int  # a position

    @property
    def calendar_year(self) -> int:
        return self.batch.membership.structure.start_year + self.year

    @cached_property
    def source(self) -> int:
        """Whose parameters hold this year. Formulas alone would let a lead bring one forward."""
        inputs = self.batch.inputs
        from_year = None if self.strategy == OWN else inputs.from_years[self.strategy]
        return OWN if from_year is not None and self.calendar_year < from_year else self.strategy

    def given(self, path: str) -> bool:
        return path in self.batch.inputs

    def overall(self, path: str) -> Floats:
        """Axis: draw."""
        return self._view(path, "overall", lambda values: values[0, 0, 0, 0, 0, 0])

    def by_stratum(self, path: str) -> Floats:
        return self._view(path, "stratum", lambda values: values[:, :, :, 0, 0, 0])

    def by_state(self, path: str) -> Floats:
        return self._view(path, "state", lambda values: values[:, :, :, :, 0, 0])

    def by_stage(self, path: str) -> Floats:
        """The axis of stages is always whole."""
        return self._view(path, "stage", lambda values: _whole(values)[:, :, :, 0, :, 0])

    def by_both_stages(self, path: str) -> Floats:
        """The axes of HIV and ART stages are always whole."""
        return self._view(path, "stages", lambda values: _whole(values)[:, :, :, 0])

    def share_under_way(self, programme: str) -> Floats:
        """The share of this year that comes after a programme's start. Axis: draw."""
        if not self.given(path := f"{programme}.start_year"):
            return np.ones(1)
        return np.minimum(np.maximum(self.calendar_year + 1 - self.overall(path), 0), 1)

    def for_loops(self, values: Floats) -> Floats:
        """As the compiled loops take it: in one piece, with a value for every draw."""
        shape = (*values.shape[:-1], self.batch.draws)
        whole = values if values.shape == shape else np.broadcast_to(values, shape)
        return np.require(whole, requirements=["C", "W"])

    def reuse(self, name: str, function: Callable[..., T], *arrays: Floats, **more: Any) -> T:
        """The function's result, unless this strategy or the first last had the same arrays."""
        results = self.batch.results
        for strategy in (0, self.strategy):
            if (last := results.get((name, strategy))) and are_equal(last[0], arrays):
                result: T = last[1]
                break
        else:
            result = function(*arrays, **more)
        results[name, self.strategy] = arrays, result
        return result

    def refuse(self, bad: Flags, path: str, describe: Callable[[Position], str]) -> None:
        """`bad` has the strata, any of the further dimensions in their order, and the draw."""
        batch = self.batch
        padding = (1,) * (len(DIMENSIONS) + 1 - bad.ndim)
        shape = (*bad.shape[:-1], *padding, bad.shape[-1])

        def detail(at: Position) -> str:
            stratum = batch.stratum((*at[:-1], *padding, at[-1]), shape)
            return f"{batch.place(self.strategy, self.year)}{stratum}, {describe(at)}"

        batch.refuse(bad, path, self.source, detail)

    def _view(self, path: str, kind: str, shaped: Callable[[Floats], Floats]) -> Floats:
        """An input that never changes is the same object each time, which is quick to compare."""
        views, key = (
            self.batch.views,
            (path, self.batch.inputs.term(path, self.source).node, kind),
        )
        if key not in views:
            values = self.batch.in_every_year(path, self.source)
            if len(values) > 1:
                return shaped(values[self.year])
            views[key] = shaped(values[0])
        return views[key]


def are_equal(these: Sequence[Any], those: Sequence[Any]) -> bool:
    return all(a is b or (a == b).all() for a, b in zip(these, those, strict=True))


def _whole(values: Floats) -> Floats:
    shape = (*values.shape[: len(STRATA) + 1], len(STAGES), len(STAGES), values.shape[-1])
    return np.broadcast_to(values, shape)
