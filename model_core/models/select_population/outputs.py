"""Adds years up into outcomes, timelines, and their breakdown by stratum."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.interface import Timeline
from model_core.models.select_population.quantities import (
    BENEFITS,
    BREAKDOWN_FLOWS,
    BREAKDOWN_STOCKS,
    CAUSES,
    FLOWS,
    MONEY,
    PARTS,
    PERSON_YEARS,
    RATIOS,
    SHARES_OF_PAYROLL,
    STOCK_RATIOS,
    STOCKS,
    series_names,
)
from model_core.models.select_population.structure import MODES, ON_ART, POSITIVE, STATES
from model_core.models.stratified.outputs import Breakdown, ratios_of, timelines_of
from model_core.models.stratified.strata import Dimensions

_STRATA = (0, 1, 2)


def timeline_rows(years: int, *, spouses: bool) -> int:
    """For one strategy. A stock has a row for the final year-end too, as has a ratio of stocks."""
    return len(series_names(spouses=spouses)) * years + len(STOCKS) + len(STOCK_RATIOS)


class Outputs:
    """Its totals have the axes strategy, year, draw."""

    def __init__(self, strategies: int, times: Floats, strata: Dimensions | None, draws: int):
        """`times` has each year's start and the last one's end. No `strata`, no breakdown."""
        self._times = times
        years = len(times) - 1
        self.discounts = np.ones((strategies, years, draws))
        self._totals = {name: np.zeros((strategies, years + 1, draws)) for name in STOCKS}
        self._totals |= {name: np.zeros((strategies, years, draws)) for name in (*FLOWS, *MONEY)}
        self.breakdown = Breakdown(
            BREAKDOWN_STOCKS,
            BREAKDOWN_FLOWS,
            RATIOS,
            strata=strata,
            times=times,
            strategies=strategies,
            draws=draws,
        )

    def count(self, strategy: int, year: int, members: Floats) -> None:
        """The members as a year opens. Axes: the strata, state, draw."""
        stocks = {
            "members": members.sum(axis=-2),
            "hiv_positive": members[..., POSITIVE, :].sum(axis=-2),
            "on_art": members[..., ON_ART, :].sum(axis=-2),
        }
        self.add(
            strategy, year, stocks | dict(zip(STATES, np.moveaxis(members, -2, 0), strict=True))
        )

    def add_tally(self, strategy: int, year: int, people: Mapping[str, Floats]) -> None:
        """A year's flows, and the former members as it ends."""
        flows = {name: people[name] for name in people.keys() & FLOWS}
        for cause in CAUSES:
            deaths = people[f"disabled_{cause}_deaths"] + people[f"other_{cause}_deaths"]
            flows[f"former_{cause}_deaths"] = deaths
        self.add(strategy, year, flows)
        former = {f"former_{m}": people[f"{m}_clear"] + people[f"{m}_positive"] for m in MODES}
        former["former_hiv_positive"] = np.sum([people[f"{m}_positive"] for m in MODES], axis=0)
        self.add(strategy, year + 1, former)

    def add_costs(self, strategy: int, year: int, costs: Mapping[tuple[str, str], Floats]) -> None:
        named = {f"cost_{part}_{cause}": amount for (part, cause), amount in costs.items()}
        risk = np.sum([costs[part, cause] for part in BENEFITS for cause in CAUSES], axis=0)
        self.add(strategy, year, named | {"group_risk_cost": risk})

    def add(self, strategy: int, year: int, amounts: Mapping[str, Floats]) -> None:
        """Each amount has the strata and the draw, or the draw alone."""
        for name, amount in amounts.items():
            is_whole = amount.size == amount.shape[-1]
            self._totals[name][strategy, year] = amount if is_whole else amount.sum(axis=_STRATA)
        self.breakdown.enter(strategy, year, amounts)

    def close(self) -> None:
        """Works out the totals that are sums of others."""
        totals = self._totals
        for part in PARTS:
            for cause in CAUSES:
                for whole in (f"cost_{part}", f"cost_{cause}", "cost"):
                    totals[whole] += totals[f"cost_{part}_{cause}"]
        for mode in MODES:
            totals["former_members"] += totals[f"former_{mode}"]
        totals["all_aids_deaths"] = totals["aids_deaths"] + totals["former_aids_deaths"]

    def outcomes(self) -> dict[str, Floats]:
        """Totals over the horizon, of which only money is discounted."""
        yearly = self._totals
        totals = {name: (yearly[name] * self.discounts).sum(axis=1) for name in MONEY}
        totals |= {name: yearly[name].sum(axis=1) for name in FLOWS}
        totals |= {name: yearly[of][:, :-1].sum(axis=1) for name, of in PERSON_YEARS.items()}
        return totals | ratios_of(totals, SHARES_OF_PAYROLL)

    def timelines(self, *, spouses: bool) -> dict[str, Timeline]:
        series = self._totals | ratios_of(self._totals, RATIOS)
        return timelines_of({n: series[n] for n in series_names(spouses=spouses)}, self._times)
