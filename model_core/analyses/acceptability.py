"""What uncertainty does to a decision: acceptability, expected loss and EVPI.

Acceptability follows Fenwick, Claxton and Sculpher (2001). A strategy's expected loss is its mean
shortfall from the best net benefit of each draw, and the least of these is the EVPI.
"""

from collections.abc import Sequence

import numpy as np

from model_core.analyses.cost_effectiveness import TIE
from model_core.arrays import Floats
from model_core.table import Table, long_table

_PIECE = 2**15  # strategies x draws at a time, to stay in the cache
TALLIES = 3


def tally(cost: Floats, gain: Floats, wtp: Floats) -> Floats:
    """Sums over some draws, which add to those of others: wins, losses, and room for rounding.

    `cost` and `gain` have the axes strategy, draw. The result's are tally, wtp, strategy.
    """
    wins, losses, slack = sums = np.zeros((TALLIES, len(wtp), len(cost)))
    step = _PIECE // len(cost)
    for start in range(0, cost.shape[1], step):
        costs, gains = cost[:, start : start + step], gain[:, start : start + step]
        cost_slack, gain_slack = TIE * np.abs(costs).max(axis=0), TIE * np.abs(gains).max(axis=0)
        slack += (wtp * gain_slack.sum() + cost_slack.sum())[:, None]
        loss = np.empty(costs.shape)  # reused, since allocating costs more than the arithmetic
        for row, price in enumerate(wtp):
            net_benefit = np.subtract(np.multiply(price, gains, out=loss), costs, out=loss)
            np.subtract(net_benefit.max(axis=0), net_benefit, out=loss)
            best = loss <= price * gain_slack + cost_slack
            counts = [np.count_nonzero(won) for won in best]
            if sum(counts) == best.shape[1]:
                wins[row] += counts
            else:
                wins[row] += (best / np.maximum(best.sum(axis=0), 1)).sum(axis=1)
                loss[best] = 0
            losses[row] += loss.sum(axis=1)
    return sums


def decision_tables(
    strategies: Sequence[str], wtp: Floats, tallies: Floats, draws: int
) -> dict[str, Table]:
    wins, losses, slack = tallies.reshape(TALLIES, len(wtp), len(strategies))
    least = losses.min(axis=1, keepdims=True)
    first_of_the_best = (losses <= least + slack).argmax(axis=1)
    optimal = np.arange(len(strategies)) == first_of_the_best[:, None]
    return {
        "acceptability": long_table(
            {"wtp": wtp, "strategy": strategies},
            {"probability": wins / draws, "expected_loss": losses / draws, "optimal": optimal},
        ),
        "evpi": long_table({"wtp": wtp}, {"evpi": least / draws}),
    }
