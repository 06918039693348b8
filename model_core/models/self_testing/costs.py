"""What the HIV programme costs in each year, undiscounted. Arrays have the axes year, draw."""

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.clinics import SettledTests
from model_core.models.self_testing.description import RESULTS
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.structure import SETTINGS
from model_core.models.self_testing.supply import Supply


def yearly_costs(
    read: StrategyReader, account: Account, tests: SettledTests, supply: Supply
) -> dict[str, Floats]:
    """What a first year of ART costs beyond a later one is counted at its start."""
    later, provided = read("art_cost.later"), tests.provided
    first_year_extra = read("art_cost.first_year") - later
    prices = read.stacked("test_cost", (f"{s}.{r}" for s in SETTINGS for r in RESULTS))
    costs = {
        "cost_art": account["art_years"] * later + account["art_starts"] * first_year_extra,
        "cost_provider_tests": (provided.reshape(*provided.shape[:2], -1) * prices).sum(axis=2),
        "cost_kits": (supply.handed_out * read.stacked("kit_cost")).sum(axis=2),
        "cost_other": read("other_cost"),
    }
    return {"cost": sum(costs.values(), np.zeros(())), **costs}
