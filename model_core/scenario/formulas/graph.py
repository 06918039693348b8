"""Every formula of a scenario as one graph, and its evaluation over a batch.

Equal expressions are one node, so strategies share whatever they have in common. A node knows
which clock variables it depends on, so it is computed once for each axis and no oftener.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model_core import limits
from model_core.arrays import Floats
from model_core.faults import Fault, ScenarioError
from model_core.scenario.formulas.functions import CANCELLING, FUNCTIONS, Function

YEAR = "<year>"  # the clock variable at which series are read; no formula can name it
_MOST_STEPS_BACK = 8  # through parameters that only name another


@dataclass(frozen=True)
class Constant:
    value: float


@dataclass(frozen=True)
class Variable:
    """A clock variable, which the model supplies."""

    name: str


@dataclass(frozen=True)
class Slot:
    """A parameter: the batch's values where it has some, and otherwise the node's one input."""

    path: str


@dataclass(frozen=True)
class Choice:
    """A parameter given by stratum: in each stratum, the input that has its label."""

    path: str
    dimension: str
    labels: tuple[str, ...]

    @property
    def name(self) -> str:
        return stratum_variable(self.dimension)


Operation = Constant | Variable | Slot | Choice | Function


def stratum_variable(dimension: str) -> str:
    """The clock variable that holds a dimension's labels. No formula can name it."""
    return f"<{dimension}>"


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    operation: Operation
    inputs: tuple["Node", ...]
    origin: str  # pointer to the first formula that holds it
    clock: frozenset[str]
    broken: bool  # it rests on something already refused, so its value is not worth checking

    def paths(self) -> set[str]:
        """The parameters that it depends on."""
        return {node.operation.path for node in self.sources() if isinstance(node.operation, Slot)}

    def sources(self) -> set["Node"]:
        """Itself, and every node that it depends on."""
        seen = {self}
        pending = [self]
        while pending:
            fresh = set(pending.pop().inputs) - seen
            seen |= fresh
            pending.extend(fresh)
        return seen


BROKEN = Node(Constant(0.0), (), "", frozenset(), broken=True)


class Graph:
    def __init__(self) -> None:
        self._nodes: dict[Hashable, Node] = {}

    @property
    def nodes(self) -> list[Node]:
        return list(self._nodes.values())

    def add(self, operation: Operation, inputs: Sequence[Node], origin: str) -> Node:
        key = (operation, *inputs)
        if key not in self._nodes:
            if len(self._nodes) >= limits.GRAPH_NODES:
                detail = (
                    f"The formulas hold more than {limits.GRAPH_NODES:,} operations over all "
                    "strategies. Use fewer strategies or shorter formulas."
                )
                raise ScenarioError([Fault(origin, detail)])
            own = frozenset([operation.name] if isinstance(operation, Variable | Choice) else [])
            clock = own.union(*(node.clock for node in inputs))
            broken = any(node.broken for node in inputs)
            self._nodes[key] = Node(operation, tuple(inputs), origin, clock, broken)
        return self._nodes[key]

    def cancelling(self, node: Node, steps: int = _MOST_STEPS_BACK) -> Node:
        """The same value, but exactly 0 where it is the difference of numbers that are equal.

        It is for the argument of a test or a lookup, so that `age - 65 >= 0` is `age >= 65`.
        """
        operation = node.operation
        if isinstance(operation, Slot) and steps:
            return self.add(operation, [self.cancelling(node.inputs[0], steps - 1)], node.origin)
        if isinstance(operation, Function) and operation in CANCELLING:
            return self.add(CANCELLING[operation], node.inputs, node.origin)
        return node


@dataclass(eq=False)
class Clock:
    """Values of some clock variables, and what has been computed from them.

    Each array is shaped to broadcast against the others and against a last axis of draws.
    """

    variables: Mapping[str, Floats | NDArray[np.str_]]
    computed: dict[tuple["Clock", ...], dict[Node, Any]] = field(default_factory=dict)


