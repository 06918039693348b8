"""Takes one strategy of a batch through the years. To import it loads the compiler."""

from dataclasses import replace

import numpy as np

from model_core.arrays import Floats
from model_core.models.valuation import discount_factors
from model_core.models.workplace.blocks import Yearly
from model_core.models.workplace.census import count_stocks
from model_core.models.workplace.outputs import Outputs
from model_core.models.workplace.rates import StaffRates, hiv_rates, staff_rates
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.step import advance
from model_core.models.workplace.structure import QUARTERS
from model_core.models.workplace.workforce import starting_workforce


def project(read: StrategyReader, outputs: Outputs, years: int, draws: int) -> StaffRates:
    """Enters the strategy in the outputs, and gives the rates that it ran on."""
    workforce = starting_workforce(replace(read, at_start=True), draws)
    hiv, rates = Yearly(hiv_rates(read), draws), staff_rates(read)
    staff, discounts = Yearly(rates, draws), _discounts(read, years)
    for year in range(years + 1):  # the last has only its opening stocks
        hiv_now, stocks = hiv.in_year(year), outputs.blank_stocks()
        count_stocks(workforce, hiv_now, stocks)
        outputs.enter_stocks(read.strategy, year, stocks, workforce.strata["positive"])
        if year < years:
            flows = outputs.blank_flows()
            advance(workforce, staff.in_year(year), hiv_now, flows)
            outputs.enter_flows(read.strategy, year, flows, discounts[year])
    return rates


def _discounts(read: StrategyReader, years: int) -> Floats:
    """Axes: year, quarter, draw."""
    rates = read.by_stratum("discount_rate")[:, 0, 0, 0]
    every_year = np.broadcast_to(rates, (years, rates.shape[-1]))
    return discount_factors(every_year, QUARTERS).reshape(years, QUARTERS, -1)
