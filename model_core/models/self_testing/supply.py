"""The kits that each channel is given, and those that it can hand out.

Arrays have the axes year, draw, channel.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.self_testing.country import OWN
from model_core.models.self_testing.description import SHARES
from model_core.models.self_testing.reader import Reader
from model_core.models.self_testing.structure import CHANNELS

_SUM_ROUNDING = 1e-9


@dataclass(frozen=True)
class Supply:
    handed_out: Floats
    wasted: Floats  # of those
    surplus: Floats  # beyond the feasible maximum, and so not handed out


def early_supply(read: Reader) -> Floats:
    """The kits before the policy year, less wastage."""
    return read.stacked("early_kits") * (1 - read.stacked("wastage"))


def supply_of(read: Reader) -> Supply:
    given = read("kits")[:, :, None] * _shares(read)
    most = read.stacked("feasible_kits")
    surplus = np.where(given > most * (1 + ROUNDING), given - most, 0)
    handed_out = np.minimum(given, most)
    return Supply(handed_out, handed_out * read.stacked("wastage"), surplus)


def surplus_warnings(supply: Supply, strategy: str, years: int) -> Iterator[str]:
    """For the first parameter set."""
    totals = np.broadcast_to(supply.surplus[:, 0], (years, len(CHANNELS))).sum(axis=0)
    for channel, surplus in zip(CHANNELS, totals.tolist(), strict=True):
        if surplus:
            yield (
                f"Strategy {shown(strategy)} gives {shown(channel)} more kits than "
                f"'feasible_kits.{channel}'. The surplus, {surplus:,.0f} kits in all, is neither "
                "handed out nor costed."
            )


def _shares(read: Reader) -> Floats:
    shares = read.stacked("share")
    total = shares.sum(axis=2)
    terms = read.period.country.terms
    changed = (p for p in SHARES if terms[p][read.position].node is not terms[p][OWN].node)
    read.refuse(
        np.abs(total - 1) > _SUM_ROUNDING,
        next(changed, SHARES[0]),
        lambda at: (
            f"the channels' shares sum to {shown(float(total[at]))}. Make the six under 'share' "
            "sum to 1: one that is not given keeps its value."
        ),
    )
    return shares
