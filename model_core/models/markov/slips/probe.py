"""Looks into a chain's formulas, in the base case, for the checks that warn of slips."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from model_core.arrays import Floats, Integers
from model_core.models.markov.chain import TIMED, Arm, Chain, Place
from model_core.scenario.formulas.functions import TESTS
from model_core.scenario.formulas.graph import YEAR, Clock, Constant, Graph, Node, Scope, Variable
from model_core.scenario.parameters import Term

T = TypeVar("T", bound=Hashable)

_IN_A_YEAR = (12, 52, 365.25)


@dataclass(frozen=True)
class Use:
    """A formula of a state, or of a transition out of it, in one strategy."""

    term: Term
    strategy: int
    state: Place
    transition: int | None
    outcome: str | None  # None for a probability or a rate


class Probe:
    def __init__(self, chain: Chain, graph: Graph) -> None:
        self.chain = chain
        self.is_yearly = math.isclose(chain.cycle_length, 1, rel_tol=0.01)
        self._graph = graph
        self._root = Scope({}).at(Clock({"cycle_length": np.array(chain.cycle_length)}))
        steps = np.arange(chain.cycles + 1)
        self._first = self._scope(steps[:1], steps[:1])
        self._over_stays = self._scope(steps[:1], steps)
        self._over_cycles = self._scope(steps[:-1], steps[:1])

    @cached_property
    def uses(self) -> list[Use]:
        """Each distinct formula, in the first strategy that has it."""
        found: dict[Hashable, Use] = {}
        for strategy, arm in enumerate(self.chain.arms):
            for use in self._uses_in(strategy, arm):
                found.setdefault((use.term.pointer, use.term.node), use)
        return list(found.values())

    def at(self, node: Node) -> float:
        """Its value at time 0, for someone who has just arrived."""
        return float(self._first.value(node).flat[0])

    def over_stays(self, node: Node) -> Floats:
        """Its value at time 0 for each `state_cycle` up to `cycles`, as if no tunnel ended."""
        return np.broadcast_to(self._over_stays.value(node), self.chain.cycles + 1)

    def over_cycles(self, node: Node) -> Floats:
        """Its value in each cycle, for someone who has just arrived."""
        return np.broadcast_to(self._over_cycles.value(node), self.chain.cycles)

    def stay_tests(self, node: Node) -> list[Node]:
        """The comparisons within it that change with the time in a state, and no other."""
        return [t for t in self._tests[node] if t.clock.isdisjoint(TIMED)]

    def time_tests(self, node: Node) -> list[Node]:
        """The comparisons within it that change with the model's time, and no other."""
        return [t for t in self._tests[node] if "state_cycle" not in t.clock]

    def converts(self, node: Node) -> bool:
        """Whether it has the cycle's length in it, or a number that could stand for that."""
        return bool(self._conversions[node])

    def gathered(self, own: Callable[[Node], T | None]) -> dict[Node, frozenset[T]]:
        """For each node, all that `own` finds in it and in the nodes that it depends on."""
        found: dict[Node, frozenset[T]] = {}
        for node in self._graph.nodes:  # each comes after its inputs
            parts = [part for n in node.inputs if (part := found[n])]
            parts += [frozenset([mine])] if (mine := own(node)) else []
            found[node] = parts[0] if len(parts) == 1 else frozenset[T]().union(*parts)
        return found

    @cached_property
    def _tests(self) -> dict[Node, frozenset[Node]]:
        return self.gathered(
            lambda n: n if n.operation in TESTS and n.clock - {"cycle_length"} else None
        )

    @cached_property
    def _conversions(self) -> dict[Node, frozenset[bool]]:
        lengths = (self.chain.cycle_length, 1 / self.chain.cycle_length, *_IN_A_YEAR)

        def is_a_length(node: Node) -> bool:
            if not isinstance(node.operation, Constant):
                return node.operation == Variable("cycle_length")
            value = node.operation.value
            return value != 1 and any(math.isclose(value, x, rel_tol=0.02) for x in lengths)

        return self.gathered(is_a_length)

    def _uses_in(self, strategy: int, arm: Arm) -> Iterator[Use]:
        for state, values in zip(self.chain.places, arm.state_values, strict=True):
            for outcome, term in values.items():
                yield Use(term, strategy, state, None, outcome)
            for link in self.chain.exits[state.index]:
                if measure := arm.measures[link]:
                    yield Use(measure, strategy, state, link, None)
                for outcome, term in arm.link_values[link].items():
                    yield Use(term, strategy, state, link, outcome)

    def _scope(self, cycles: Integers, stays: Integers) -> Scope:
        chain = self.chain
        counts = {"cycle": cycles.astype(np.float64), "state_cycle": stays.astype(np.float64)}
        return self._root.at(
            Clock(counts | {"time": chain.times[cycles], YEAR: chain.years[cycles]})
        )
