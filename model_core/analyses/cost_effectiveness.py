"""Dominance and incremental cost-effectiveness ratios (ICERs)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from model_core import limits
from model_core.arrays import Floats, Integers
from model_core.faults import shown
from model_core.table import Labels, Table, select

# Two numbers are equal if they differ by less than this share of the largest that is compared.
TIE = 1e-12

STATUSES = ("frontier", "extendedly_dominated", "dominated")
_FRONTIER, _EXTENDED, _DOMINATED = range(3)
_ROUND_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


@dataclass(frozen=True)
class Frontier:
    """Arrays over the options. Increments and ICERs are NaN but from one frontier point on."""

    status: Integers  # positions in STATUSES
    incremental_cost: Floats
    incremental_gain: Floats
    icer: Floats


def frontier(cost: Floats, gain: Floats) -> Frontier:
    """Of options that tie, the first stays. One that lies on the frontier's line stays on it."""
    cost_slack, gain_slack = TIE * np.abs([cost, gain]).max(axis=1, initial=0)
    cost_rank, gain_rank = _ranks(cost, cost_slack), _ranks(gain, gain_slack)
    status = np.full(len(cost), _DOMINATED)

    def is_beaten_by_a_mix(middle: int, cheaper: int, dearer: int) -> bool:
        span_cost, span_gain = cost[dearer] - cost[cheaper], gain[dearer] - gain[cheaper]
        excess = (cost[middle] - cost[cheaper]) * span_gain
        excess -= (gain[middle] - gain[cheaper]) * span_cost
        return bool(excess > cost_slack * span_gain + gain_slack * span_cost)

    by_cost = np.lexsort((-gain_rank, cost_rank))
    gains_more = np.diff(np.maximum.accumulate(gain_rank[by_cost]), prepend=-1) > 0
    path: list[int] = []
    for option in by_cost[gains_more].tolist():
        while len(path) > 1 and is_beaten_by_a_mix(path[-1], path[-2], option):
            status[path.pop()] = _EXTENDED
        path.append(option)
        status[option] = _FRONTIER

    added_cost, added_gain = np.full((2, len(cost)), np.nan)
    added_cost[path[1:]], added_gain[path[1:]] = np.diff(cost[path]), np.diff(gain[path])
    with np.errstate(over="ignore"):
        return Frontier(status, added_cost, added_gain, added_cost / added_gain)


def _ranks(values: Floats, slack: float) -> Integers:
    """Ranks in which values that differ only by rounding are equal."""
    order = np.argsort(values)
    ranks = np.zeros(len(values), dtype=np.int64)
    ranks[order[1:]] = np.cumsum(np.diff(values[order]) > slack)
    return ranks


@dataclass(frozen=True)
class Comparison:
    """Which outcomes are weighed against each other."""

    cost: str
    effect: str
    lower_is_better: bool

    def gain(self, effect: Floats) -> Floats:
        """The effect, with the sign that makes more of it better."""
        return -effect if self.lower_is_better else effect

    def obstacles(self, outcomes: Mapping[str, Floats]) -> list[str]:
        """Why these outcomes cannot be compared. To leave out the nulls could change the winner."""
        return [
            f"The outcome {shown(name)} is not always a number, so strategies are not ranked by "
            "cost-effectiveness. Name another in analysis.cost or analysis.effect."
            for name in (self.cost, self.effect)
            if np.isnan(outcomes[name].sum())
        ]

    def icer_table(self, strategies: Sequence[str], outcomes: Mapping[str, Floats]) -> Table:
        """Of the means over draws: the frontier, then the rest by status, each in order of cost."""
        cost, effect = (outcomes[name].mean(axis=1) for name in (self.cost, self.effect))
        found = frontier(cost, self.gain(effect))
        table = Table(
            {
                "strategy": Labels.of(strategies),
                "cost": cost,
                "effect": effect,
                "incremental_cost": found.incremental_cost,
                "incremental_effect": found.incremental_gain,
                "icer": found.icer,
                "status": Labels(found.status.astype(np.int32), STATUSES),
            }
        )
        return select(table, np.lexsort((cost, found.status)))

    def default_wtp(self, base_case: Mapping[str, Floats]) -> list[float]:
        """About 40 round values from 0 to twice the largest ICER."""
        cost, gain = base_case[self.cost][:, 0], self.gain(base_case[self.effect][:, 0])
        icers = np.zeros(0) if self.obstacles(base_case) else frontier(cost, gain).icer
        usable = icers[(icers > 1 / limits.MAGNITUDE) & (icers < limits.MAGNITUDE / 10)]
        top = 2 * float(usable.max()) if usable.size else 100_000
        decade = 10.0 ** math.floor(math.log10(top / 40))
        step = min((s * decade for s in _ROUND_STEPS), key=lambda step: abs(top / step - 40))
        return [float(f"{n * step:.12g}") for n in range(math.ceil(top / step - 1e-9) + 1)]
