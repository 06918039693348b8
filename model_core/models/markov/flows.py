"""Moves a cohort along every flow from one state to another, staying included."""

from collections.abc import Iterator, Mapping

import numpy as np
import scipy

from model_core.arrays import Floats

# Each flow's chance, by target and source. Axes: cycle, draw; either may have length 1.
Chances = Mapping[tuple[int, int], Floats]

# With as many draws or as few flows as these, a call to NumPy for each flow costs least.
_MANY_DRAWS = 1000
_FEW_FLOWS = 8


def flow(chances: Chances, occupancy: Floats) -> Iterator[int]:
    """Fill in each boundary after the first, giving the row of each cycle as it ends.

    Both ways add in the same order, so a draw's result does not depend on the size of its batch.
    """
    chances = dict(sorted(chances.items()))
    if len(chances) <= _FEW_FLOWS or occupancy.shape[-1] >= _MANY_DRAWS:
        return _one_by_one(chances, occupancy)
    return _all_at_once(chances, occupancy)


def _one_by_one(chances: Chances, occupancy: Floats) -> Iterator[int]:
    """The fewest passes over the draws."""
    cycles = len(occupancy) - 1
    flows = [
        (target, source, list(values) * (cycles // len(values)))
        for (target, source), values in chances.items()
    ]
    unreached = sorted(set(range(occupancy.shape[1])) - {target for target, _ in chances})
    occupancy[1:, unreached] = 0
    moving = np.empty(occupancy.shape[-1])
    closing = list(occupancy[0])
    for row in range(cycles):
        opening, closing, begun = closing, list(occupancy[row + 1]), None
        for target, source, by_cycle in flows:
            if target == begun:
                closing[target] += np.multiply(opening[source], by_cycle[row], moving)
            else:
                np.multiply(opening[source], by_cycle[row], closing[target])
                begun = target
        yield row


def _all_at_once(chances: Chances, occupancy: Floats) -> Iterator[int]:
    """The fewest calls."""
    targets, sources = np.array(list(chances)).T
    arrivals = collector(targets.tolist(), occupancy.shape[1])
    stacked = np.empty((max(map(len, chances.values())), len(chances), occupancy.shape[-1]))
    for index, values in enumerate(chances.values()):
        stacked[:, index] = values
    for row in range(len(occupancy) - 1):
        moving = occupancy[row].take(sources, axis=0)
        moving *= stacked[row % len(stacked)]
        occupancy[row + 1] = arrivals @ moving
        yield row


def collector(destinations: list[int], count: int) -> "scipy.sparse.csr_array[np.float64]":
    """The matrix that adds each row of an array into the row that is its destination."""
    rows = np.arange(len(destinations))
    return scipy.sparse.csr_array(
        (np.ones(len(rows)), (np.array(destinations), rows)), shape=(count, len(rows))
    )
