"""Providers' tests in a year, from opening stocks, and those of them that kits replace.

Arrays have the draw as their first axis.
"""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.models.stratified.records import Records


@dataclass(frozen=True)
class ProviderTests:
    base_rate: Floats
    general: Floats  # axes: draw, result
    others: Floats  # axes: draw, setting, result. Those that confirm a self-test are general
    general_yield: Floats
    over_total: Floats  # the tests that are needed beyond the year's total
    unreplaced: Floats  # the general tests that kits would displace, if there were more


def provider_tests(
    census: Records,
    rates: Records,
    profiles: Records,
    *,
    total: Floats,
    base_rate: Floats,
    self_test_positives: Floats,
    displaced: Floats,
) -> ProviderTests:
    """With a `total`, general testing gets what is left: the supplement's estimate of b."""

    def among(people: str, pattern: str) -> Floats:
        return np.asarray(np.vecdot(census[people], profiles[pattern]).sum(axis=1))

    opportunistic = [
        census[f"opportunistic_{r}"].sum(axis=(1, 2)) for r in ("negative", "positive")
    ]
    antenatal = [
        among(people, "fertility") * rates["antenatal_tested"]
        for people in ("negative", "antenatal_positive")
    ]
    confirmations = self_test_positives * rates["confirmation"]
    negative, positive = (among(f"general_{r}", "test_pattern") for r in ("negative", "positive"))
    demand = negative + positive

    left = total - sum(opportunistic) - sum(antenatal) - confirmations
    wanted = np.where(total > 0, np.maximum(left, 0), base_rate * demand)
    per_test = np.where(demand > 0, 1 / demand, 0)
    base_rate = np.maximum(wanted - displaced, 0) * per_test
    none = np.zeros_like(confirmations)
    others = np.stack([none, confirmations, *opportunistic, *antenatal], axis=1)
    return ProviderTests(
        base_rate=base_rate,
        general=np.stack([base_rate * negative, base_rate * positive], axis=1),
        others=others.reshape(len(census), -1, 2),
        general_yield=positive / demand,
        over_total=np.where(total > 0, -left, 0),
        unreplaced=displaced - wanted,
    )
