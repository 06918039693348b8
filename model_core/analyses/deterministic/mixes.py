"""The ways to split a whole among some shares, and how they rank."""

import math
from collections.abc import Mapping

import numpy as np

from model_core.analyses.cost_effectiveness import STATUSES, TIE, Comparison, frontier
from model_core.arrays import Flags, Floats, Integers
from model_core.table import Column, Labels

RANKING = ("incremental_cost", "incremental_effect", "ratio", "status", "icer", "best")


def count_mixes(shares: int, divisions: int) -> int:
    return math.comb(divisions + shares - 1, divisions)


def mixes_at(numbers: Integers, shares: int, divisions: int) -> Floats:
    """Axes: share, mix. They are numbered from 0, with more in the earlier shares first."""
    # starts[k][n] mixes leave fewer than n divisions to the last k + 1 shares.
    starts = [np.arange(divisions + 1)]
    while len(starts) < shares - 1:
        starts.append(starts[-1].cumsum())
    left = [np.full(len(numbers), divisions)]
    for start in reversed(starts):
        left.append(np.searchsorted(start, numbers, side="right") - 1)
        numbers = numbers - start[left[-1]]
    parts: Integers = np.diff(left[::-1], axis=0, prepend=0)[::-1]
    return parts / divisions


def ranking(
    comparison: Comparison,
    outcomes: Mapping[str, Floats],
    comparator: Mapping[str, Floats],
    budget: float | None,
) -> dict[str, Column]:
    """The columns of RANKING, from each mix's outcomes and the comparator's."""
    cost, gain = outcomes[comparison.cost], comparison.gain(outcomes[comparison.effect])
    added_cost, cost_slack = _increments(cost, comparator[comparison.cost])
    added_gain, gain_slack = _increments(gain, comparison.gain(comparator[comparison.effect]))
    with np.errstate(all="ignore"):
        ratio = np.where(added_gain == 0, np.nan, added_cost / added_gain)

    best = added_cost <= (math.inf if budget is None else budget + cost_slack)
    best = _nearly_most(-added_cost, cost_slack, _nearly_most(added_gain, gain_slack, best))
    best &= best.cumsum() == 1

    found = frontier(cost, gain)
    status = Labels(found.status.astype(np.int32), STATUSES)
    columns: list[Column] = [added_cost, added_gain, ratio, status, found.icer, best]
    return dict(zip(RANKING, columns, strict=True))


def _increments(values: Floats, comparator: Floats) -> tuple[Floats, float]:
    """With 0 for what is only rounding, and the size of that rounding."""
    slack = TIE * float(np.abs(np.append(values, comparator)).max())
    added = values - comparator
    return np.where(np.abs(added) <= slack, 0, added), slack


def _nearly_most(values: Floats, slack: float, among: Flags) -> Flags:
    return among & (values >= float(values.max(where=among, initial=-math.inf)) - slack)
