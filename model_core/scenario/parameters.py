"""Ties the names in formulas to parameters, as each strategy sees them."""

import copy
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from model_core.faults import Findings, child, listed, shown, unknown
from model_core.scenario.definitions import (
    Curve,
    Definition,
    Definitions,
    Distribution,
    Split,
    ancestors,
    read_formula,
)
from model_core.scenario.formulas.dialects import NAME_HINTS
from model_core.scenario.formulas.functions import FUNCTIONS, OPERATORS, STEPPED
from model_core.scenario.formulas.graph import (
    BROKEN,
    YEAR,
    Choice,
    Constant,
    Graph,
    Node,
    Slot,
    Variable,
)
from model_core.scenario.formulas.parser import KEYWORDS, Call, Formula, Reference, TableCall
from model_core.scenario.schema import Parts
from model_core.scenario.tables.lookup import Tables

_RESERVED = (*KEYWORDS, "draw", "rest")


@dataclass(frozen=True)
class Term:
    """A number that a model needs, with where and how the scenario gives it."""

    node: Node
    pointer: str
    formula: str | None


class _Key(NamedTuple):
    path: str
    overridden: bool


class Parameters:
    """A scenario's parameters: as it gives them (`base`), and as each strategy changes them."""

    def __init__(
        self,
        parts: Parts,
        clock: Collection[str],
        findings: Findings,
        inputs: Collection[str] = (),
        dimensions: Collection[str] = (),
    ) -> None:
        """`inputs` are the paths that the model reads by name, and `dimensions` its strata."""
        self.clock = clock
        self.inputs = inputs
        self.findings = findings
        self.graph = Graph()
        self.tables = Tables(parts.envelope.tables, findings)
        self.mentioned: set[str] = set()
        self.read: set[Node] = set()  # the values that the model has asked for
        self._refused: set[tuple[str, str]] = set()
        self.all_formulas_read = True  # if not, `mentioned` may lack some names

        own = Definitions(
            parts.envelope.parameters, "/parameters", self.tables, dimensions, findings
        )
        self.definitions = own.by_path
        self.distributions: dict[str, Distribution | None] = dict(own.distributions)
        for path in sorted(self.definitions.keys() & {*clock, *_RESERVED}):
            findings.refuse(
                self.definitions[path].pointer,
                f"The name {shown(path)} has a meaning of its own. Rename the parameter.",
            )

        self.base = Namespace(self, "", {})
        self.strategies: list[Namespace] = []
        for index, strategy in parts.strategies.items():
            pointer = child("/strategies", index, "parameters")
            given = Definitions(strategy.parameters, pointer, self.tables, dimensions, findings)
            overrides = {p: d for p, d in given.by_path.items() if self._may_override(p, d, given)}
            self.strategies.append(Namespace(self, strategy.name, overrides, strategy.from_year))
            self.distributions |= {
                f"{strategy.name}:{p}": d for p, d in given.distributions.items()
            }

    def alone(self, strategy: int, numbers: Mapping[str, float], pointer: str) -> "Parameters":
        """With one strategy only, which overrides some paths with `numbers`, given at `pointer`."""
        chosen = self.strategies[strategy]
        overrides = dict(chosen.overrides)
        for path, number in numbers.items():
            entry = overrides[path].entry if path in overrides else path
            overrides[path] = Definition(pointer, entry, number)
        narrowed = copy.copy(self)
        narrowed.strategies = [Namespace(narrowed, chosen.name, overrides, chosen.from_year)]
        return narrowed

    def unused(self) -> list[str]:
        """The entries that nothing has asked for. Ask once the model has read what it needs."""
        used = {self.definitions[p].entry for p in self.mentioned if p in self.definitions}
        return sorted({d.entry for d in self.definitions.values()} - used)

    def refuse_name(self, name: str, pointer: str, known: Iterable[str]) -> None:
        """Say that `name` is not a number, unless it lies in something refused already."""
        if (name, pointer) in self._refused:
            return
        self._refused.add((name, pointer))
        above = [self.definitions[path] for path in ancestors(name) if path in self.definitions]
        if any(definition.body is None for definition in above):
            return
        table, _, member = name.partition(".")
        if members := self._members.get(name):
            detail = f"{shown(name)} is a group. Name one of its members: {listed(members)}."
        elif name in self.clock:
            detail = f"{shown(name)} is set by the model's structure, and cannot be overridden."
        elif name in self.inputs and name not in self.definitions:
            detail = f"The scenario does not give {shown(name)}. Add it to its parameters first."
        elif name in NAME_HINTS and "cycle" in self.clock:
            detail = f"Unknown parameter {shown(name)}. {NAME_HINTS[name]}"
        elif table in self.tables:
            detail = (
                f"{shown(table)} is a table. If each of its rows is a parameter, add "
                f"`parameters_from: {table}` to the scenario, and write {member or 'a name'} "
                f"alone. To read a column, write lookup({table}.{member or 'COLUMN'}, key)."
            )
        else:
            detail = unknown("parameter", name, known)
        self.findings.refuse(pointer, detail)

    @cached_property
    def names(self) -> frozenset[str]:
        """All that a formula can name."""
        return frozenset([*self.definitions, *self.clock])

    @cached_property
    def _paths(self) -> frozenset[str]:
        return frozenset(self.definitions)

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        """The paths within each group."""
        members: dict[str, list[str]] = {}
        for path in sorted(self.definitions):
            for group in ancestors(path):
                members.setdefault(group, []).append(path)
        return members

    def _may_override(self, path: str, override: Definition, given: Definitions) -> bool:
        is_point = override.entry != path and override.entry in given.by_path
        if path in self.definitions or (is_point and override.entry in self.definitions):
            return True
        if not is_point and override.body is not None:
            self.refuse_name(path, override.pointer, self._paths)
        return False


