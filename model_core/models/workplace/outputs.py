"""Adds quarters up into outcomes, yearly timelines, and their breakdown by stratum."""

import numpy as np

from model_core.arrays import Floats
from model_core.models.interface import Timeline
from model_core.models.stratified.outputs import Breakdown, ratios_of, timelines_of
from model_core.models.stratified.records import Records
from model_core.models.stratified.strata import Dimensions
from model_core.models.workplace.blocks import blocks_for, by_field, numbers_of, zeros
from model_core.models.workplace.quantities import (
    COST_PARTS,
    FLOW_RATIOS,
    FLOW_SERIES,
    FLOWS,
    OUTCOME_RATIOS,
    STOCK_RATIOS,
    STOCK_SERIES,
    STOCKS,
    Flows,
    Stocks,
)
from model_core.models.workplace.structure import QUARTERS

_MONEY = (*COST_PARTS, "payroll")


def timeline_rows(years: int) -> int:
    """For one strategy. A stock has a row for the final year-end too."""
    return len(STOCK_SERIES) * (years + 1) + len(FLOW_SERIES) * years


class Outputs:
    """Its totals have the axes quantity, strategy, year, draw."""

    def __init__(self, strategies: int, times: Floats, strata: Dimensions | None, draws: int):
        """`times` has each year's start and the last one's end. No `strata`, no breakdown."""
        self._times, self._strata, self._draws = times, strata, draws
        self._stocks = np.zeros((len(STOCKS), strategies, len(times), draws))
        self._flows = np.zeros((len(FLOWS), strategies, len(times) - 1, draws))
        self._discounted = np.zeros((len(_MONEY), strategies, draws))
        self._apart = tuple(map(len, strata.values())) if strata else (1, 1, 1)
        self.breakdown = Breakdown(
            STOCK_SERIES,
            FLOW_SERIES,
            STOCK_RATIOS | FLOW_RATIOS,
            strata=strata,
            times=times,
            strategies=strategies,
            draws=draws,
        )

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
            self.breakdown.enter(strategy, year, _named_stocks(stocks))

    def enter_flows(self, strategy: int, year: int, counted: Records, discount: Floats) -> None:
        """`discount` has the axes quarter, draw."""
        flows = numbers_of(counted)
        quarters = by_field(flows.sum(axis=(2, 3, 4)), self._draws)
        self._flows[:, strategy, year] = quarters.sum(axis=1)
        self._discounted[:, strategy] += (quarters[: len(_MONEY)] * discount).sum(axis=1)
        if self._strata:
            by_stratum = by_field(flows.sum(axis=1), self._draws)
            self.breakdown.enter(strategy, year, _named_flows(by_stratum))

    def outcomes(self) -> dict[str, Floats]:
        """Totals over the horizon, of which only money is discounted."""
        totals = self._flows.sum(axis=2)
        totals[: len(_MONEY)] = self._discounted
        named = _named_flows(totals)
        return named | ratios_of(named, OUTCOME_RATIOS)

    def timelines(self) -> dict[str, Timeline]:
        stocks, flows = _named_stocks(self._stocks), _named_flows(self._flows)
        stocks |= ratios_of(stocks, STOCK_RATIOS)
        flows |= ratios_of(flows, FLOW_RATIOS)
        return timelines_of(stocks | flows, self._times)


def _named_stocks(stocks: Floats) -> dict[str, Floats]:
    return dict(zip(STOCKS, stocks, strict=True))


def _named_flows(flows: Floats) -> dict[str, Floats]:
    return {"cost": flows[: len(COST_PARTS)].sum(axis=0), **dict(zip(FLOWS, flows, strict=True))}
