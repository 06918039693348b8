"""How a model reads the inputs that it declares: by name, for each strategy, checked."""

import copy
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown
from model_core.models.checks import Checks, Range
from model_core.models.interface import Batch, Input
from model_core.scenario.definitions import ancestors, entries_of
from model_core.scenario.formulas.graph import BROKEN, YEAR, Clock, Node, Scope
from model_core.scenario.parameters import Parameters, Term

OWN = -1  # in place of a strategy's position: the scenario's own parameters


def with_defaults(written: dict[str, Any], declared: Iterable[Input]) -> dict[str, Any]:
    """A scenario's `parameters`, with the default of each input that they say nothing of.

    An input that is given as a group, even in part, or within a vector, is left as it is.
    """
    filled = copy.deepcopy(written)
    entries = {entry.path for entry in entries_of(written)}
    groups = {above for entry in entries for above in ancestors(entry)}
    for wanted in declared:
        lineage = [*ancestors(wanted.path), wanted.path]
        if wanted.default is None or wanted.path in groups or not entries.isdisjoint(lineage):
            continue
        *steps, name = wanted.path.split(".")
        group = filled
        for step in steps:
            group = group.setdefault(step, {})
        group[name] = copy.deepcopy(wanted.default)
    return filled


def terms_of(wanted: Input, parameters: Parameters, findings: Findings) -> list[Term] | None:
    """Each strategy's term for an input that is one number. None if it is optional and absent."""
    path, definitions = wanted.path, parameters.definitions
    if path in definitions:
        return [strategy.parameter(path) for strategy in parameters.strategies]

    pointer = child("/parameters", *path.split("."))
    members = sorted(name for name in definitions if name.startswith(f"{path}."))
    above = [name for name in ancestors(path) if name in definitions]
    # These are refused here, so they must not be refused again as unused.
    parameters.mentioned.update(members, above)
    if members:
        findings.refuse(
            pointer,
            f"{shown(path)} is one number, but is given as a group of {listed(members)}. Give a "
            "number, a formula, a distribution or a series under 'by_year'.",
        )
    elif above:
        if (definition := definitions[above[0]]).body is not None:
            findings.refuse(
                definition.pointer,
                f"{shown(above[0])} is a group. Give its members by name, such as {shown(path)}.",
            )
    elif wanted.optional:
        return None
    else:
        findings.refuse(
            pointer,
            f"The parameter {shown(path)} is missing. Add it, or start from a preset. "
            f"{wanted.description} Unit: {wanted.unit}.",
        )
    return [Term(BROKEN, pointer, None)] * len(parameters.strategies)


class Inputs:
    """The inputs that are one number each, bound to every strategy. Make it with the model."""

    def __init__(
        self,
        declared: Iterable[Input],
        parameters: Parameters,
        findings: Findings,
        unread: Collection[str] = (),
    ) -> None:
        """The inputs in `unread` keep their defaults, whatever the scenario has at their paths."""
        self.strategies = [strategy.name for strategy in parameters.strategies]
        self.declared = {wanted.path: wanted for wanted in declared}
        self.terms: dict[str, list[Term]] = {}
        self.own: dict[str, Term] = {}
        for path, wanted in self.declared.items():
            is_given = path in parameters.definitions
            if path in unread:
                if isinstance(wanted.default, int | float):
                    self.own[path] = parameters.base.term(wanted.default, "/parameters")
                    self.terms[path] = [self.own[path]] * len(self.strategies)
            elif terms := terms_of(wanted, parameters, findings):
                self.terms[path] = terms
                self.own[path] = parameters.base.parameter(path) if is_given else terms[0]
        self.from_years = [strategy.from_year for strategy in parameters.strategies]

    def __contains__(self, path: str) -> bool:
        return path in self.terms

    def term(self, path: str, strategy: int) -> Term:
        return self.own[path] if strategy == OWN else self.terms[path][strategy]

    def is_delayed(self, strategy: int) -> bool:
        """Whether a strategy has a `from_year`."""
        return strategy != OWN and self.from_years[strategy] is not None

    def opener(self, strategy: int) -> int:
        """Whose parameters give a strategy its opening state."""
        return OWN if self.is_delayed(strategy) else strategy


class InputReader:
    """One batch's inputs as checked arrays. An axis has length 1 where nothing varies along it."""

    def __init__(
        self,
        inputs: Inputs,
        batch: Batch,
        years: Floats,
        clock: Mapping[str, Floats] | None = None,
        checks: Checks | None = None,
    ) -> None:
        """Series are read at `years`, of which infinity gives their last values.

        `clock` has the variables that the model's formulas see, with a value for each of `years`.
        `checks` are those of another reader of the same batch, to add to.
        """
        self.checks = checks or Checks(batch.size)
        self._inputs = inputs
        self._years = years
        variables = {YEAR: years, **(clock or {})}
        root = Scope(batch.values)
        self._throughout = root.at(Clock({n: v[:, None] for n, v in variables.items()}))
        self._opening = root.at(Clock({n: v[:1, None] for n, v in variables.items()}))

    def by_year(self, path: str) -> Floats:
        """Axes: strategy, year, draw."""
        return self.read(path, self._inputs.terms[path], self._inputs.declared[path].allowed)

    def at_start(self, path: str) -> Floats:
        """An input of the opening state. Axes: strategy, draw."""
        inputs = self._inputs
        terms = [inputs.term(path, inputs.opener(at)) for at in range(len(inputs.strategies))]
        return self.read(path, terms, inputs.declared[path].allowed, first_year_only=True)[:, 0]

    def unchecked(self, node: Node) -> Floats:
        """A node's value in every year, whatever its range."""
        return self._throughout.value(node)

    def read(
        self, path: str, terms: Sequence[Term], allowed: Range, *, first_year_only: bool = False
    ) -> Floats:
        """Any parameter, given its term in each strategy. Axes: strategy, year, draw."""
        scope = self._opening if first_year_only else self._throughout
        values: dict[Node, Floats] = {}
        for strategy, term in enumerate(terms):
            if term.node not in values:
                values[term.node] = self._value(path, term, strategy, scope, allowed)
        if len(values) == 1:
            return values[terms[0].node][None]
        return np.stack(np.broadcast_arrays(*(values[term.node] for term in terms)))

    def place(self, strategy: int, year: int | None) -> str:
        """Opens a message. Both are positions, and `year` is None for what holds in every year."""
        name = "" if strategy == OWN else self._inputs.strategies[strategy]
        opening = f"In strategy {shown(name)}" if name else "In the scenario's own parameters"
        if year is None:
            return opening
        when = float(self._years[year])
        return f"{opening} in {'the long run' if math.isinf(when) else f'year {shown(when)}'}"

    def _value(self, path: str, term: Term, strategy: int, scope: Scope, allowed: Range) -> Floats:
        if term.node.broken:
            # It has been refused already, and what follows from its stand-in is no further fault.
            self.checks.valid[:] = False
        return self.checks.value(
            term,
            scope,
            allowed,
            lambda at: f"{self.place(strategy, at[0] if term.node.clock else None)}, {shown(path)}",
            axes=2,
        )
