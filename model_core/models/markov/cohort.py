"""A cohort's passage through the states, whether its transitions are probabilities or rates."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import Range
from model_core.models.markov.chain import Arm, Chain
from model_core.models.markov.reader import Reader
from model_core.scenario.formulas.graph import Node

_PEOPLE = Range(least=0, rule="It must not be negative.")


class Cohort(ABC):
    """Follows one arm's people, a window of cycles at a time."""

    def __init__(self, chain: Chain, arm: Arm, reader: Reader, states: int, window: int) -> None:
        """Only the first `states` states are followed."""
        self._chain = chain
        self._arm = arm
        self._reader = reader
        initial = np.empty((len(chain.places), reader.size))
        for place, term in zip(chain.places, arm.initial, strict=True):
            what = f"the initial occupancy of {shown(place.name)}"
            initial[place.index] = reader.at_start(term, arm, what, _PEOPLE)
        self.people: Floats = initial.sum(axis=0)
        # Axes: boundary of the window, state, draw.
        self.occupancy = np.empty((window + 1, states, reader.size))
        self.occupancy[0] = initial[:states]
        # The states with a value that uses `state_cycle`. Axes: boundary, state_cycle, draw.
        self.by_stay: dict[int, Floats] = {}
        for place in chain.places:
            if place.valued_by_stay:
                self.by_stay[place.index] = np.zeros((window + 1, place.width, reader.size))
                self.by_stay[place.index][0, 0] = initial[place.index]
        # Over the window, for each discount rate that has been asked for. Axes: state, draw.
        self.discounted_years: dict[Node | None, Floats] = {}
        if not any(term.node.broken for term in arm.initial):
            reader.checks.refuse(
                (self.people == 0) & reader.checks.valid,
                "/structure/states",
                lambda _: (
                    f"In strategy {shown(arm.name)}, the cohort is empty. Give at least one state "
                    "an 'initial' above 0."
                ),
                subject="empty",
            )

    def advance(self) -> None:
        """Run the reader's window, from where the last one ended."""
        cycles = self._reader.cycles

        def reopened(boundaries: Floats) -> Floats:
            if cycles.start:
                boundaries[0] = boundaries[-1]
            return boundaries[: len(cycles) + 1]

        self.occupancy = reopened(self.occupancy)
        self.by_stay = {state: reopened(people) for state, people in self.by_stay.items()}
        self.discounted_years.clear()
        self._fill_window()

    def people_in(self, state: int, *, apart: bool) -> Floats:
        """Axes: boundary, state_cycle (one, unless they are wanted `apart`), draw."""
        return self.by_stay[state] if apart else self.occupancy[:, state, None]

    @abstractmethod
    def _fill_window(self) -> None:
        """Compute each boundary of `occupancy` and `by_stay` after the first."""

    @abstractmethod
    def moves(self, link: int, *, apart: bool) -> Floats:
        """How many take a transition in the window. Axes: cycle, and the rest as in `people_in`."""

    def _measure(self, link: int, allowed: Range) -> Floats:
        chain, term = self._chain, self._arm.measures[link]
        assert term is not None
        source = chain.places[chain.links[link].source]
        return self._reader.read(term, self._arm, source, lambda: self._measure_name(link), allowed)

    def _with_gaps(self, links: Iterable[int]) -> list[int]:
        """Those whose probability or rate is not always finite."""
        return [link for link in links if self._reader.gaps(self._arm.measures[link]) is not None]

    def _check_gaps(self, link: int, people: Floats, first_row: int = 0) -> None:
        """`people` are those who could take the transition. Axes: cycle, state_cycle, draw."""
        chain, term = self._chain, self._arm.measures[link]
        assert term is not None
        source, what = chain.places[chain.links[link].source], self._measure_name(link)
        self._reader.check_gaps(term, self._arm, source, what, people / self.people, first_row)

    def _measure_name(self, link: int) -> str:
        return (
            f"the {'rate' if self._chain.by_rates else 'probability'} {describe(self._chain, link)}"
        )


def describe(chain: Chain, link: int) -> str:
    ends = chain.links[link]
    return (
        f"from {shown(chain.places[ends.source].name)} to {shown(chain.places[ends.target].name)}"
    )
