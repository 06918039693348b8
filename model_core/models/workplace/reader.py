"""One strategy's inputs in one year, with the checks that no range alone can make.

Arrays end with the axes sex, age band, grade, draw. Those about HIV-positive people have the CD4
band before these. Any axis has length 1 where nothing varies along it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.faults import shown
from model_core.models.checks import Position
from model_core.models.strata import StrataReader, noun
from model_core.models.workplace.staff import Staff
from model_core.models.workplace.structure import CD4_BANDS

_ROW_ROUNDING = 1e-9


@dataclass(frozen=True)
class YearReader:
    staff: Staff
    reader: StrataReader
    strategy: int
    year: int | None  # a position, or None for the inputs of the start

    def by_cd4(self, path: str) -> Floats:
        return self._read(path)[:, 0]

    def by_stratum(self, path: str) -> Floats:
        return np.asarray(self._read(path)[0, 0])

    def is_always_zero(self, path: str) -> bool:
        return not self.reader.in_every_year(path, self.strategy).any()

    def given(self, path: str) -> bool:
        return path in self.staff.inputs

    def shares(self, path: str, dimension: str) -> Floats:
        """Weights, scaled to sum to 1 along a dimension. It keeps the axis of CD4 bands."""
        dimensions = self.staff.inputs.dimensions
        axis, weights = list(dimensions).index(dimension), self._read(path)
        shape = list(weights.shape)
        shape[axis] = len(dimensions[dimension])
        total = np.broadcast_to(weights, shape).sum(axis=axis, keepdims=True)
        self.refuse(
            total <= 0,
            path,
            lambda _: f"{shown(path)} is 0 for every {noun(dimension)}. Make one positive.",
        )
        return np.asarray((np.broadcast_to(weights, shape) / total)[:, 0])

    def matrix(self, path: str) -> Floats:
        """Axes: CD4 band, the band a quarter later, then the strata."""
        given = self._read(path)
        matrix = np.broadcast_to(given, (len(CD4_BANDS), len(CD4_BANDS), *given.shape[2:]))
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
        mean = (risk * weights).sum(axis=2, keepdims=True)
        self.refuse(
            mean <= 0,
            "grade_risk",
            lambda _: "'grade_risk' is 0 for everyone. Make it positive in a grade with staff.",
        )
        scaled: Floats = risk / np.where(mean > 0, mean, 1)
        return scaled

    def refuse(self, bad: Flags, path: str, describe: Callable[[Position], str]) -> None:
        """`bad` ends with the strata and the draw. Any axes before are CD4 band and next band."""
        # An input out of range is read as 0, and what follows from that is no further fault.
        in_range = self.reader.in_range
        self.reader.checks.refuse(
            bad & (in_range if bad.shape[-1] > 1 else in_range.any()),
            self.staff.inputs.terms[path][self.strategy].pointer,
            lambda at: (
                f"{self.reader.place(self.strategy, self.year)}"
                f"{self.reader.stratum(at, bad.shape)}, {describe(at)}"
            ),
            subject=path,
        )

    def _read(self, path: str) -> Floats:
        if self.year is None:
            return self.reader.opening(path, self.strategy)
        return self.reader.in_year(path, self.strategy, self.year)
