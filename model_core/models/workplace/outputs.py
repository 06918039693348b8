"""Adds quarters up into outcomes, yearly timelines, and their breakdown by stratum."""

from collections.abc import Collection

import numpy as np

from model_core.arrays import Floats
from model_core.models.interface import Detail, Timeline
from model_core.models.stratified.outputs import Breakdown, ratios_of, timelines_of
from model_core.models.stratified.records import Records
from model_core.models.stratified.strata import Dimensions
from model_core.models.workplace.blocks import blocks_for, by_field, numbers_of, zeros
from model_core.models.workplace.quantities import (
    CASCADE_SERIES,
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
    without,
)
from model_core.models.workplace.structure import (
    BANDS,
    CARE_LABELS,
    CARE_STATES,
    CD4_BANDS,
    QUARTERS,
)
from model_core.table import Axis

_MONEY = (*COST_PARTS, "payroll")


def timeline_rows(years: int, absent: Collection[str]) -> int:
    """For one strategy. A stock has a row for the final year-end too."""
    stocks = len(STOCK_SERIES) + len(CASCADE_SERIES)
    return stocks * (years + 1) + len(without(absent, FLOW_SERIES)) * years


def detail_rows(years: int, strata: int, absent: Collection[str]) -> int:
    """For one strategy, in the breakdown and the cascade."""
    by_stratum = timeline_rows(years, absent) - len(CASCADE_SERIES) * (years + 1)
    return by_stratum * strata + (years + 1) * CARE_STATES * BANDS


class Outputs:
    """Its totals have the axes quantity, strategy, year, draw."""

    def __init__(
        self,
        strategies: int,
        times: Floats,
        strata: Dimensions | None,
        draws: int,
        absent: Collection[str],
    ) -> None:
        """`times` has each year's start and the last one's end. No `strata`, no details."""
        self._flow_series = without(absent, FLOW_SERIES)
        self._cascade = np.zeros(
            (strategies if strata else 0, len(times), CARE_STATES, BANDS, draws)
        )
        self._times, self._strata, self._draws = times, strata, draws
        self._stocks = np.zeros((len(STOCKS), strategies, len(times), draws))
        self._flows = np.zeros((len(FLOWS), strategies, len(times) - 1, draws))
        self._discounted = np.zeros((len(_MONEY), strategies, draws))
        self._apart = tuple(map(len, strata.values())) if strata else (1, 1, 1)
        self.breakdown = Breakdown(
            STOCK_SERIES,
            self._flow_series,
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

    def enter_stocks(self, strategy: int, year: int, counted: Records, positive: Floats) -> None:
        """`positive` has the axes block, the strata, care state, CD4 band, draw."""
        stocks = by_field(numbers_of(counted), self._draws)
        self._stocks[:, strategy, year] = stocks.sum(axis=(1, 2, 3))
        if self._strata:
            self.breakdown.enter(strategy, year, _named_stocks(stocks))
            by_block = np.concatenate(positive.sum(axis=(1, 2, 3)), axis=-1)
            self._cascade[strategy, year] = by_block[..., : self._draws]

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
        series, names = stocks | flows, (*STOCK_SERIES, *self._flow_series, *CASCADE_SERIES)
        return timelines_of({name: series[name] for name in names}, self._times)

    def details(self) -> dict[str, Detail]:
        if not self._strata:
            return {}
        axes: dict[str, Axis] = {"time": self._times, "care_state": CARE_LABELS, "cd4": CD4_BANDS}
        return self.breakdown.details() | {"cascade": Detail(axes, "people", self._cascade)}


def _named_stocks(stocks: Floats) -> dict[str, Floats]:
    return dict(zip(STOCKS, stocks, strict=True))


def _named_flows(flows: Floats) -> dict[str, Floats]:
    return {"cost": flows[: len(COST_PARTS)].sum(axis=0), **dict(zip(FLOWS, flows, strict=True))}
