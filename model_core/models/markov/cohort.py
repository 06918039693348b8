"""A cohort's passage through the states, whether its transitions are probabilities or rates."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import Range
from model_core.models.markov.chain import Arm, Chain
from model_core.models.markov.reader import Reader
from model_core.scenario.graph import Node

_PEOPLE = Range(least=0, rule="It must not be negative.")


class Cohort(ABC):
    """Follows one arm's people, a window of cycles at a time."""

    def __init__(self, chain: Chain, arm: Arm, reader: Reader, cells: int) -> None:
        """Only the first `cells` cells are followed."""
        self._chain = chain
        self._arm = arm
        self._reader = reader
        # Axes: boundary of the window, cell, draw.
        self.occupancy = np.zeros((1, chain.cells, reader.size))
        # Over the window, for each discount rate that has been asked for. Axes: cell, draw.
        self.discounted_years: dict[Node | None, Floats] = {}
        self.people = np.zeros(reader.size)
        for place, term in zip(chain.places, arm.initial, strict=True):
            what = f"the initial occupancy of {shown(place.name)}"
            self.occupancy[0, place.first] = reader.at_start(term, arm, what, _PEOPLE)
            self.people += self.occupancy[0, place.first]
        self.occupancy = self.occupancy[:, :cells]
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
        opening = self.occupancy[-1]
        boundaries = len(self._reader.cycles) + 1
        if len(self.occupancy) < boundaries:
            self.occupancy = np.empty((boundaries, *opening.shape))
        self.occupancy = self.occupancy[:boundaries]
        self.occupancy[0] = opening
        self.discounted_years.clear()
        self._fill_window()

    @abstractmethod
    def _fill_window(self) -> None:
        """Compute each boundary of `occupancy` after the first."""

    @abstractmethod
    def moves(self, link: int) -> Floats:
        """How many take a transition in the window. Axes: cycle, state_cycle, draw."""

    def _measure(self, link: int, allowed: Range) -> Floats:
        chain, term = self._chain, self._arm.measures[link]
        assert term is not None
        kind = "rate" if chain.by_rates else "probability"
        source = chain.places[chain.links[link].source]
        return self._reader.read(
            term, self._arm, source, lambda: f"the {kind} {describe(chain, link)}", allowed
        )


def describe(chain: Chain, link: int) -> str:
    ends = chain.links[link]
    return (
        f"from {shown(chain.places[ends.source].name)} to {shown(chain.places[ends.target].name)}"
    )


def collector(destinations: Sequence[int], count: int) -> "sparse.csr_array[np.float64]":
    """The matrix that adds each row of an array into the row that is its destination."""
    rows = np.arange(len(destinations))
    return sparse.csr_array(
        (np.ones(len(rows)), (np.array(destinations), rows)), shape=(count, len(rows))
    )
