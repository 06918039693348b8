"""The people in a state whose values or exits depend on how long they have been there."""

import numpy as np

from model_core.arrays import Floats
from model_core.models.checks import ROUNDING
from model_core.models.markov.factors import Factors


class Tunnel:
    """Follows them through each window. `uniform` is the chance of taking no exit but `exits`."""

    def __init__(self, width: int, cycles: int, initial: Floats, *, holds: bool) -> None:
        """Unless it `holds` them, those who take no exit leave too: the state has a `rest`."""
        self._width = width
        self._holds = holds
        # Rows run from the last cycle's arrivals to the first's, so to age moves no number.
        self._by_arrival = np.zeros((cycles + 1, len(initial)))
        self._newest = cycles
        self._by_arrival[cycles] = initial
        self._scratch = np.empty((2, width, len(initial)))

    @property
    def people(self) -> Floats:
        """Axes: state_cycle, as far as anyone has reached, and draw."""
        return self._by_arrival[self._newest : self._newest + self._width]

    def open_window(self, cycles: int, uniform: Floats, exits: list[Factors]) -> None:
        """`exits` are those that depend on `state_cycle`."""
        self._uniform, self._exits = uniform, exits
        self._tight = (uniform - sum(chance.most for chance in exits)).min() < ROUNDING
        # By each exit, and then by none of them. Axes: exit, cycle, draw.
        self.moved = np.empty((len(exits) + 1, cycles, self._by_arrival.shape[1]))

    def leave(self, row: int) -> None:
        """Take out those who leave in one cycle of the window."""
        people = self.people
        chance, left = self._scratch[:, : len(people)]
        staying = _in_cycle(self._uniform, row)
        for moved, factors in zip(self.moved, self._exits, strict=False):
            by_stay = _in_cycle(factors.by_stay, row)[: len(people)]
            np.multiply(by_stay, _in_cycle(factors.by_cycle, row), out=chance)
            np.einsum("kn,kn->n", chance, people, out=moved[row])
            staying = np.subtract(staying, chance, out=left)
        people *= np.maximum(staying, 0) if self._tight else staying
        people.sum(axis=0, out=self.moved[-1, row])
        if not self._holds:
            people[:] = 0

    def admit(self, arrivals: Floats) -> None:
        """Everyone has now stayed a cycle longer. The last cell holds on to those who pass it."""
        people = self.people
        if len(people) == self._width:
            people[-2] += people[-1]
        self._newest -= 1
        self._by_arrival[self._newest] = arrivals

    def remainder(self) -> Floats:
        """The chance of taking no exit. Axes: cycle, state_cycle, draw."""
        return np.maximum(self._uniform - sum(chance.whole for chance in self._exits), 0)


def _in_cycle(values: Floats, row: int) -> Floats:
    own: Floats = values[row if len(values) > 1 else 0]
    return own
