"""The value of an income benefit to a newly disabled member (6.2.3)."""

import math
from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats, Integers
from model_core.compiled import compiled
from model_core.models.select_population.decrements import Decrements
from model_core.models.select_population.progression import Course
from model_core.models.select_population.reader import BatchReader, YearReader
from model_core.models.select_population.stages import MONTHS
from model_core.models.select_population.structure import CLEAR, STATES
from model_core.models.select_population.tally import INCOMES, empty
from model_core.models.stratified.loops import Stratum, part_of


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
    """Factors with the axes sex, age, grade, income, state, draw, for the incomes `in_use`."""

    def __init__(self, batch: BatchReader) -> None:
        strategies = range(len(batch.inputs.strategies))
        paid = [
            any(batch.in_every_year(f"{income}.salaries", s).any() for s in strategies)
            for income in INCOMES
        ]
        self.in_use = np.flatnonzero(paid)
        # A claim at the last working age has no year left to run, so its factors stay 0.
        self._ages = np.arange(batch.membership.structure.working_ages - 1)
        cohorts = batch.membership.table.values["headcount"].shape[:3]
        self.factors = np.zeros((*cohorts, len(INCOMES), len(STATES), batch.draws))

    def value(self, terms: Terms, states: int, course: Course, rates: Decrements) -> None:
        """This year's rates are taken to hold from now on (6.2.3.5)."""
        decay = terms.decay * np.ones(self.factors.shape[-1])

        def add_year(income: int, ages: Integers, span: Floats, later: Floats) -> None:
            """`span` has the parts of the year at which the benefit opens and closes."""
            middle = span.mean(axis=0)
            paid = (span[1] - span[0]) * decay**middle
            parts = np.array([paid * (1 - middle), paid * middle])
            _value_a_year(self.factors, income, ages, states, course, rates, parts, later)

        for income in self.in_use.tolist():
            if INCOMES[income] == "long_term_income":
                add_year(income, self._ages[::-1].copy(), np.array([[0.0], [1.0]]), decay)
                start, end, later = terms.long_term_from, np.full(1, np.inf), decay
                years = math.ceil(start.max())
            else:
                start, end, later = terms.short_term_from, terms.short_term_until, 0 * decay
                years = max(math.ceil(end.max()), 1)
            term = np.array(np.broadcast_arrays(start, end))
            for year in reversed(range(years)):
                add_year(income, self._ages, np.clip(term - year, 0, 1), later)
                later = decay


@compiled
def _value_a_year(
    annuities: Floats,
    income: int,
    ages: Integers,
    states: int,
    course: Course,
    rates: Decrements,
    paid: Floats,
    decay: Floats,
) -> None:
    """Puts a year of benefit in front of the annuities that follow it (6.2.3.2).

    Each of `ages` in turn takes the factors of the next, as they then are. A factor is of a claim
    at that age, so its payments begin a year older. Exits fall evenly over the year, so `paid`
    has a part for all who begin it, and a part for those who last through it. `decay` discounts
    the years after it.
    """
    sexes, _, grades, _, _, draws = annuities.shape
    worth = np.zeros((states, draws))
    for age in ages:
        for sex in range(sexes):
            for grade in range(grades):
                at, later = (sex, age + 1, grade), annuities[sex, age + 1, grade, income]
                mortality, recovery = part_of(rates.mortality, at), part_of(rates.recovery, at)
                for state in range(states):
                    dies, recovers = state % len(mortality), state % len(recovery)
                    for draw in range(draws):
                        lasts = (1 - mortality[dies, draw]) * (1 - recovery[recovers, draw])
                        ahead = paid[1, draw] + decay[draw] * later[state, draw]
                        worth[state, draw] = lasts * ahead
                _expect(worth, states, course, at, paid[0], annuities[sex, age, grade, income])


@compiled
def _expect(
    worth: Floats, states: int, course: Course, at: Stratum, paid: Floats, out: Floats
) -> None:
    """`progress` backwards: what each state's fates are worth, and `paid` for certain."""
    infection, moves, possible = (
        part_of(course.infection, at),
        part_of(course.moves, at),
        course.possible,
    )
    draws = len(paid)
    empty(out[:states])
    for state in range(states):
        for fate in range(states):
            if possible[state, fate]:
                for draw in range(draws):
                    out[state, draw] += moves[state, fate, draw] * worth[fate, draw]
    for draw in range(draws):
        out[CLEAR, draw] = (
            infection[draw] * out[CLEAR, draw] + (1 - infection[draw]) * worth[CLEAR, draw]
        )
    for state in range(states):
        for draw in range(draws):
            out[state, draw] += paid[draw]
