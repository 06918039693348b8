"""A tunnel's probability as a part that changes with time, times one that changes with the stay.

Most are written so, as in (1 - dies) * worsens. They then need not be worked out, or checked, for
every cycle and cell at once.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from model_core.arrays import Floats
from model_core.models.markov.chain import TIMED
from model_core.scenario.formulas.functions import OPERATORS
from model_core.scenario.formulas.graph import Node, Scope

_ONE = np.ones((1, 1, 1))
_MOST_NODES = 50  # a few parameters, each the square of the last, make any number of factors


@dataclass(frozen=True)
class Factors:
    """Over one window. Axes: cycle, state_cycle, draw."""

    by_cycle: Floats
    by_stay: Floats
    most: Floats  # of their product, over state_cycle

    @classmethod
    def of(cls, whole: Floats) -> "Factors":
        return cls(_ONE, whole, whole.max(axis=1, keepdims=True))

    @property
    def whole(self) -> Floats:
        return self.by_cycle * self.by_stay


@dataclass(frozen=True)
class Product:
    """What holds for every window of a batch."""

    by_cycle: list[Node]
    steady: Factors

    def factors(self, scope: Scope) -> Factors | None:
        """None, unless every entry is sure to be a probability."""
        by_cycle = reduce(np.multiply, map(scope.value, self.by_cycle), _ONE)
        factors = Factors(by_cycle, self.steady.by_stay, by_cycle * self.steady.most)
        return factors if by_cycle.min() >= 0 and factors.most.max() <= 1 else None


def as_product(formula: Node, scope: Scope) -> Product | None:
    by_cycle, steady, nodes = [], _ONE, [formula]
    for node in nodes:
        if node.broken or len(nodes) > _MOST_NODES:
            return None
        if node.clock.isdisjoint(TIMED):
            steady = steady * scope.value(node)
        elif "state_cycle" not in node.clock:
            by_cycle.append(node)
        elif node.operation is OPERATORS["*"] or scope.passes_on(node):
            nodes += node.inputs
        else:
            return None
    return Product(by_cycle, Factors.of(steady)) if steady.min() >= 0 else None
