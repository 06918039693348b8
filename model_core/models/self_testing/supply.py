"""The kits that each channel is given, and those that it can hand out.

Arrays have the axes year, draw, channel.
"""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.self_testing.description import SHARES
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.structure import OUTREACH

_SUM_ROUNDING = 1e-9


@dataclass(frozen=True)
class Supply:
    handed_out: Floats
    wasted: Floats  # of those
    surplus: Floats  # beyond the feasible maximum, and so not handed out

    @property
    def usable(self) -> Floats:
        return self.handed_out - self.wasted


def early_supply(read: StrategyReader) -> Floats:
    """The kits before the policy year, less wastage. Primary clinics have none."""
    return read.stacked("early_kits", OUTREACH) * (1 - read.stacked("wastage", OUTREACH))


def supply_of(read: StrategyReader) -> Supply:
    given = read("kits")[:, :, None] * _shares(read)
    most = read.stacked("feasible_kits")
    surplus = np.where(given > most * (1 + ROUNDING), given - most, 0)
    handed_out = np.minimum(given, most)
    return Supply(handed_out, handed_out * read.stacked("wastage"), surplus)


def _shares(read: StrategyReader) -> Floats:
    shares = read.stacked("share")
    total = shares.sum(axis=2)
    changed = read.period.country.changes(read.position)
    read.refuse(
        np.abs(total - 1) > _SUM_ROUNDING,
        next((path for path in SHARES if path in changed), SHARES[0]),
        lambda at: (
            f"the channels' shares sum to {shown(float(total[at]))}. Make the six under 'share' "
            "sum to 1: one that is not given keeps its value."
        ),
    )
    return shares
