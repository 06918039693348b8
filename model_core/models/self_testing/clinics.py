"""Primary clinics' kits. Each replaces a general test, which changes nobody's health.

So they are settled after a run. Arrays begin with the axes year, draw.
"""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.structure import GENERAL, SETTINGS

_IS_GENERAL = (np.arange(len(SETTINGS)) == GENERAL)[:, None]


@dataclass(frozen=True)
class SettledTests:
    provided: Floats  # then the axes setting, result
    kits_used: Floats  # then the axis of channels
    unreplaced: Floats  # above 0 where kits would replace more general tests than there are


def settle_tests(account: Account, clinic_kits: Floats) -> SettledTests:
    general, outreach = account["general_tests"], account["kits_used"]
    total = general.sum(axis=2)
    used = np.minimum(clinic_kits, total)
    left = general * np.where(total > 0, 1 - used / total, 0)[..., None]
    outreach = np.broadcast_to(outreach, (*used.shape, outreach.shape[2]))
    return SettledTests(
        provided=account["other_tests"] + left[:, :, None] * _IS_GENERAL,
        kits_used=np.concatenate([outreach, used[..., None]], axis=2),
        unreplaced=np.maximum(account["unreplaced"], clinic_kits - used),
    )
