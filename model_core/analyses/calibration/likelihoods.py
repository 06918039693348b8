"""What was observed, and how likely it is for each value that a model may give.

`misfit` is how far the log-likelihood falls short of a perfect fit's, and is infinite where the
observation cannot happen. `tails` are the chances of observing at most, and at least, as much.
`bounds` is the observation's own exact interval, which leaves out `tail` on each side.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from model_core.arrays import Floats
from model_core.models.checks import ROUNDING


@dataclass(frozen=True)
class Normal:
    observed: float
    sd: float

    def misfit(self, means: Floats) -> Floats:
        return ((means - self.observed) / self.sd) ** 2 / 2

    def tails(self, means: Floats) -> tuple[Floats, Floats]:
        score = (self.observed - means) / self.sd
        return scipy.special.ndtr(score), scipy.special.ndtr(-score)

    def bounds(self, tail: float) -> tuple[float, float]:
        reach = -float(scipy.special.ndtri(tail)) * self.sd
        return self.observed - reach, self.observed + reach


@dataclass(frozen=True)
class Binomial:
    events: float
    trials: float

    @property
    def observed(self) -> float:
        return self.events / self.trials

    def misfit(self, shares: Floats) -> Floats:
        expected = self.trials * _rounded_into(shares, 1)
        others = scipy.special.rel_entr(self.trials - self.events, self.trials - expected)
        return np.add(scipy.special.rel_entr(self.events, expected), others, dtype=np.float64)

    def tails(self, shares: Floats) -> tuple[Floats, Floats]:
        shares, others = _rounded_into(shares, 1), self.trials - self.events
        at_most = np.where(others, scipy.special.betainc(others, self.events + 1, 1 - shares), 1)
        return at_most, np.where(
            self.events, scipy.special.betainc(self.events, others + 1, shares), 1
        )

    def bounds(self, tail: float) -> tuple[float, float]:
        others = self.trials - self.events
        return (
            float(scipy.special.betaincinv(self.events, others + 1, tail)) if self.events else 0,
            float(scipy.special.betaincinv(self.events + 1, others, 1 - tail)) if others else 1,
        )


@dataclass(frozen=True)
class Poisson:
    count: float
    exposure: float

    @property
    def observed(self) -> float:
        return self.count / self.exposure

    def misfit(self, rates: Floats) -> Floats:
        return np.asarray(scipy.special.kl_div(self.count, self._expected(rates)))

    def tails(self, rates: Floats) -> tuple[Floats, Floats]:
        expected = self._expected(rates)
        at_least = np.where(self.count, scipy.special.gammainc(self.count, expected), 1)
        return np.asarray(scipy.special.gammaincc(self.count + 1, expected)), at_least

    def bounds(self, tail: float) -> tuple[float, float]:
        low = float(scipy.special.gammaincinv(self.count, tail)) if self.count else 0
        high = float(scipy.special.gammaincinv(self.count + 1, 1 - tail))
        return low / self.exposure, high / self.exposure

    def _expected(self, rates: Floats) -> Floats:
        return self.exposure * _rounded_into(rates, np.inf)


Observation = Normal | Binomial | Poisson


def _rounded_into(values: Floats, most: float) -> Floats:
    """Values that only rounding has carried below 0 or above `most` come back to that bound."""
    bounded = np.clip(values, 0, most)
    return np.where(np.abs(values - bounded) <= ROUNDING, bounded, values)
