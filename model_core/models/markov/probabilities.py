"""Transitions given as probabilities, applied as sparse flows."""

from itertools import cycle, pairwise

import numpy as np

from model_core.arrays import Floats
from model_core.faults import child, shown
from model_core.models.checks import PROBABILITY, ROUNDING
from model_core.models.markov.chain import Arm, Chain, Place
from model_core.models.markov.cohort import Cohort, collector
from model_core.models.markov.reader import Reader, is_timed


class Flows:
    """Every way from one cell to another: each exit of each cell, and staying."""

    def __init__(self, chain: Chain, cells: int) -> None:
        """Those who flow beyond the first `cells` cells are not followed."""
        self.cells = cells
        self._sources: list[int] = []
        self._destinations: list[int] = []
        self.of_link = [
            self._add(chain.places[link.source], chain.places[link.target]) for link in chain.links
        ]
        measures = chain.arms[0].measures
        # Whoever takes no other exit takes the `rest` where the state has one, and else stays.
        self.of_remainder = []
        self.places = [place for place in chain.places if place.first < cells]
        for place in self.places:
            rest = [self.of_link[i] for i in chain.exits[place.index] if measures[i] is None]
            self.of_remainder.append(rest[0] if rest else self._add(place, None))
        self.sources = np.array(self._sources)
        self.arrivals = collector(self._destinations, chain.cells)[:cells]
        # A flow costs three passes over the draws, and an entry of a matrix one.
        self.as_matrix = None
        if cells**2 <= 3 * len(self.sources):
            entries = np.array(self._destinations) * cells + self.sources
            self.as_matrix = collector(entries.tolist(), chain.cells * cells)[: cells**2]

    def _add(self, source: Place, target: Place | None) -> slice:
        start = len(self._sources)
        self._sources += range(source.first, source.first + source.width)
        self._destinations += [target.first] * source.width if target else source.next_cells
        return slice(start, len(self._sources))


class ProbabilityCohort(Cohort):
    def __init__(self, chain: Chain, arm: Arm, reader: Reader, flows: Flows, window: int) -> None:
        super().__init__(chain, arm, reader, flows.cells)
        self._flows = flows
        self._timed = [any(is_timed(arm.measures[link]) for link in exits) for exits in chain.exits]
        # Axes: cycle of the window (one, if nothing changes with time), flow, draw.
        self._chances = np.empty(
            (window if any(self._timed) else 1, len(flows.sources), reader.size)
        )

    def _fill_window(self) -> None:
        cycles = self._reader.cycles
        for place in self._flows.places:
            if self._timed[place.index] or cycles.start == 0:
                self._set_chances(place)
        if self._flows.as_matrix is None or any(self._timed):
            self._apply_flows()
            return
        cells = self._flows.cells
        matrix = (self._flows.as_matrix @ self._chances[0]).reshape(cells, cells, -1)
        for opening, closing in pairwise(self.occupancy):
            np.einsum("tsn,sn->tn", matrix, opening, out=closing)

    def _apply_flows(self) -> None:
        moving = np.empty(self._chances.shape[1:])
        for chances, (opening, closing) in zip(cycle(self._chances), pairwise(self.occupancy)):
            # The indices are in range, and any mode but "raise" spares NumPy a copy.
            opening.take(self._flows.sources, axis=0, out=moving, mode="wrap")
            moving *= chances
            closing[:] = self._flows.arrivals @ moving

    def moves(self, link: int) -> Floats:
        source = self._chain.places[self._chain.links[link].source]
        chances = self._chances[: len(self._reader.cycles), self._flows.of_link[link]]
        return chances * self.occupancy[:-1, source.cells]

    def _set_chances(self, place: Place) -> None:
        chances = self._chances[: len(self._reader.cycles)]
        exits = np.zeros((1, 1, 1))
        for link in self._chain.exits[place.index]:
            if self._arm.measures[link] is not None:
                probability = self._measure(link, PROBABILITY)
                chances[:, self._flows.of_link[link]] = probability
                exits = exits + probability
        if exits.max() > 1:
            self._refuse_excess(place, exits)
            exits = np.minimum(exits, 1)
        np.subtract(1, exits, out=chances[:, self._flows.of_remainder[place.index]])

    def _refuse_excess(self, place: Place, exits: Floats) -> None:
        reader, arm, timed = self._reader, self._arm, self._timed[place.index]
        what = f"the exits from {shown(place.name)}"
        terms = [arm.measures[link] for link in self._chain.exits[place.index]]
        reader.checks.refuse(
            (exits > 1 + ROUNDING) & reader.reachable(place, exits, timed=timed),
            child("/structure/states", place.index),
            lambda at: (
                f"{reader.name(what, arm, place, at, timed=timed)} sum to "
                f"{shown(float(exits[at]))}. They must not exceed 1: lower them, or give rates."
            ),
            subject=tuple(term and term.node for term in terms),
        )
