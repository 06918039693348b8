"""The value of an income benefit to a newly disabled member (6.2.3)."""

from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.models.select_population.cohorts import (
    INCOMES,
    Course,
    Decrements,
    value_a_year,
)
from model_core.models.select_population.reader import BatchReader, YearReader
from model_core.models.select_population.stages import MONTHS
from model_core.models.select_population.structure import AGES, STATES

# A claim at the last age has no year left to run, so its factors stay 0.
_YOUNGEST_FIRST = np.arange(len(AGES) - 1)
_OLDEST_FIRST = _YOUNGEST_FIRST[::-1].copy()


class Terms(NamedTuple):
    """In years from the claim. Axis: draw."""

    short_term_from: Floats
    short_term_until: Floats
    long_term_from: Floats
    decay: Floats  # the value of a year's benefit, over that of the year before


def annuity_terms(read: YearReader) -> Terms:
    wait = read.overall("short_term_income.waiting_months")
    return Terms(
        wait / MONTHS,
        (wait + read.overall("short_term_income.term_months")) / MONTHS,
        read.overall("long_term_income.waiting_months") / MONTHS,
        (1 + read.overall("income_escalation")) / (1 + read.overall("valuation_interest")),
    )


class Annuities:
    """Factors with the axes income, sex, age, grade, state, draw, for the incomes `in_use`."""

    def __init__(self, batch: BatchReader) -> None:
        strategies = range(len(batch.inputs.strategies))
        paid = [
            any(batch.in_every_year(f"{income}.salaries", s).any() for s in strategies)
            for income in INCOMES
        ]
        self.in_use = np.flatnonzero(paid)
        cohorts = batch.membership.table.values["headcount"].shape[:3]
        self.factors = np.zeros((len(INCOMES), *cohorts, len(STATES), batch.draws))

    def value(self, terms: Terms, states: int, course: Course, rates: Decrements) -> None:
        """This year's rates are taken to hold from now on (6.2.3.5)."""
        whole_year = np.ones(self.factors.shape[-1])
        decay = terms.decay * whole_year
        mid_year = np.sqrt(decay)
        for income in self.in_use:
            factors = self.factors[income]
            factors[..., :states, :] = 0
            if INCOMES[income] == "long_term_income":
                value_a_year(factors, _OLDEST_FIRST, states, course, rates, mid_year, decay)
                start, end, uneven = terms.long_term_from, np.full(1, np.inf), terms.long_term_from
            else:
                start, end, uneven = terms.short_term_from, *[terms.short_term_until] * 2
            for year in reversed(range(int(np.ceil(uneven.max())))):
                share = np.clip(end - year, 0, 1) - np.clip(start - year, 0, 1)
                value_a_year(
                    factors, _YOUNGEST_FIRST, states, course, rates, share * mid_year, decay
                )
