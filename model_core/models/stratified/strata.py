"""How a model reads inputs that may differ by stratum and by year.

A scenario gives one as `{by_grade: {junior: 0.1, senior: 0.2}}`. The model names its dimensions
in its description, and each input says by which of them it may vary.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from math import prod
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from model_core.arrays import Flags, Floats
from model_core.faults import Findings, listed, shown, unknown
from model_core.models.checks import Checks, Position
from model_core.models.inputs import InputReader, Inputs
from model_core.models.interface import Batch, Input
from model_core.scenario.definitions import BY, LABEL_RULE, is_label
from model_core.scenario.fields import Name, label_of
from model_core.scenario.formulas.graph import (
    BROKEN,
    YEAR,
    Choice,
    Clock,
    Node,
    Scope,
    stratum_variable,
)
from model_core.scenario.parameters import Parameters, Term

# Each dimension's labels, in the order of an array's axes.
Dimensions = Mapping[str, Sequence[str]]

_MOST_LABELS = 500
_AGE = "age"  # a variable that some models' formulas see
_AGED = ("age", "age_band")  # it runs along whichever of these dimensions the model has


def noun(dimension: str) -> str:
    return dimension.replace("_", " ").replace("cd4", "CD4 band")


def with_dimensions(description: str, by: Sequence[str]) -> str:
    """An input's description, ending with the dimensions by which it may vary."""
    return f"{description} It may vary by {', '.join(map(noun, by))}." if by else description


def _usable(labels: list[str]) -> list[str]:
    if odd := [label for label in labels if not is_label(label) or label == "distribution"]:
        raise ValueError(f"{shown(odd[0])} is no label. {LABEL_RULE}")
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(f"This has {listed(repeated)} more than once. Keep one of each.")
    return labels


_Label = Annotated[Name, BeforeValidator(label_of), WithJsonSchema({"type": ["string", "number"]})]
# The field of a structure that lists a dimension's labels.
LabelList = Annotated[
    list[_Label], Field(min_length=1, max_length=_MOST_LABELS), AfterValidator(_usable)
]


class StratifiedInputs(Inputs):
    """A model's inputs, with each split held against the model's own labels."""

    def __init__(
        self,
        declared: Iterable[Input],
        dimensions: Dimensions,
        parameters: Parameters,
        findings: Findings,
        by_age: Collection[str] = (),
        unread: Collection[str] = (),
    ) -> None:
        """Only the paths in `by_age` may be formulas of `age`."""
        super().__init__(declared, parameters, findings, unread)
        self._by_age = by_age
        self.dimensions = dimensions
        self._graph = parameters.graph
        for path, terms in self.terms.items():
            distinct = {term.node: term for term in reversed(terms)}
            wanted = self.declared[path]
            refused = {n for n, t in distinct.items() if not self._fits(wanted, t, findings)}
            self.terms[path] = [
                Term(BROKEN, term.pointer, None) if term.node in refused else term for term in terms
            ]
            # What every strategy overrides need not fit, so it is no fault here.
            own = self.own[path]
            if own.node in refused or not (
                own.node in distinct or self._fits(wanted, own, Findings())
            ):
                self.own[path] = Term(BROKEN, own.pointer, None)

    @property
    def broken(self) -> bool:
        """Whether any input has been refused."""
        return any(term.node.broken for terms in self.terms.values() for term in terms)

    def varies(self, path: str, dimension: str, strategy: int | None = None) -> bool:
        """Whether an input is given by a dimension, in one strategy or in any."""
        terms = self.terms.get(path, [])
        chosen = terms if strategy is None else terms[strategy : strategy + 1]
        return any(stratum_variable(dimension) in term.node.clock for term in chosen)

    def numbers(self, years: int) -> int:
        """How many numbers the formulas hold for one parameter set."""
        axes = [
            ({stratum_variable(name), *([_AGE] if name in _AGED else [])}, len(labels))
            for name, labels in self.dimensions.items()
        ]
        timeless = {variable for variables, _ in axes for variable in variables}
        return sum(
            prod(size for variables, size in axes if node.clock & variables)
            * (years if node.clock - timeless else 1)
            for node in self._graph.nodes
        )

    def _fits(self, wanted: Input, term: Term, findings: Findings) -> bool:
        splits = sorted(
            (
                (n.origin, n.operation)
                for n in term.node.sources()
                if isinstance(n.operation, Choice)
            ),
            key=lambda split: split[0],
        )
        ways = listed(BY + name for name in ("year", *wanted.varies_by))
        fits = _AGE not in term.node.clock or wanted.path in self._by_age
        if not fits:
            detail = f"{shown(wanted.path)} cannot depend on 'age'. It takes only {ways}."
            findings.refuse(term.pointer, detail)
        for pointer, choice in splits:
            if choice.dimension not in wanted.varies_by:
                detail = f"cannot vary by {noun(choice.dimension)}. It takes only {ways}."
                findings.refuse(term.pointer, f"{shown(wanted.path)} {detail}")
            elif mismatch := _mismatch(choice, self.dimensions[choice.dimension]):
                findings.refuse(pointer, mismatch)
            else:
                continue
            fits = False
        return fits


