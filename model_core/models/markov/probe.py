"""Looks into a chain's formulas, in the base case, for the checks that warn of slips."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np

from model_core.arrays import Floats
from model_core.models.markov.chain import Chain
from model_core.scenario.formulas.graph import YEAR, Clock, Graph, Node, Scope

T = TypeVar("T", bound=Hashable)


class Probe:
    def __init__(self, chain: Chain, graph: Graph) -> None:
        self._chain = chain
        self._graph = graph
        self._root = Scope({}).at(Clock({"cycle_length": np.array(chain.cycle_length)}))
        steps = np.arange(chain.cycles + 1)
        self._first = self._scope(steps[:1], steps[:1])
        self._over_stays = self._scope(steps[:1], steps)
        self._over_cycles = self._scope(steps[:-1], steps[:1])

    def at(self, node: Node) -> float:
        """Its value at time 0, for someone who has just arrived."""
        return float(self._first.value(node).flat[0])

    def over_stays(self, node: Node) -> Floats:
        """Its value at time 0 for each `state_cycle` up to `cycles`, as if no tunnel ended."""
        return np.broadcast_to(self._over_stays.value(node), self._chain.cycles + 1)

    def over_cycles(self, node: Node) -> Floats:
        """Its value in each cycle, for someone who has just arrived."""
        return np.broadcast_to(self._over_cycles.value(node), self._chain.cycles)

    def gathered(self, own: Callable[[Node], Iterable[T]]) -> dict[Node, frozenset[T]]:
        """For each node, all that `own` finds in it and in the nodes that it depends on."""
        found: dict[Node, frozenset[T]] = {}
        for node in self._graph.nodes:  # each comes after its inputs
            parts = [part for n in node.inputs if (part := found.get(n))]
            parts += [mine] if (mine := frozenset(own(node))) else []
            found[node] = parts[0] if len(parts) == 1 else frozenset[T]().union(*parts)
        return found

    def _scope(self, cycles: np.ndarray, stays: np.ndarray) -> Scope:
        chain = self._chain
        times = {"cycle": cycles * 1.0, "time": chain.times[cycles], YEAR: chain.years[cycles]}
        return self._root.at(Clock(times | {"state_cycle": stays * 1.0}))
