"""Adds quarters up into outcomes, yearly timelines, and their breakdown by stratum."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.interface import Detail, Timeline
from model_core.models.strata import Dimensions
from model_core.models.workplace.blocks import Records, blocks_for, by_field, numbers_of, zeros
from model_core.models.workplace.description import COSTS
from model_core.models.workplace.structure import QUARTERS
from model_core.table import Axis


class Stocks:
    """People as a year opens."""

    workforce: Floats
    hiv_positive: Floats
    on_art: Floats
    eligible: Floats
    eligible_in_care: Floats


class Flows:
    """What a quarter adds. The costs come first, and then the rest of the money."""

    cost_inpatient: Floats
    cost_outpatient: Floats
    cost_absence: Floats
    cost_benefits: Floats
    cost_replacement: Floats
    cost_art: Floats
    payroll: Floats
    days_absent: Floats
    hiv_positive_years: Floats
    hiv_positive_deaths: Floats
    infections: Floats
    deaths: Floats
    disabilities: Floats
    other_separations: Floats
    retirements: Floats
    retrenchments: Floats
    recruits: Floats


_MONEY = (*COSTS, "payroll")
_STOCKS, _FLOWS = tuple(Stocks.__annotations__), tuple(Flows.__annotations__)
# Each ratio's numerator and denominator.
_STOCK_RATIOS = {
    "prevalence": ("hiv_positive", "workforce"),
    "art_coverage": ("on_art", "eligible"),
    "art_coverage_in_care": ("on_art", "eligible_in_care"),
}
_DENOMINATORS = {"per_hiv_positive_year": "hiv_positive_years", "share_of_payroll": "payroll"}
_FLOW_RATIOS = {f"cost_{per}": ("cost", base) for per, base in _DENOMINATORS.items()}
_OUTCOME_RATIOS = {
    f"{cost}_{per}": (cost, base)
    for per, base in _DENOMINATORS.items()
    for cost in ("cost", *COSTS)
}
_STOCK_SERIES = (*_STOCKS, *_STOCK_RATIOS)
_FLOW_SERIES = ("cost", *_FLOWS, *_FLOW_RATIOS)
_SERIES = (*_STOCK_SERIES, *_FLOW_SERIES)


def timeline_rows(years: int) -> int:
    """For one strategy. A stock has a row for the final year-end too."""
    return len(_STOCK_SERIES) * (years + 1) + len(_FLOW_SERIES) * years


class Ledger:
    """Its totals have the axes quantity, strategy, year, draw."""

    def __init__(self, strategies: int, times: Floats, strata: Dimensions | None, draws: int):
        """`times` has each year's start and the last one's end. No `strata`, no breakdown."""
        self._times, self._strata, self._draws = times, strata, draws
        self._stocks = np.zeros((len(_STOCKS), strategies, len(times), draws))
        self._flows = np.zeros((len(_FLOWS), strategies, len(times) - 1, draws))
        self._discounted = np.zeros((len(_MONEY), strategies, draws))
        self._apart = tuple(map(len, strata.values())) if strata else (1, 1, 1)
        if strata:
            shape = strategies, len(times), *self._apart, len(_SERIES), draws
            self._breakdown = np.full(shape, np.nan)

    def blank_stocks(self) -> Records:
        """By block and stratum. With no breakdown, all strata add to one record."""
        return zeros(Stocks, (blocks_for(self._draws), *self._apart))

    def blank_flows(self) -> Records:
        """By block, quarter and stratum."""
        return zeros(Flows, (blocks_for(self._draws), QUARTERS, *self._apart))

    def enter_stocks(self, strategy: int, year: int, counted: Records) -> None:
        stocks = by_field(numbers_of(counted), self._draws)
        self._stocks[:, strategy, year] = stocks.sum(axis=(1, 2, 3))
        if self._strata:
            self._break_down(strategy, year, _stock_series(stocks))

    def enter_flows(self, strategy: int, year: int, counted: Records, discount: Floats) -> None:
        """`discount` has the axes quarter, draw."""
        flows = numbers_of(counted)
        quarters = by_field(flows.sum(axis=(2, 3, 4)), self._draws)
        self._flows[:, strategy, year] = quarters.sum(axis=1)
        self._discounted[:, strategy] += (quarters[: len(_MONEY)] * discount).sum(axis=1)
        if self._strata:
            self._break_down(strategy, year, _flow_series(by_field(flows.sum(axis=1), self._draws)))

    def outcomes(self) -> dict[str, Floats]:
        """Totals over the horizon, of which only money is discounted."""
        totals = self._flows.sum(axis=2)
        totals[: len(_MONEY)] = self._discounted
        return _with_ratios(_with_cost(totals), _OUTCOME_RATIOS)

    def timelines(self) -> dict[str, Timeline]:
        series = _stock_series(self._stocks) | _flow_series(self._flows)
        return {name: Timeline(self._times[: v.shape[1]], v) for name, v in series.items()}

    def breakdown(self) -> dict[str, Detail]:
        if not self._strata:
            return {}
        present = np.ones((len(self._times), 1, 1, 1, len(_SERIES)), dtype=bool)
        present[-1, ..., len(_STOCK_SERIES) :] = False
        axes: dict[str, Axis] = {"time": self._times, **self._strata, "outcome": list(_SERIES)}
        ratios = _STOCK_RATIOS | _FLOW_RATIOS
        return {"breakdown": Detail(axes, "value", self._breakdown, present, ratios=ratios)}

    def _break_down(self, strategy: int, year: int, series: Mapping[str, Floats]) -> None:
        for name, values in series.items():
            self._breakdown[strategy, year, ..., _SERIES.index(name), :] = values


def _stock_series(stocks: Floats) -> dict[str, Floats]:
    return _with_ratios(dict(zip(_STOCKS, stocks, strict=True)), _STOCK_RATIOS)


def _flow_series(flows: Floats) -> dict[str, Floats]:
    return _with_ratios(_with_cost(flows), _FLOW_RATIOS)


def _with_cost(flows: Floats) -> dict[str, Floats]:
    return {"cost": flows[: len(COSTS)].sum(axis=0), **dict(zip(_FLOWS, flows, strict=True))}


def _with_ratios(
    amounts: dict[str, Floats], ratios: Mapping[str, tuple[str, str]]
) -> dict[str, Floats]:
    """A ratio to nothing is NaN."""
    return amounts | {
        name: np.where(amounts[base] > 0, amounts[part] / amounts[base], np.nan)
        for name, (part, base) in ratios.items()
    }
