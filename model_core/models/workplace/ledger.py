"""Adds quarters up into outcomes, yearly timelines, and their breakdown by stratum."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.interface import Detail, Timeline
from model_core.models.strata import Dimensions
from model_core.models.workplace.description import COSTS
from model_core.models.workplace.structure import OFF_ART, ON_ART, QUARTERS, WELLNESS
from model_core.models.workplace.workforce import Census, Movements, Workforce, over_cd4
from model_core.table import Axis

_MONEY = (*COSTS, "payroll")
_STOCKS = ("workforce", "hiv_positive", "on_art", "eligible", "eligible_in_care")
_FLOWS = (
    *_MONEY,
    "days_absent",
    "hiv_positive_years",
    "hiv_positive_deaths",
    "infections",
    "deaths",
    "disabilities",
    "other_separations",
    "retirements",
    "retrenchments",
    "recruits",
)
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


def timeline_rows(years: int) -> int:
    """For one strategy. A stock has a row for the final year-end too, and `cost` is a flow."""
    stocks, flows = len(_STOCKS) + len(_STOCK_RATIOS), 1 + len(_FLOWS) + len(_FLOW_RATIOS)
    return stocks * (years + 1) + flows * years


class Ledger:
    """Its arrays have the axes quantity, strategy, year, any strata, draw."""

    def __init__(self, strategies: int, times: Floats, strata: Dimensions | None, draws: int):
        """`times` has each year's start and the last one's end. No `strata`, no breakdown."""
        self._times = times
        self._strata = strata
        stocks = len(_STOCKS), strategies, len(times)
        flows = len(_FLOWS), strategies, len(times) - 1
        self._stocks, self._flows = np.zeros((*stocks, draws)), np.zeros((*flows, draws))
        self._discounted = np.zeros((len(_MONEY), strategies, draws))
        if strata:
            shape = (*map(len, strata.values()), draws)
            self._stocks_apart, self._flows_apart = (
                np.zeros(stocks + shape),
                np.zeros(flows + shape),
            )

    def count(self, strategy: int, year: int, workforce: Workforce, eligibility: Floats) -> None:
        """The stocks as a year opens. Everyone on ART counts as eligible."""
        by_care = workforce.positive.sum(axis=1)
        positive, on_art = by_care.sum(axis=0), by_care[ON_ART].sum(axis=0)
        eligible = on_art + over_cd4(workforce.positive[OFF_ART].sum(axis=0), eligibility)
        in_care = on_art + over_cd4(workforce.positive[WELLNESS], eligibility)
        stocks = np.stack([workforce.negative + positive, positive, on_art, eligible, in_care])
        self._stocks[:, strategy, year] = stocks.sum(axis=(1, 2, 3))
        if self._strata:
            self._stocks_apart[:, strategy, year] = stocks

    def add(
        self,
        strategy: int,
        year: int,
        opening: Census,
        moved: Movements,
        costs: Mapping[str, Floats],
        discount: Floats,
    ) -> None:
        """One quarter's flows."""
        negative, positive = moved.negative_separations, moved.positive_separations
        named = {
            **costs,
            "hiv_positive_years": opening.positive.sum(axis=0) / QUARTERS,
            "hiv_positive_deaths": positive["death"],
            "infections": moved.infections,
            "deaths": negative["death"] + positive["death"],
            "disabilities": negative["disability"] + positive["disability"],
            "other_separations": negative["other"] + positive["other"],
            "retirements": moved.retirements,
            "retrenchments": moved.retrenchments,
            "recruits": moved.recruits,
        }
        flows = np.stack([named[name] for name in _FLOWS])
        totals = flows.sum(axis=(1, 2, 3))
        self._flows[:, strategy, year] += totals
        self._discounted[:, strategy] += totals[: len(_MONEY)] * discount
        if self._strata:
            self._flows_apart[:, strategy, year] += flows

    def outcomes(self) -> dict[str, Floats]:
        """Totals over the horizon, of which only money is discounted."""
        totals = self._flows.sum(axis=2)
        totals[: len(_MONEY)] = self._discounted
        return _with_ratios(_with_cost(totals), _OUTCOME_RATIOS)

    def timelines(self) -> dict[str, Timeline]:
        series = _series(self._stocks, self._flows)
        return {name: Timeline(self._times[: v.shape[1]], v) for name, v in series.items()}

    def breakdown(self) -> dict[str, Detail]:
        if not self._strata:
            return {}
        series = _series(self._stocks_apart, self._flows_apart)
        *leading, draws = self._stocks_apart.shape[1:]
        values = np.full((*leading, len(series), draws), np.nan)
        present = np.zeros((len(self._times), 1, 1, 1, len(series)), dtype=bool)
        for index, one in enumerate(series.values()):
            values[:, : one.shape[1], ..., index, :] = one
            present[: one.shape[1], ..., index] = True
        axes: dict[str, Axis] = {"time": self._times, **self._strata, "outcome": list(series)}
        ratios = _STOCK_RATIOS | _FLOW_RATIOS
        return {"breakdown": Detail(axes, "value", values, present, ratios=ratios)}


def _series(stocks: Floats, flows: Floats) -> dict[str, Floats]:
    named = dict(zip(_STOCKS, stocks, strict=True))
    return _with_ratios(named, _STOCK_RATIOS) | _with_ratios(_with_cost(flows), _FLOW_RATIOS)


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
