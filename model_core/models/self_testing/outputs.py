"""Joins history and each strategy's years into outcomes, timelines, and their breakdown."""

import numpy as np

from model_core.arrays import Floats
from model_core.models.checks import ROUNDING
from model_core.models.interface import Timeline
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.binding import Country
from model_core.models.self_testing.clinics import SettledTests, settle_tests
from model_core.models.self_testing.costs import yearly_costs
from model_core.models.self_testing.quantities import (
    COSTS,
    FLOWS,
    HARMS,
    KIT_FATES,
    OUTCOMES,
    STOCKS,
    every_year,
    policy_years,
    uptakes,
)
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.structure import AGE_BANDS, SEX_LABELS
from model_core.models.self_testing.supply import Supply
from model_core.models.stratified.outputs import Breakdown
from model_core.models.stratified.strata import Dimensions
from model_core.models.valuation import discount_factors

_BY_STRATUM = (*STOCKS, *FLOWS)
_STRATA: Dimensions = {"sex": SEX_LABELS, "age_band": list(AGE_BANDS)}


def _spans(country: Country) -> dict[str, Floats]:
    """Each timeline's times, in the order of the table."""
    policy, channels = country.policy_years, country.channels
    times = np.concatenate([country.early_years, policy, policy[-1:] + 1])
    return {
        **dict.fromkeys(STOCKS, times),
        **dict.fromkeys(every_year(channels), times[:-1]),
        **dict.fromkeys(policy_years(channels), policy),
        "prevalence": times,
        **dict.fromkeys(uptakes(channels), policy),
    }


def timeline_rows(country: Country) -> int:
    """For one strategy."""
    return sum(map(len, _spans(country).values()))


def breakdown_rows(years: int) -> int:
    return len(_BY_STRATUM) * (years + 1) * len(SEX_LABELS) * len(AGE_BANDS)


class Outputs:
    """Its arrays have the axes strategy, year, any strata, draw."""

    def __init__(self, country: Country, draws: int, *, by_stratum: bool) -> None:
        strategies, spans = len(country.positions), _spans(country)
        self._channels, self._early = country.channels, len(country.early_years)
        self._times = spans["population"]
        self._timelines = {
            name: Timeline(times, np.zeros((strategies, len(times), draws)))
            for name, times in spans.items()
        }
        self._totals = {outcome.name: np.zeros((strategies, draws)) for outcome in OUTCOMES}
        self._by_stratum = by_stratum
        strata = _STRATA if by_stratum else None
        self.breakdown = Breakdown(
            STOCKS, FLOWS, {}, strata=strata, times=self._times, strategies=strategies, draws=draws
        )

    def enter_history(self, account: Account) -> None:
        """It is every strategy's. Its last stocks give way to each strategy's own count of them."""
        self._enter(slice(None), 0, account, settle_tests(account, np.zeros(1)))

    def enter(
        self, read: StrategyReader, account: Account, tests: SettledTests, supply: Supply
    ) -> None:
        strategy, used = read.position, tests.kits_used
        self._enter(strategy, self._early, account, tests)
        # Rounding must not leave a trace of kits in a channel that has used them all.
        declined = supply.handed_out - supply.wasted - used
        declined = np.where(declined > ROUNDING * used, declined, 0)
        fates = supply.handed_out, used, supply.wasted, declined, supply.surplus
        yearly = yearly_costs(read, account, tests, supply)
        for name, kits in zip(KIT_FATES, fates, strict=True):
            yearly |= {name: kits.sum(axis=2), **self._by_channel(name, kits)}
        yearly |= self._by_channel("uptake", used / supply.handed_out)
        for name in yearly.keys() & self._timelines.keys():
            self._timelines[name].values[strategy] = yearly[name]
        self._add_up(read, account)

    def outcomes(self) -> dict[str, Floats]:
        return self._totals

    def timelines(self) -> dict[str, Timeline]:
        return self._timelines

    def _add_up(self, read: StrategyReader, account: Account) -> None:
        """Totals from the policy year, added in order so that the size of a batch changes none."""
        years = len(read.period.years)
        money, health = (
            discount_factors(np.broadcast_to(rates, (years, rates.shape[1])))
            for rates in (read("discount_rate"), read.health_discount_rate())
        )
        factors = dict.fromkeys(COSTS, money) | dict.fromkeys(HARMS, health)
        for name, totals in self._totals.items():
            yearly = self._timelines[name].values[read.position, -years:]
            valued = account["valued_life"] if name == "life_years_lost" else yearly
            totals[read.position] = (valued * factors.get(name, 1)).cumsum(axis=0)[-1]

    def _by_channel(self, name: str, values: Floats) -> dict[str, Floats]:
        return {f"{name}_{channel}": values[:, :, at] for at, channel in enumerate(self._channels)}

    def _enter(
        self, strategy: int | slice, first: int, account: Account, tests: SettledTests
    ) -> None:
        yearly = {name: account[name] for name in _BY_STRATUM}
        yearly["provider_tests"] = tests.provided.sum(axis=(2, 3))
        yearly["prevalence"] = yearly["plhiv"] / yearly["population"]
        for name, values in (yearly | self._by_channel("yield", account["yields"])).items():
            self._timelines[name].values[strategy, first : first + len(values)] = values
        if self._by_stratum:
            for name in _BY_STRATUM:
                values = np.moveaxis(account.apart(name), 1, -1)
                self.breakdown.enter(strategy, slice(first, first + len(values)), {name: values})
