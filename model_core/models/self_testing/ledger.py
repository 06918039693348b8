"""Joins history and each strategy's years into outcomes, timelines, and their breakdown."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.checks import ROUNDING
from model_core.models.interface import Detail, Timeline
from model_core.models.self_testing.account import FLOWS, STOCKS, Account
from model_core.models.self_testing.clinics import Tests, tests_of
from model_core.models.self_testing.description import COSTS, DESCRIPTION, KIT_FATES, MONEY
from model_core.models.self_testing.structure import AGE_BANDS, CHANNELS, SEX_LABELS
from model_core.models.self_testing.supply import Supply
from model_core.table import Axis

_BY_STRATUM = (*STOCKS, *FLOWS)
# Each timeline's unit, by the years that it has.
_STOCKS = dict.fromkeys(STOCKS, "people")
_EVERY_YEAR = {
    **FLOWS,
    "provider_tests": "tests",
    **{f"yield_{channel}": "share" for channel in CHANNELS},
}
_POLICY_YEARS = {
    **dict.fromkeys(("cost", *COSTS), MONEY),
    **dict.fromkeys(KIT_FATES, "kits"),
    **{
        f"{fate}_{channel}": "kits"
        for fate in ("kits_handed_out", "kits_used")
        for channel in CHANNELS
    },
}


def timeline_rows(early_years: int, policy_years: int) -> int:
    """For one strategy."""
    years = early_years + policy_years
    return len(STOCKS) * (years + 1) + len(_EVERY_YEAR) * years + len(_POLICY_YEARS) * policy_years


def breakdown_rows(years: int) -> int:
    return len(_BY_STRATUM) * (years + 1) * len(SEX_LABELS) * len(AGE_BANDS)


class Ledger:
    """Its arrays have the axes strategy, year, any strata, draw."""

    def __init__(
        self, strategies: int, early: Floats, policy: Floats, draws: int, *, by_stratum: bool
    ) -> None:
        self._early = len(early)
        self._times = np.concatenate([early, policy, policy[-1:] + 1])
        spans = (_STOCKS, self._times), (_EVERY_YEAR, self._times[:-1]), (_POLICY_YEARS, policy)
        self.timelines = {
            name: Timeline(times, np.zeros((strategies, len(times), draws)), unit)
            for units, times in spans
            for name, unit in units.items()
        }
        strata = len(SEX_LABELS), len(AGE_BANDS), len(_BY_STRATUM)
        shape = strategies, len(self._times), *strata, draws
        self._apart = np.zeros(shape) if by_stratum else None

    def enter_history(self, account: Account) -> None:
        """It is every strategy's. Its last stocks give way to each strategy's own count of them."""
        self._enter(slice(None), 0, account, tests_of(account, np.zeros(1)))

    def enter(
        self,
        strategy: int,
        account: Account,
        tests: Tests,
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
        for name in _POLICY_YEARS:
            self.timelines[name].values[strategy] = yearly[name]

    def outcomes(self) -> dict[str, Floats]:
        """Totals from the policy year, added in order so that the size of a batch changes none."""
        first = self._early + 1 - len(self._times)
        return {
            outcome.name: self.timelines[outcome.name].values[:, first:].cumsum(axis=1)[:, -1]
            for outcome in DESCRIPTION.outcomes
        }

    def breakdown(self) -> dict[str, Detail]:
        if self._apart is None:
            return {}
        present = np.ones((len(self._times), 1, 1, len(_BY_STRATUM)), dtype=bool)
        present[-1, ..., len(STOCKS) :] = False
        strata = {"sex": SEX_LABELS, "age_band": list(AGE_BANDS), "outcome": _BY_STRATUM}
        axes: dict[str, Axis] = {"time": self._times, **strata}
        return {"breakdown": Detail(axes, "value", self._apart, present)}

    def _enter(self, strategy: int | slice, first: int, account: Account, tests: Tests) -> None:
        yearly = {name: account[name] for name in _BY_STRATUM}
        yearly["provider_tests"] = tests.provided.sum(axis=(2, 3))
        for name, values in (yearly | _by_channel("yield", account["yields"])).items():
            self.timelines[name].values[strategy, first : first + len(values)] = values
        if self._apart is not None:
            for index, name in enumerate(_BY_STRATUM):
                values = np.moveaxis(account.apart(name), 1, -1)
                self._apart[strategy, first : first + len(values), :, :, index] = values


def _by_channel(name: str, values: Floats) -> dict[str, Floats]:
    return {f"{name}_{channel}": values[:, :, index] for index, channel in enumerate(CHANNELS)}
