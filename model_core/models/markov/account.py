"""Adds up what a cohort earns: the values on its states, on its transitions and at its start."""

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import Range
from model_core.models.markov.chain import Arm, Chain, by_stay, is_timed
from model_core.models.markov.cohort import Cohort, describe
from model_core.models.markov.reader import Reader
from model_core.scenario.parameters import Term

_DISCOUNT = Range(-0.999, 1, "A discount rate must lie above -1 and at most 1: write 3% as 0.03.")


class Account:
    """One outcome of one arm. It writes into the arrays that it is given."""

    def __init__(
        self,
        outcome: str,
        arm: Arm,
        cohort: Cohort,
        chain: Chain,
        reader: Reader,
        total: Floats,
        timeline: Floats,
    ) -> None:
        self._outcome = outcome
        self._arm = arm
        self._cohort = cohort
        self._chain = chain
        self._reader = reader
        self._total = total  # discounted; axis: draw
        self._timeline = timeline  # undiscounted; axes: cycle, draw (one, to sum the draws)
        self._summed = timeline.shape[1] == 1

        self._states = {i: v[outcome] for i, v in enumerate(arm.state_values) if outcome in v}
        self._links = {i: v[outcome] for i, v in enumerate(arm.link_values) if outcome in v}
        self._changing = [i for i, t in self._states.items() if is_timed(t) or by_stay(t)]
        steady = self._states.keys() - self._changing
        self._steady = slice(min(steady, default=0), max(steady, default=-1) + 1)
        self._values = np.zeros((self._steady.stop - self._steady.start, reader.size))
        for state in sorted(steady):
            self._values[state - self._steady.start] = self._state_value(state)[0, 0]
        self._discount = term = arm.discount.get(outcome)
        self._rate = term.node if term else None
        self._growth = np.ones(1)  # in a year, at a rate that never changes
        self._factor = np.ones((1, 1))  # at the window's opening, at a rate that does
        if term and not is_timed(term):
            self._growth = 1 + reader.at_start(term, arm, self._discount_name, _DISCOUNT)
        if term := arm.initial_values.get(outcome):
            what = f"the initial value of {shown(outcome)}"
            amounts = cohort.people * reader.at_start(term, arm, what)
            self._add(amounts[None], np.ones((1, 1)), slice(1))

    def add_window(self, opening_weights: Floats, closing_weights: Floats) -> None:
        """Count the cycles that the cohort has just run. The weights are years, by cycle."""
        cycles = self._reader.cycles
        rows = slice(cycles.start, cycles.stop)
        discount = self._discount_factors()

        opening, closing = opening_weights[rows, None], closing_weights[rows, None]
        if len(self._values):
            self._add_steady(opening, closing, discount, rows)
        if self._changing:
            at_opening, at_closing = np.zeros((2, len(cycles), self._reader.size))
            for state in self._changing:
                values = self._state_value(state)
                people = self._cohort.people_in(state, apart=values.shape[1] > 1)
                at_opening += _products(people[:-1], values)
                at_closing += _products(people[1:], values)
            self._add(opening * at_opening, discount[:-1], rows)
            self._add(closing * at_closing, discount[1:], rows)
        for link in self._links:
            values = self._link_value(link)
            moves = self._cohort.moves(link, apart=values.shape[1] > 1)
            self._add(_products(moves, values), discount[1:], rows)
        self._check_gaps()

    @property
    def _discount_name(self) -> str:
        return f"the discount rate of {shown(self._outcome)}"

    def _discount_factors(self) -> Floats:
        """Axes: boundary of the window, draw. Each cycle's rate holds for that cycle."""
        cycles, length = self._reader.cycles, self._chain.cycle_length
        if not (self._discount and is_timed(self._discount)):
            return self._growth ** -(np.arange(cycles.start, cycles.stop + 1)[:, None] * length)
        rates = self._reader.over_time(self._discount, self._arm, self._discount_name, _DISCOUNT)
        steps = np.empty((len(cycles) + 1, rates.shape[1]))
        steps[0], steps[1:] = self._factor, (1 + rates) ** -length
        factors = steps.cumprod(axis=0)
        self._factor = factors[-1:]
        return factors

    def _check_gaps(self) -> None:
        """A value that is not finite is a fault only where someone would earn it."""
        cohort, chain, reader = self._cohort, self._chain, self._reader

        def check(term: Term, state: int, what: str, people: Floats) -> None:
            reader.check_gaps(term, self._arm, chain.places[state], what, people / cohort.people)

        for state, term in self._states.items():
            if (gaps := reader.gaps(term)) is not None:
                people = cohort.people_in(state, apart=gaps.shape[1] > 1)
                check(term, state, self._state_name(state), np.maximum(people[:-1], people[1:]))
        for link, term in self._links.items():
            if (gaps := reader.gaps(term)) is not None:
                moves = cohort.moves(link, apart=gaps.shape[1] > 1)
                check(term, chain.links[link].source, self._link_name(link), moves)

    def _add(self, amounts: Floats, discount: Floats, rows: slice) -> None:
        self._timeline[rows] += amounts.sum(axis=1, keepdims=True) if self._summed else amounts
        self._total += np.einsum("wn,wn->n", amounts, discount)

    def _add_steady(self, opening: Floats, closing: Floats, discount: Floats, rows: slice) -> None:
        """Values that never change need only the discounted years in each state."""
        cohort = self._cohort
        if self._rate not in cohort.discounted_years:
            weights = np.zeros_like(discount)
            weights[:-1] += opening * discount[:-1]
            weights[1:] += closing * discount[1:]
            cohort.discounted_years[self._rate] = np.einsum("wn,wcn->cn", weights, cohort.occupancy)
        years = cohort.discounted_years[self._rate][self._steady]
        self._total += np.einsum("cn,cn->n", self._values, years)

        occupancy = cohort.occupancy[:, self._steady]
        if self._summed:
            # A batch is too short for BLAS to share between threads, so this is reproducible.
            yearly = np.vecdot(self._values, occupancy).sum(axis=1, keepdims=True)
        else:
            yearly = np.einsum("cn,wcn->wn", self._values, occupancy)
        self._timeline[rows] += opening * yearly[:-1] + closing * yearly[1:]

    def _state_value(self, state: int) -> Floats:
        term, place = self._states[state], self._chain.places[state]
        return self._reader.read(term, self._arm, place, lambda: self._state_name(state), ahead=1)

    def _link_value(self, link: int) -> Floats:
        place = self._chain.places[self._chain.links[link].source]
        return self._reader.read(self._links[link], self._arm, place, lambda: self._link_name(link))

    def _state_name(self, state: int) -> str:
        return f"the value of {shown(self._outcome)} in {shown(self._chain.places[state].name)}"

    def _link_name(self, link: int) -> str:
        return f"the value of {shown(self._outcome)} {describe(self._chain, link)}"


def _products(amounts: Floats, values: Floats) -> Floats:
    """Multiplies two arrays with the axes cycle, state_cycle, draw, and sums over state_cycle."""
    sums: Floats = np.einsum("wcn,wcn->wn", amounts, values)
    return sums
