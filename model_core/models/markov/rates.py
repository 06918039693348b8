"""Transitions given as rates: each cycle is the exponential of the generator.

Within a cycle a person has their own cell's rates until they first jump. From then on they are
in the first cell of some state. So every matrix here is a diagonal (no jump) plus a block with a
column for each state, and a long tunnel costs rows only.
"""

import math
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags, Floats, Integers
from model_core.models.checks import Range
from model_core.models.markov.chain import Arm, Chain, is_timed
from model_core.models.markov.cohort import Cohort
from model_core.models.markov.flows import collector
from model_core.models.markov.reader import Reader

_RATE = Range(0, 1e12, "A rate must be at least 0, and at most 1e12 a year.")

# Uniformisation (Jensen, 1953): jumps are offered by a Poisson process, here with a mean of half
# an offer in a step. Every term is positive, and the first one left out is below 1e-18.
_OFFERS = 0.5
_CHANCES = [math.exp(-_OFFERS) * _OFFERS**count / math.factorial(count) for count in range(16)]
PRODUCTS = len(_CHANCES)


@dataclass(frozen=True)
class _Matrix:
    unmoved: Floats  # axes: cell, cycle, draw
    jumped: Floats  # axes: cell, state ended in, cycle, draw

    def times(self, later: "_Matrix", firsts: Integers) -> "_Matrix":
        onward = later.jumped[firsts]
        states = np.arange(len(firsts))
        onward[states, states] += later.unmoved[firsts]
        jumped = np.einsum("cswn,stwn->ctwn", self.jumped, onward)
        return _Matrix(self.unmoved * later.unmoved, jumped + self.unmoved[:, None] * later.jumped)

    def plus(self, other: "_Matrix") -> "_Matrix":
        return _Matrix(self.unmoved + other.unmoved, self.jumped + other.jumped)

    def scaled(self, factor: float | Floats) -> "_Matrix":
        return _Matrix(self.unmoved * factor, self.jumped * factor)

    def with_rows_summing_to_one(self) -> "_Matrix":
        total = self.unmoved + self.jumped.sum(axis=1)
        return _Matrix(self.unmoved / total, self.jumped / total[:, None])

    def where(self, chosen: Flags, otherwise: "_Matrix") -> "_Matrix":
        return _Matrix(
            np.where(chosen, self.unmoved, otherwise.unmoved),
            np.where(chosen, self.jumped, otherwise.jumped),
        )


def _exponential(rates: Floats, years: float, firsts: Integers) -> tuple[_Matrix, _Matrix]:
    """Where people end a cycle, and the years that they spend in each place during it.

    Each draw is halved and squared as often as its own rates need, so that its result does not
    depend on the rest of its batch.
    """
    leaving = rates.sum(axis=1)
    halvings = np.maximum(np.frexp(leaving.max(axis=0) * years / _OFFERS)[1], 0)
    between_offers = np.ldexp(years / _OFFERS, -halvings)
    offer = _Matrix(1 - leaving * between_offers, rates * between_offers)

    power = _Matrix(np.ones_like(leaving), np.zeros_like(rates))
    ended = spent = power.scaled(0)
    for count, chance in enumerate(_CHANCES):
        ended = ended.plus(power.scaled(chance))
        spent = spent.plus(power.scaled(sum(_CHANCES[count + 1 :])))
        power = power.times(offer, firsts)
    spent = spent.scaled(between_offers)

    for done in range(halvings.max()):
        short = done < halvings
        spent = spent.plus(ended.times(spent, firsts)).where(short, spent)
        ended = ended.times(ended, firsts).with_rows_summing_to_one().where(short, ended)
    return ended, spent


class RateCohort(Cohort):
    def __init__(self, chain: Chain, arm: Arm, reader: Reader, states: int, window: int) -> None:
        super().__init__(chain, arm, reader, states, window)
        self._timed = any(map(is_timed, arm.measures))
        self._firsts = np.array([place.first for place in chain.places])
        next_cells = [cell for place in chain.places for cell in place.next_cells]
        self._ageing = collector(next_cells, chain.cells)
        # Axes: boundary of the window, cell, draw.
        self._cells = np.zeros((window + 1, chain.cells, reader.size))
        self._cells[-1, self._firsts] = self.occupancy[0]

    def _fill_window(self) -> None:
        cycles = self._reader.cycles
        if self._timed or cycles.start == 0:
            rates = self._rates(len(cycles) if self._timed else 1)
            self._ended, self._spent = _exponential(rates, self._chain.cycle_length, self._firsts)
        self._cells[0] = self._cells[-1]
        self._cells = cells = self._cells[: len(cycles) + 1]
        for row in range(len(cycles)):
            opening, period = cells[row], row if self._timed else 0
            closing = self._ageing @ (opening * self._ended.unmoved[:, period])
            jumped = self._ended.jumped[:, :, period]
            closing[self._firsts] += np.einsum("cn,csn->sn", opening, jumped)
            cells[row + 1] = closing
        for place in self._chain.places:
            cells[:, place.cells].sum(axis=1, out=self.occupancy[:, place.index])
            if place.valued_by_stay:
                self.by_stay[place.index] = cells[:, place.cells].copy()
        for link in self._with_gaps(range(len(self._chain.links))):
            self._check_gaps(link, self._years_at_risk(link) / self._chain.cycle_length)

    def moves(self, link: int, *, apart: bool) -> Floats:
        """Expected jumps: the rate times the years spent at risk of it."""
        jumps = self._years_at_risk(link) * self._measure(link, _RATE)
        return jumps if apart else jumps.sum(axis=1, keepdims=True)

    def _years_at_risk(self, link: int) -> Floats:
        """Axes: cycle, state_cycle, draw."""
        source = self._chain.places[self._chain.links[link].source]
        opening = self._cells[:-1]
        years: Floats = opening[:, source.cells] * self._spent.unmoved[source.cells].swapaxes(0, 1)
        years[:, 0] += np.einsum("wcn,cwn->wn", opening, self._spent.jumped[:, source.index])
        return years

    def _rates(self, periods: int) -> Floats:
        chain = self._chain
        rates = np.zeros((chain.cells, len(chain.places), periods, self._reader.size))
        for index, link in enumerate(chain.links):
            cells = chain.places[link.source].cells
            rates[cells, link.target] = self._measure(index, _RATE).swapaxes(0, 1)
        return rates
