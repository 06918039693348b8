"""The value of learning something before choosing a strategy.

Regression gives each strategy's expected net benefit once the thing is known: a group of
parameters for EVPPI (Strong, Oakley and Brennan, 2014), and a study's result for EVSI (Strong,
Oakley, Brennan and Breeze, 2015). The value is the mean gain from then choosing afresh.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from model_core.analyses.cost_effectiveness import TIE
from model_core.analyses.interface import Checkpoint
from model_core.analyses.value_of_information.regression import PIECE, expected_given
from model_core.arrays import Floats
from model_core.table import Axis, Table, long_table


class Decision:
    def __init__(self, cost: Floats, gain: Floats, wtp: Floats, checkpoint: Checkpoint) -> None:
        """`cost` and `gain` have the axes strategy, draw."""
        self.draws = cost.shape[1]
        self._outcomes = cost, gain
        self._wtp = wtp
        self._checkpoint = checkpoint

    @cached_property
    def _increments(self) -> Floats:
        """Each strategy's cost, and then each one's gain."""
        return np.vstack([_over_the_first(values) for values in self._outcomes])

    def expected(self, known: Sequence[Floats], through: Floats | None = None) -> Floats:
        """The increments to expect in each draw, once its `known` values are learnt.

        If they tell only of one parameter, fit `through` its expected increments, for less noise.
        """
        responses = self._increments if through is None else through
        return expected_given(known, responses, self._checkpoint)

    def value(self, expected: Floats) -> Floats:
        """The gain from choosing by `expected`, and its standard error, at each wtp."""
        mean_cost, mean_gain = np.split(self._increments.mean(axis=1), 2)
        choices = (np.outer(self._wtp, mean_gain) - mean_cost).argmax(axis=1)
        value, realised, squares = np.zeros((3, len(self._wtp)))
        for start in range(0, self.draws, PIECE):
            self._checkpoint()
            expected_cost, expected_gain = np.split(expected[:, start : start + PIECE], 2)
            cost, gain = np.split(self._increments[:, start : start + PIECE], 2)
            for row, (price, now) in enumerate(zip(self._wtp, choices, strict=True)):
                benefit = price * expected_gain - expected_cost
                better_by = benefit.max(axis=0) - benefit[now]
                value[row] += better_by.sum()
                # The estimate's error is that of the mean of what the new choices really bring.
                changed = np.flatnonzero(better_by > 0)
                then = benefit[:, changed].argmax(axis=0)
                brought = price * (gain[then, changed] - gain[now, changed])
                brought -= cost[then, changed] - cost[now, changed]
                realised[row] += brought.sum()
                squares[row] += brought @ brought
        variance = np.maximum(squares - realised**2 / self.draws, 0)
        return np.array([value / self.draws, np.sqrt(variance) / self.draws])

    def no_estimates(self, count: int) -> Floats:
        """Nulls, with room for `count` answers of `value`."""
        return np.full((count, 2, len(self._wtp)), np.nan)

    def table(self, axes: Mapping[str, Axis], column: str, estimates: Floats) -> Table:
        values = {column: estimates[:, 0], "standard_error": estimates[:, 1]}
        return long_table({**axes, "wtp": self._wtp}, values)


def _over_the_first(values: Floats) -> Floats:
    increments = values - values[0]
    return np.where(np.abs(increments) <= TIE * np.abs(values[0]), 0, increments)
