"""The kits that each channel is given, and those that it can hand out.

Arrays have the axes year, draw, channel.
"""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.self_testing.reader import StrategyReader

_SUM_ROUNDING = 1e-9


@dataclass(frozen=True)
class Supply:
    handed_out: Floats
    wasted: Floats  # of those
    usable: Floats  # of the rest, those that people take up
    surplus: Floats  # beyond the feasible maximum, and so not handed out


def early_supply(read: StrategyReader) -> Floats:
    """The kits before the policy year that are usable. Primary clinics have none."""
    kits, wastage, uptake = (
        read.stacked(group, read.period.country.outreach)
        for group in ("early_kits", "wastage", "kit_uptake")
    )
    return kits * (1 - wastage) * uptake


def supply_of(read: StrategyReader) -> Supply:
    given = read("kits")[:, :, None] * _shares(read)
    most = read.stacked("feasible_kits")
    surplus = np.where(given > most * (1 + ROUNDING), given - most, 0)
    handed_out = np.minimum(given, most)
    wasted = handed_out * read.stacked("wastage")
    return Supply(handed_out, wasted, (handed_out - wasted) * read.stacked("kit_uptake"), surplus)


def _shares(read: StrategyReader) -> Floats:
    shares = read.stacked("share")
    total = shares.sum(axis=2)
    changed, paths = read.period.country.changes(read.position), read.period.country.shares
    read.refuse(
        np.abs(total - 1) > _SUM_ROUNDING,
        next((path for path in paths if path in changed), paths[0]),
        lambda at: (
            f"the channels' shares sum to {shown(float(total[at]))}. Make those under 'share' "
            "sum to 1: one that is not given keeps its value."
        ),
    )
    return shares