class Scope:
    """Evaluates nodes for one batch, at some clocks."""

    def __init__(self, batch: Mapping[str, Floats], clocks: Sequence[Clock] = ()) -> None:
        self._batch = batch
        self._clocks = tuple(clocks) or (Clock({}),)
        self._stores: dict[frozenset[str], dict[Node, Any]] = {}

    def at(self, *clocks: Clock) -> "Scope":
        """A scope with more clocks. Give the longest-lived first: a value goes with its last."""
        return Scope(self._batch, (*self._clocks, *clocks))

    def value(self, node: Node) -> Floats:
        store = self._store(node)
        if node not in store:
            self._evaluate(node)
        return np.asarray(store[node])

    def blame(self, node: Node, position: tuple[int, ...]) -> tuple[Node, Fault]:
        """Where a value that is not finite at `position` first arose, and why."""
        while True:
            inputs = self._needs(node)
            values = [element(self.value(n), position) for n in inputs]
            suspects = [i for i, value in enumerate(values) if not np.isfinite(value)]
            if node.operation is FUNCTIONS["where"] and not np.isnan(values[0]):
                suspects = [1 if values[0] else 2]
            if isinstance(node.operation, Choice) and inputs:
                strata = self._variable(node.operation.name)
                suspects = [node.operation.labels.index(strata.flat[position[-strata.ndim]])]
            if suspects:
                node = inputs[suspects[0]]
            elif isinstance(node.operation, Function):
                fault = node.operation.failure(values)
                return node, Fault(fault.pointer or node.origin, fault.detail)
            else:
                detail = "The value drawn is not finite. Narrow the distribution."
                return node, Fault(node.origin, detail)

    def passes_on(self, node: Node) -> bool:
        """Whether a node is a parameter that keeps its own formula in this batch."""
        return isinstance(node.operation, Slot) and node.operation.path not in self._batch

    def _needs(self, node: Node) -> tuple[Node, ...]:
        given = isinstance(node.operation, Slot) and node.operation.path in self._batch
        return () if given else node.inputs

    @np.errstate(all="ignore")
    def _evaluate(self, node: Node) -> None:
        # A stack, since a chain of parameters may be longer than Python's recursion allows.
        pending = [node]
        while pending:
            top = pending.pop()
            needs = self._needs(top)
            values = [self._store(n).get(n) for n in needs]
            if waiting := [n for n, value in zip(needs, values, strict=True) if value is None]:
                pending += top, *waiting
            elif top not in (store := self._store(top)):
                store[top] = self._compute(top, values)

    def _compute(self, node: Node, values: list[Any]) -> Any:
        operation = node.operation
        if isinstance(operation, Function):
            return operation.apply(*values)
        if isinstance(operation, Slot):
            return values[0] if values else self._batch[operation.path]
        if isinstance(operation, Constant):
            return np.float64(operation.value)
        if isinstance(operation, Choice):
            members = dict(zip(operation.labels, values, strict=True))
            return _choose(self._variable(operation.name), members)
        return self._variable(operation.name)

    def _variable(self, name: str) -> NDArray[Any]:
        return next(c.variables[name] for c in self._clocks if name in c.variables)

    def _store(self, node: Node) -> dict[Node, Any]:
        store = self._stores.get(node.clock)
        if store is None:
            used = [c for c in self._clocks if not node.clock.isdisjoint(c.variables)]
            *earlier, last = used or self._clocks[:1]
            store = self._stores[node.clock] = last.computed.setdefault(tuple(earlier), {})
        return store


def _choose(strata: NDArray[np.str_], members: Mapping[str, Floats]) -> Floats:
    """Each member in its own place along the first axis of `strata`, which holds the labels."""
    chosen = np.empty(np.broadcast_shapes(strata.shape, *{np.shape(m) for m in members.values()}))
    for index, label in enumerate(strata.flat):
        place: Any = (..., index, *[slice(None)] * (strata.ndim - 1))
        chosen[place] = np.broadcast_to(members[label], chosen.shape)[place]
    return chosen


def element(values: Floats, position: tuple[int, ...]) -> float:
    """The entry that broadcasting would put at `position`."""
    steps = position[len(position) - values.ndim :]
    return float(values[tuple(min(i, n - 1) for i, n in zip(steps, values.shape, strict=True))])
