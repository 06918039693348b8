"""Takes one strategy of a batch through the years. To import it loads the compiler."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.valuation import discount_factors
from model_core.models.workplace.blocks import Yearly
from model_core.models.workplace.census import count_stocks
from model_core.models.workplace.outputs import Outputs
from model_core.models.workplace.rates import StaffRates, hiv_rates, staff_rates
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.step import advance
from model_core.models.workplace.structure import QUARTERS
from model_core.models.workplace.workforce import starting_workforce


def project(read: StrategyReader, outputs: Outputs, years: int, draws: int) -> list[str]:
    """Enters the strategy in the outputs, and gives its warnings."""
    workforce = starting_workforce(replace(read, at_start=True), draws)
    hiv, rates = Yearly(hiv_rates(read), draws), staff_rates(read)
    staff, discounts = Yearly(rates, draws), _discounts(read, years)
    for year in range(years + 1):  # the last has only its opening stocks
        hiv_now, stocks = hiv.in_year(year), outputs.blank_stocks()
        count_stocks(workforce, hiv_now, stocks)
        outputs.enter_stocks(read.strategy, year, stocks)
        if year < years:
            flows = outputs.blank_flows()
            advance(workforce, staff.in_year(year), hiv_now, flows)
            outputs.enter_flows(read.strategy, year, flows, discounts[year])
    return list(_dead_ends(rates, read.staff.grades))


def _discounts(read: StrategyReader, years: int) -> Floats:
    """Axes: year, quarter, draw."""
    rates = read.by_stratum("discount_rate")[:, 0, 0, 0]
    every_year = np.broadcast_to(rates, (years, rates.shape[-1]))
    return discount_factors(every_year, QUARTERS).reshape(years, QUARTERS, -1)


def _dead_ends(rates: StaffRates, grades: Sequence[str]) -> Iterator[str]:
    """A warning for each grade that in some year has no posts, but people promoted to it."""
    posts, promotes = (values.any(axis=(1, 2, 4)) for values in (rates.posts, rates.promotion))
    has_posts, promotes = np.broadcast_arrays(posts, promotes)
    dead_ends = has_posts[:, :-1] & promotes[:, :-1] & ~has_posts[:, 1:]
    for lower in dead_ends.nonzero()[1].tolist():
        yield (
            f"Grade {shown(grades[lower + 1])} has no posts, so whoever is promoted to it is "
            f"retrenched. To keep them, give it a 'target_headcount', or set the 'promotion' "
            f"of grade {shown(grades[lower])} to 0."
        )
