"""What the stratified models' outputs share: ratios, timelines, and the breakdown by stratum."""

from collections.abc import Mapping, Sequence

import numpy as np

from model_core.arrays import Floats
from model_core.models.interface import Detail, Timeline
from model_core.models.stratified.strata import Dimensions
from model_core.table import Axis

Ratios = Mapping[str, tuple[str, str]]  # each one's numerator and denominator


def ratios_of(amounts: Mapping[str, Floats], ratios: Ratios) -> dict[str, Floats]:
    """A ratio to nothing is NaN."""
    return {
        name: np.where(amounts[base] > 0, amounts[part] / amounts[base], np.nan)
        for name, (part, base) in ratios.items()
    }


def timelines_of(series: Mapping[str, Floats], times: Floats) -> dict[str, Timeline]:
    """`times` has each year's start and the last one's end, which only a stock reaches."""
    return {name: Timeline(times[: values.shape[1]], values) for name, values in series.items()}


class Breakdown:
    """Some of a model's timelines by stratum. With no `strata` it keeps nothing."""

    def __init__(
        self,
        stocks: Sequence[str],
        flows: Sequence[str],
        ratios: Ratios,
        *,
        strata: Dimensions | None,
        times: Floats,
        strategies: int,
        draws: int,
    ) -> None:
        """Those of `stocks` and `flows` that are among `ratios` are worked out from the others."""
        self._stocks, self._names = len(stocks), [*stocks, *flows]
        self._ratios = {name: ratios[name] for name in self._names if name in ratios}
        self._strata, self._times = strata, times
        self._by_name: dict[str, Floats] = {}  # views, with the axes strategy, year, strata, draw
        if strata:
            shape = strategies, len(times), *map(len, strata.values()), len(self._names), draws
            self._values = np.zeros(shape)
            self._by_name = dict(zip(self._names, np.moveaxis(self._values, -2, 0), strict=True))

    def enter(
        self, strategy: int | slice, year: int | slice, amounts: Mapping[str, Floats]
    ) -> None:
        """It takes the amounts that it keeps. They end with the strata and the draw."""
        for name in amounts.keys() & self._by_name.keys():
            self._by_name[name][strategy, year] = amounts[name]

    def details(self) -> dict[str, Detail]:
        if not self._strata:
            return {}
        self.enter(slice(None), slice(None), ratios_of(self._by_name, self._ratios))
        shape = len(self._times), *[1] * len(self._strata), len(self._names)
        present = np.ones(shape, dtype=bool)
        present[-1, ..., self._stocks :] = False  # a flow has no final year-end
        axes: dict[str, Axis] = {"time": self._times, **self._strata, "outcome": self._names}
        return {"breakdown": Detail(axes, "value", self._values, present, ratios=self._ratios)}
