"""Keeps each year's stocks and flows, as timelines and their breakdown by state."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.health_workforce import step
from model_core.models.health_workforce.rates import Rates
from model_core.models.health_workforce.stocks import Stocks, reported
from model_core.models.interface import Detail, Timeline, Want
from model_core.table import Axis

GROUPS = ("teams", "patients")
STATES = ("healthy", "latent", "treated", "untreated")


class Outputs:
    """Keeps as much of each year as is wanted."""

    def __init__(self, shape: tuple[int, int], want: Want, start_year: float) -> None:
        self._shape = shape
        self._start_year = start_year
        self._want = want
        self._years: dict[str, list[Floats]] = defaultdict(list)
        self._by_state: list[Floats] = []

    def add(self, quantities: Mapping[str, Floats]) -> None:
        for name, values in quantities.items():
            if self._want is Want.TIMELINE_SUMS:
                values = values.sum(axis=1, keepdims=True) * (self._shape[1] / values.shape[1])
            self._years[name].append(values)

    def add_stocks(self, stocks: Stocks, rates: Rates) -> dict[str, Floats]:
        quantities = reported(stocks, rates)
        self.add(quantities)
        if self._want is Want.DETAILS:
            teams, nobody = stocks.teams, np.zeros((1, 1))
            on_art = teams.in_need * step.team_coverage(stocks, rates)
            treated = stocks.patients * quantities["coverage"]
            self._by_state += teams.healthy, teams.all_latent, on_art, teams.in_need - on_art
            self._by_state += nobody, nobody, treated, stocks.patients - treated
        return quantities

    def timelines(self) -> dict[str, Timeline]:
        return {
            name: Timeline(self._times(len(years)), self._stacked(years))
            for name, years in self._years.items()
        }

    def details(self) -> dict[str, Detail]:
        if not self._by_state:
            return {}
        strategies, draws = self._shape
        values = self._stacked(self._by_state)
        values = values.reshape(strategies, -1, len(GROUPS), len(STATES), draws)
        times = self._times(values.shape[1])
        axes: dict[str, Axis] = {"time": times, "outcome": GROUPS, "state": STATES}
        return {"breakdown": Detail(axes, "value", values)}

    def _times(self, count: int) -> Floats:
        return self._start_year + np.arange(count, dtype=np.float64)

    def _stacked(self, arrays: list[Floats]) -> Floats:
        strategies, draws = self._shape
        kept_apart = 1 if self._want is Want.TIMELINE_SUMS else draws
        stacked = np.empty((strategies, len(arrays), kept_apart))
        for position, values in enumerate(arrays):
            stacked[:, position] = values
        return stacked
