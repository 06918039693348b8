"""Stands a few points, joined by straight lines, in for a long series."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitting.tools import by_year, rounded
from model_core.arrays import Floats, Integers

_FLOOR = 0.2  # the share of the largest value that is added to each, to measure a miss against
_CLOSE_ENOUGH = 1e-6  # the mean of the squares of those relative misses


def best_points(keys: NDArray[Any], values: Floats, most: int) -> Integers:
    """The rows whose lines miss all the others least, in squares. Axes of `values`: row, column.

    The points are the series' own, so a share stays a share and a 0 stays 0.
    """
    size = len(keys)
    # Small values count nearly as much as large ones, since the years that matter may have them.
    scale = np.abs(values) + _FLOOR * np.abs(values).max()
    miss = np.full((size, size), np.inf)  # of the line between two rows
    for first, last in zip(*np.triu_indices(size, 1), strict=True):
        rows = slice(first, last)
        share = (keys[rows, None] - keys[first]) / (keys[last] - keys[first])
        line = values[first] + share * (values[last] - values[first])
        # Rounded, so that no processor breaks a tie in its own way.
        miss[first, last] = np.round((((line - values[rows]) / scale[rows]) ** 2).sum(), 12)

    # The best way to each row, with one more point at each pass.
    least, routes = miss[0], [[0, row] for row in range(size)]
    while len(routes[-1]) < most and least[-1] > _CLOSE_ENOUGH * size:
        ways = least[:, None] + miss
        routes = [[*routes[before], row] for row, before in enumerate(ways.argmin(axis=0))]
        least = ways.min(axis=0)
    return np.array(routes[-1])


def series(years: NDArray[Any], values: Floats, most: int) -> dict[str, Any] | float:
    """A series is level outside its points, so none is spent on a level start or end."""
    changes = np.flatnonzero(np.diff(values))
    if not changes.size:
        return rounded(values[0])
    kept = slice(changes[0], changes[-1] + 2)
    rows = best_points(years[kept], values[kept, None], most)
    return by_year(years[kept][rows].tolist(), values[kept][rows])


def age_table(ages: NDArray[Any], columns: dict[str, Floats], most: int) -> dict[str, Any]:
    values = np.column_stack(list(columns.values()))
    rows = best_points(ages, values, most)
    return {
        "beyond": "hold",
        "columns": ["age", *columns],
        "rows": [[int(ages[row]), *map(rounded, values[row])] for row in rows],
    }
