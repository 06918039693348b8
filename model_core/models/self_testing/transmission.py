"""Whom people have as partners, and the force of infection. Arrays have the axes draw, sex, age."""

from dataclasses import dataclass, field

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.structure import AGES, QUARTERS, SEXES
from model_core.models.stratified.records import Records

_PARTNERS_AGE, _OWN_AGE = np.ogrid[:AGES, :AGES]
_AGE_GAPS = _OWN_AGE - _PARTNERS_AGE + AGES - 1


class Partners:
    def __init__(self, weights: Floats) -> None:
        """`weights` are by one's own age less the partner's, from the least."""
        self._weights = weights.take(_AGE_GAPS, axis=2)
        self._weights /= self._weights.sum(axis=2, keepdims=True)

    def mean(self, values: Floats) -> Floats:
        """Of the other sex's values, over the ages of partners."""
        # Draws that share their weights are the rows of one product.
        others = values.reshape(len(self._weights), -1, SEXES, AGES).swapaxes(1, 2)[:, ::-1]
        means = np.empty(values.shape)
        np.matmul(
            others, self._weights, out=means.reshape(len(others), -1, SEXES, AGES).swapaxes(1, 2)
        )
        return means


def given_force(census: Records, rates: Records, profiles: Records) -> Floats:
    """National incidence is among all HIV-negative people, but only the active are at risk."""
    national = profiles["incidence"] * rates["incidence_scale"][:, :, None]
    return np.asarray(national * census["negative_per_active"])


@dataclass(frozen=True)
class Reference:
    """Keeps the infectious pressure of the run with no kits, whose incidence is as given."""

    pressures: list[Floats] = field(default_factory=list)  # by quarter, from the policy year
    draws = 1

    def multiplier(self, quarter: int, pressure: Floats) -> Floats:
        self.pressures.append(pressure)
        return np.ones(1)


@dataclass(frozen=True)
class Feedback:
    """Scales a strategy's incidence by its infectious pressure, over that with no kits."""

    reference: Reference
    power: Floats  # axes: year, draw

    @property
    def draws(self) -> int:
        return max(len(self.reference.pressures[0]), self.power.shape[1])

    def multiplier(self, quarter: int, pressure: Floats) -> Floats:
        """It is 1 where the run with no kits has no infected partner."""
        with_no_kits = self.reference.pressures[quarter]
        ratio = np.where(with_no_kits > 0, pressure / with_no_kits, 1)
        return np.asarray(ratio ** self.power[quarter // QUARTERS % len(self.power), :, None, None])
