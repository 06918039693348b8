"""One strategy's inputs, with the checks that no range alone can make.

Arrays end with the axes year, sex, age band, grade, draw. Those about HIV-positive people have the
CD4 band before these. Any axis has length 1 where nothing varies along it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.faults import shown
from model_core.models.checks import Position
from model_core.models.stratified.strata import StrataReader, noun
from model_core.models.workplace.binding import Staff
from model_core.models.workplace.description import STRATA
from model_core.models.workplace.structure import BANDS

_AXES = ("cd4", "next_cd4", "year", *STRATA)
_ROW_ROUNDING = 1e-9


@dataclass(frozen=True)
class StrategyReader:
    staff: Staff
    reader: StrataReader
    strategy: int
    at_start: bool = False  # for the inputs that are read in the first year only

    def by_cd4(self, path: str) -> Floats:
        return self._read(path)[:, 0]

    def by_stratum(self, path: str) -> Floats:
        return np.asarray(self._read(path)[0, 0])

    def is_always_zero(self, path: str) -> bool:
        return not (self.given(path) and self.reader.in_every_year(path, self.strategy).any())

    def or_zero(self, path: str) -> Floats:
        """An optional input that does not vary by CD4 band."""
        return self.by_stratum(path) if self.given(path) else np.zeros((1, 1, 1, 1, 1))

    def on_art_cd4(self, others: Floats) -> Floats:
        """The CD4 bands of people who arrive on ART. `others` are those of the rest."""
        path = "on_art_cd4_weight"
        return self.shares(path, "cd4") if self.given(path) else others

    def given(self, path: str) -> bool:
        return path in self.staff.inputs

    def shares(self, path: str, dimension: str) -> Floats:
        """Weights, scaled to sum to 1 along a dimension. It keeps the axis of CD4 bands."""
        axis, weights = _AXES.index(dimension), self._read(path)
        shape = list(weights.shape)
        shape[axis] = len(self.staff.inputs.dimensions[dimension])
        total = np.broadcast_to(weights, shape).sum(axis=axis, keepdims=True)
        self.refuse(
            total <= 0,
            path,
            lambda _: f"{shown(path)} is 0 for every {noun(dimension)}. Make one positive.",
        )
        return np.asarray((np.broadcast_to(weights, shape) / total)[:, 0])

    def matrix(self, path: str) -> Floats:
        """Axes: CD4 band, the band a quarter later, then the year and the rest."""
        given = self._read(path)
        matrix = np.broadcast_to(given, (BANDS, BANDS, *given.shape[2:]))
        rows = matrix.sum(axis=1, keepdims=True)
        self.refuse(
            np.abs(rows - 1) > _ROW_ROUNDING,
            path,
            lambda at: (
                f"the row of {shown(path)} sums to {shown(float(rows[at]))}. Make it sum to 1, "
                "with those who stay in the band."
            ),
        )
        return matrix

    def grade_risk(self) -> Floats:
        """Scaled so that its mean over the starting headcount is 1."""
        risk, people = self.by_stratum("grade_risk"), self.staff.headcount
        weights = people.sum(axis=(0, 1), keepdims=True) / people.sum()
        mean = (risk * weights).sum(axis=-2, keepdims=True)
        self.refuse(
            mean <= 0,
            "grade_risk",
            lambda _: "'grade_risk' is 0 for everyone. Make it positive in a grade with staff.",
        )
        scaled: Floats = risk / np.where(mean > 0, mean, 1)
        return scaled

    def refuse(self, bad: Flags, path: str, describe: Callable[[Position], str]) -> None:
        """Any axes that `bad` has before the year are CD4 band and next band."""

        def detail(at: Position) -> str:
            place = self.reader.place(self.strategy, None if self.at_start else at[-5])
            stratum = self.reader.stratum(at[:-5] + at[-4:], bad.shape[:-5] + bad.shape[-4:])
            return f"{place}{stratum}, {describe(at)}"

        self.reader.refuse(bad, path, self.strategy, detail)

    def _read(self, path: str) -> Floats:
        """It has all of `_AXES`, and then the draw."""
        if self.at_start:
            return self.reader.opening(path, self.strategy)[:, :, None]
        return self.reader.in_every_year(path, self.strategy).transpose(1, 2, 0, 3, 4, 5, 6)
