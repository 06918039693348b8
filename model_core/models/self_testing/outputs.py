"""Joins history and each strategy's years into outcomes, timelines, and their breakdown."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.checks import ROUNDING
from model_core.models.interface import Timeline
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.clinics import SettledTests, settle_tests
from model_core.models.self_testing.quantities import (
    EVERY_YEAR,
    FLOWS,
    KIT_FATES,
    OUTCOMES,
    POLICY_YEARS,
    STOCKS,
)
from model_core.models.self_testing.structure import AGE_BANDS, CHANNELS, SEX_LABELS
from model_core.models.self_testing.supply import Supply
from model_core.models.stratified.outputs import Breakdown
from model_core.models.stratified.strata import Dimensions

_BY_STRATUM = (*STOCKS, *FLOWS)
_STRATA: Dimensions = {"sex": SEX_LABELS, "age_band": list(AGE_BANDS)}


def timeline_rows(early_years: int, policy_years: int) -> int:
    """For one strategy."""
    years = early_years + policy_years
    return len(STOCKS) * (years + 1) + len(EVERY_YEAR) * years + len(POLICY_YEARS) * policy_years


def breakdown_rows(years: int) -> int:
    return len(_BY_STRATUM) * (years + 1) * len(SEX_LABELS) * len(AGE_BANDS)


class Outputs:
    """Its arrays have the axes strategy, year, any strata, draw."""

    def __init__(
        self, strategies: int, early: Floats, policy: Floats, draws: int, *, by_stratum: bool
    ) -> None:
        self._early = len(early)
        self._times = np.concatenate([early, policy, policy[-1:] + 1])
        spans = (STOCKS, self._times), (EVERY_YEAR, self._times[:-1]), (POLICY_YEARS, policy)
        self._timelines = {
            name: Timeline(times, np.zeros((strategies, len(times), draws)))
            for names, times in spans
            for name in names
        }
        self._by_stratum = by_stratum
        strata = _STRATA if by_stratum else None
        self.breakdown = Breakdown(
            STOCKS, FLOWS, {}, strata=strata, times=self._times, strategies=strategies, draws=draws
        )

    def enter_history(self, account: Account) -> None:
        """It is every strategy's. Its last stocks give way to each strategy's own count of them."""
        self._enter(slice(None), 0, account, settle_tests(account, np.zeros(1)))

    def enter(
        self,
        strategy: int,
        account: Account,
        tests: SettledTests,
        supply: Supply,
        costs: Mapping[str, Floats],
    ) -> None:
        self._enter(strategy, self._early, account, tests)
        used = tests.kits_used
        # Rounding must not leave a trace of kits in a channel that has used them all.
        declined = supply.usable - used
        declined = np.where(declined > ROUNDING * used, declined, 0)
        fates = supply.handed_out, used, supply.wasted, declined, supply.surplus
        yearly = dict(costs)
        for name, kits in zip(KIT_FATES, fates, strict=True):
            yearly |= {name: kits.sum(axis=2), **_by_channel(name, kits)}
        for name in POLICY_YEARS:
            self._timelines[name].values[strategy] = yearly[name]

    def outcomes(self) -> dict[str, Floats]:
        """Totals from the policy year, added in order so that the size of a batch changes none."""
        first = self._early + 1 - len(self._times)
        return {
            outcome.name: self._timelines[outcome.name].values[:, first:].cumsum(axis=1)[:, -1]
            for outcome in OUTCOMES
        }

    def timelines(self) -> dict[str, Timeline]:
        return self._timelines

    def _enter(
        self, strategy: int | slice, first: int, account: Account, tests: SettledTests
    ) -> None:
        yearly = {name: account[name] for name in _BY_STRATUM}
        yearly["provider_tests"] = tests.provided.sum(axis=(2, 3))
        for name, values in (yearly | _by_channel("yield", account["yields"])).items():
            self._timelines[name].values[strategy, first : first + len(values)] = values
        if self._by_stratum:
            for name in _BY_STRATUM:
                values = np.moveaxis(account.apart(name), 1, -1)
                self.breakdown.enter(strategy, slice(first, first + len(values)), {name: values})


def _by_channel(name: str, values: Floats) -> dict[str, Floats]:
    return {f"{name}_{channel}": values[:, :, index] for index, channel in enumerate(CHANNELS)}