def _mismatch(choice: Choice, labels: Sequence[str]) -> str | None:
    """What is wrong with a split's labels, and what to give."""
    given, path, kind = set(choice.labels), shown(choice.path), noun(choice.dimension)
    missing = [label for label in labels if label not in given]
    strange = sorted(given.difference(labels))
    if len(missing) == len(labels) or (missing and len(strange) > 1):
        return (
            f"{path} is given by {kind} for {listed(choice.labels)}, which does not fit this "
            f"scenario. Give one value for all, or '{BY}{choice.dimension}' with a value for each "
            f"of {listed(labels)}."
        )
    if strange:
        return f"In {path}: {unknown(kind, strange[0], labels)} Rename or remove it."
    if missing:
        return (
            f"{path} has no value for the {kind} {listed(missing)}. Give one for each. To change "
            f"one {kind} alone, set its path, such as '{choice.path}.{choice.labels[0]}'."
        )
    return None


class StrataReader(InputReader):
    """One batch's inputs as checked arrays, with the axes year, each dimension, draw.

    An axis has length 1 where nothing varies along it.
    """

    def __init__(
        self,
        inputs: StratifiedInputs,
        batch: Batch,
        years: Floats,
        clock: Mapping[str, Floats],
        checks: Checks | None = None,
        ages: range | None = None,
    ) -> None:
        """With `ages`, one for each label of the dimension of age, formulas see `age`."""
        super().__init__(inputs, batch, years, clock, checks)
        self.inputs = inputs
        self._in_range = np.ones(batch.size, dtype=bool)  # by set, for the inputs read so far
        self._axes = axes = len(inputs.dimensions) + 2
        strata = {}
        for index, (name, labels) in enumerate(inputs.dimensions.items()):
            along = -1, *[1] * (axes - 2 - index)
            strata[stratum_variable(name)] = np.array(labels).reshape(along)
            if ages and name in _AGED:
                strata[_AGE] = np.array(ages, dtype=np.float64).reshape(along)
        timed = {n: v.reshape(-1, *[1] * (axes - 1)) for n, v in {YEAR: years, **clock}.items()}
        root = Scope(batch.values).at(Clock(strata))
        self._every_year = root.at(Clock(timed))
        self._first_year = root.at(Clock({name: values[:1] for name, values in timed.items()}))
        self._read: dict[tuple[str, Node, Scope], Floats] = {}

    def in_every_year(self, path: str, strategy: int) -> Floats:
        return self._checked(path, strategy, self._every_year)

    def opening(self, path: str, strategy: int) -> Floats:
        """An input of the opening state. Axes: each dimension, draw."""
        return np.asarray(self._checked(path, self.inputs.opener(strategy), self._first_year)[0])

    def unchecked(self, node: Node) -> Floats:
        return self._every_year.value(node)

    def refuse(
        self, bad: Flags, path: str, strategy: int, describe: Callable[[Position], str]
    ) -> None:
        """Refuses the sets where `bad` holds, for a fault that is to be mended at this input."""
        # An input out of range is read as 0, and what follows from that is no further fault.
        in_range = self._in_range if bad.shape[-1] > 1 else self._in_range.any()
        pointer = self.inputs.term(path, strategy).pointer
        self.checks.refuse(bad & in_range, pointer, describe, subject=path)

    def refuse_all(self) -> None:
        """For a model that cannot be run. Ranges are still checked, so that one answer has all."""
        for path, terms in self.inputs.terms.items():
            for strategy in range(len(terms)):
                self._checked(path, strategy, self._first_year)
        self.checks.valid[:] = False

    def stratum(self, at: Position, shape: Sequence[int]) -> str:
        """Names an entry of an array whose last axes are the dimensions and the draw.

        It follows `place`, and is empty where the array has no strata.
        """
        named = zip(
            reversed(list(self.inputs.dimensions.items())), at[-2::-1], shape[-2::-1], strict=False
        )
        steps = [f"{noun(n)} {shown(labels[i])}" for (n, labels), i, size in named if size > 1]
        return f" for {', '.join(reversed(steps))}" if steps else ""

    def _checked(self, path: str, strategy: int, scope: Scope) -> Floats:
        term = self.inputs.term(path, strategy)
        key = path, term.node, scope

        def place(at: Position) -> str:
            shape = (1,) * self._axes + scope.value(term.node).shape
            year = at[0] if shape[-self._axes] > 1 else None
            return f"{self.place(strategy, year)}{self.stratum(at, shape)}, {shown(path)}"

        if key not in self._read:
            if term.node.broken:
                self.checks.valid[:] = False
            allowed = self.inputs.declared[path].allowed
            refused_before = ~self.checks.valid
            self._read[key] = self.checks.value(term, scope, allowed, place, axes=self._axes)
            self._in_range &= self.checks.valid | refused_before
        return self._read[key]