class Namespace:
    """The parameters as one strategy sees them.

    With `from_year`, each override gives way to the scenario's own value in earlier years. A model
    must then read its opening state from `Parameters.base`.
    """

    def __init__(
        self,
        parameters: Parameters,
        name: str,
        overrides: Mapping[str, Definition],
        from_year: float | None = None,
    ) -> None:
        self.name = name
        self.from_year = from_year
        self._parameters = parameters
        self._graph = parameters.graph
        self.overrides = overrides
        self._definitions = {_Key(p, False): d for p, d in sorted(parameters.definitions.items())}
        self._definitions |= {_Key(p, True): d for p, d in sorted(overrides.items())}
        self._nodes: dict[_Key, Node] = {}
        for key in self._in_order():
            self._nodes[key] = self._define(key)

    def term(self, expression: float | str, pointer: str) -> Term:
        """A number or formula that stands at `pointer`, such as a field of a model's structure."""
        if not isinstance(expression, str):
            return Term(self._graph.add(Constant(float(expression)), (), pointer), pointer, None)
        formula = read_formula(expression, pointer, self._parameters.findings)
        self._parameters.all_formulas_read &= formula is not None
        node = self._bind(formula, pointer, None) if formula else BROKEN
        self._parameters.read.add(node)
        return Term(node, pointer, expression)

    def parameter(self, path: str) -> Term:
        """One of the scenario's parameters, pointing at its override if the strategy has one."""
        key = _Key(path, path in self.overrides)
        self._parameters.mentioned.add(path)
        self._parameters.read.add(self._nodes[key])
        return Term(self._nodes[key], self._definitions[key].pointer, self._definitions[key].text)

    def terms(self) -> dict[str, Term]:
        """Every parameter by path. Asking for them so does not count as using them."""
        return {
            key.path: Term(self._nodes[key], definition.pointer, None)
            for key, definition in self._definitions.items()
        }

    def _target(self, name: str, asker: _Key | None) -> _Key | None:
        """The definition that `name` means within `asker`."""
        overridden = name in self.overrides
        if overridden and asker:
            if asker.overridden:
                overridden = name not in (asker.path, self._definitions[asker].entry)
            elif isinstance(self._definitions[asker].body, Curve | Split):
                # A series or a split that is replaced whole keeps its own members.
                overridden = self.overrides[name].entry not in (asker.path, *ancestors(asker.path))
        key = _Key(name, overridden)
        return key if key in self._definitions else None

    def _in_order(self) -> list[_Key]:
        """Each definition after those that it names. A circle is refused and cut."""
        needs = {
            key: [target for name in d.body.names if (target := self._target(name, key))]
            if isinstance(d.body, Formula | Curve | Split)
            else []
            for key, d in self._definitions.items()
        }
        while True:
            try:
                return list(TopologicalSorter(needs).static_order())
            except CycleError as error:
                circle: list[_Key] = error.args[1][:0:-1]
            first = circle.index(min(circle, key=lambda key: (not key.overridden, key.path)))
            circle = circle[first:] + circle[:first]
            self._parameters.findings.refuse(
                self._definitions[circle[0]].pointer,
                f"Circular formula: {' -> '.join(key.path for key in [*circle, circle[0]])}. "
                "Give one of these a value that does not depend on the others.",
            )
            needs |= {key: [] for key in circle}
            self._nodes |= dict.fromkeys(circle, BROKEN)

    def _define(self, key: _Key) -> Node:
        definition = self._definitions[key]
        body, pointer = definition.body, definition.pointer
        if body is None or key in self._nodes:
            self._parameters.all_formulas_read = False
            return BROKEN
        if isinstance(body, Formula):
            node = self._bind(body, pointer, key)
        elif isinstance(body, Curve):
            year = self._graph.add(Variable(YEAR), (), pointer)
            node = self._graph.add(body.function, [year, *self._members(body, key)], pointer)
        elif isinstance(body, Split):
            choice = Choice(key.path, body.dimension, body.labels)
            node = self._graph.add(choice, self._members(body, key), pointer)
        else:
            node = self._graph.add(Constant(body), (), pointer)
        if not key.overridden:
            return self._graph.add(Slot(key.path), [node], pointer)
        if isinstance(body, float):
            node = self._graph.add(Slot(f"{self.name}:{key.path}"), [node], pointer)
        # With no slot of their own, strategies that give the same formula share its work.
        return self._delayed(node, key.path, pointer)

    def _delayed(self, override: Node, path: str, pointer: str) -> Node:
        """An override from `from_year` on, and the scenario's own value before that."""
        if self.from_year is None or path not in self._parameters.definitions:
            return override
        add = self._graph.add
        years = [add(Variable(YEAR), (), pointer), add(Constant(self.from_year), (), pointer)]
        own = self._parameters.base._nodes[_Key(path, False)]
        begun = add(OPERATORS[">="], years, pointer)
        return add(FUNCTIONS["where"], [begun, override, own], pointer)

    def _members(self, body: Curve | Split, key: _Key) -> list[Node]:
        return [self._nodes[target] for name in body.names if (target := self._target(name, key))]

    def _bind(self, formula: Formula, pointer: str, asker: _Key | None) -> Node:
        stack: list[Node] = []
        for step in formula.steps:
            if isinstance(step, Reference):
                node = self._reference(step.name, pointer, asker)
            elif isinstance(step, Call):
                function = OPERATORS.get(step.function) or FUNCTIONS[step.function]
                inputs = _popped(stack, step.count)
                if function in STEPPED:
                    inputs = list(map(self._graph.cancelling, inputs))
                node = self._graph.add(function, inputs, pointer)
            elif isinstance(step, TableCall):
                keys = list(map(self._graph.cancelling, _popped(stack, step.labels.count(None))))
                column = self._parameters.tables.function(step, pointer)
                node = self._graph.add(column, keys, pointer) if column else BROKEN
            else:
                node = self._graph.add(Constant(step), (), pointer)
            stack.append(node)
        return stack[0]

    def _reference(self, name: str, pointer: str, asker: _Key | None) -> Node:
        parameters = self._parameters
        if name in parameters.clock:
            return self._graph.add(Variable(name), (), pointer)
        target = self._target(name, asker)
        if target is None:
            parameters.refuse_name(name, pointer, parameters.names)
            return BROKEN
        if asker is None or asker.path != name:
            parameters.mentioned.add(name)
        return self._nodes[target]


def _popped(stack: list[Node], count: int) -> list[Node]:
    return [stack.pop() for _ in range(count)][::-1]
