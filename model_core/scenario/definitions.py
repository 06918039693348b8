"""The nested `parameters` of a scenario or a strategy, read into one definition for each path."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, no_break_hint, shown, unknown
from model_core.scenario.distributions import scalar
from model_core.scenario.distributions.covariance import whole_matrix
from model_core.scenario.distributions.joint import Dirichlet, MultivariateNormal, Samples, Vector
from model_core.scenario.distributions.spelling import fixed_value, respelt
from model_core.scenario.fields import Strict, is_number, read, read_kind
from model_core.scenario.formulas.functions import Function
from model_core.scenario.formulas.parser import Formula, FormulaError, parse_formula
from model_core.scenario.tables.lookup import Tables

BY = "by_"  # begins the key of a series, and of a value given by stratum
LABEL_RULE = f"Use text with no colon, that has no dot at an end and does not begin with '{BY}'."

DISTRIBUTIONS: dict[str, type[Strict]] = {
    "beta": scalar.Beta,
    "gamma": scalar.Gamma,
    "normal": scalar.Normal,
    "lognormal": scalar.Lognormal,
    "triangular": scalar.Triangular,
    "pert": scalar.Pert,
    "uniform": scalar.Uniform,
    "dirichlet": Dirichlet,
    "multivariate_normal": MultivariateNormal,
    "samples": Samples,
}


class Series(Strict):
    """A number that changes over the years. It is level before the first and after the last."""

    by_year: dict[str, Any] = Field(min_length=1, description="A parameter for each year.")
    interpolation: Literal["linear", "step"] = "linear"


@dataclass(frozen=True, eq=False)
class Recorded:
    """The column of a table that a `samples` distribution names."""

    table: str
    draws: Floats
    base_value: float


Distribution = scalar.Scalar | Vector | Recorded


@dataclass(frozen=True)
class Curve:
    """A series: the paths of its points, and a function of the year and of their values."""

    names: list[str]
    function: Function
    years: list[float]


@dataclass(frozen=True)
class Split:
    """A value given by stratum: the labels of one dimension, and the path of each one's member."""

    dimension: str
    labels: tuple[str, ...]
    names: list[str]


@dataclass(frozen=True)
class Definition:
    pointer: str
    entry: str  # the path that was written: its own, or the outermost series, split or vector
    body: float | Formula | Curve | Split | None  # None if it has been refused
    text: str | None = None  # of a formula


def by_key(value: object) -> str | None:
    """The key under which a series has its points, or a split its members."""
    keys = [key for key in value if key.startswith(BY)] if isinstance(value, dict) else []
    return "by_year" if "by_year" in keys else min(keys, default=None)


def is_group(value: object) -> bool:
    return isinstance(value, dict) and "distribution" not in value and not by_key(value)


class Entry(NamedTuple):
    """A parameter as it is written: a number, a formula, a distribution, a series or a split."""

    path: str
    group: dict[str, Any]  # that holds it
    key: str


def entries_of(group: dict[str, Any], prefix: str = "") -> Iterator[Entry]:
    """Each entry of a scenario's `parameters`, however deep in groups it lies."""
    for key, value in group.items():
        if is_group(value):
            yield from entries_of(value, f"{prefix}{key}.")
        else:
            yield Entry(prefix + key, group, key)


def _is_sampled_vector(value: Any, key: str) -> bool:
    """A vector's components, as a posterior gives them. If one is used, they all count as used."""
    return (bool(value) and is_group(value)) and all(
        isinstance(member, dict)
        and member.get("distribution") == "samples"
        and str(member.get("column")).endswith(f"{key}.{name}")
        for name, member in value.items()
    )


class Definitions:
    def __init__(
        self,
        written: dict[str, Any],
        pointer: str,
        tables: Tables,
        dimensions: Collection[str],
        findings: Findings,
    ) -> None:
        self.by_path: dict[str, Definition] = {}
        self.distributions: dict[str, Distribution | None] = {}
        self._tables = tables
        self._dimensions = dimensions
        self._findings = findings
        self._group(written, "", pointer)
        self._check_nothing_is_both_group_and_number()

    def _group(self, members: dict[str, Any], prefix: str, pointer: str) -> None:
        for key, value in members.items():
            at = child(pointer, key)
            if ":" in key or not all(key.split(".")):
                self._findings.refuse(
                    at,
                    f"{shown(key)} is no name for a parameter. Use letters, digits and _."
                    + no_break_hint(key),
                )
            elif _is_sampled_vector(value, key):
                for name, member in value.items():
                    self._single(member, f"{prefix}{key}.{name}", prefix + key, child(at, name))
            elif is_group(value):
                self._group(value, f"{prefix}{key}.", at)
            else:
                self._value(value, prefix + key, prefix + key, at)

    def _value(self, value: Any, path: str, entry: str, pointer: str) -> None:
        key = by_key(value)
        if key is None:
            self._single(value, path, entry, pointer)
        elif key == "by_year":
            self._series(value, path, entry, pointer)
        else:
            split = self._split(value, key, path, entry, pointer)
            self._define(path, Definition(pointer, entry, split))

    def _define(self, path: str, definition: Definition) -> None:
        if path in self.by_path:
            self._findings.refuse(definition.pointer, f"{shown(path)} is given twice. Keep one.")
        self.by_path[path] = definition

    def _single(self, value: Any, path: str, entry: str, pointer: str) -> None:
        body: float | Formula | None = None
        if isinstance(value, dict) and "distribution" in value:
            distribution, body = self._distribution(value, path, pointer)
            if distribution or body is None:
                self.distributions[path] = distribution
            if isinstance(distribution, Vector):
                if path == entry:
                    self._components(distribution, path, entry, pointer)
                    return
                self._findings.refuse(
                    pointer, "A point of a series, or a stratum, is one number, not a vector."
                )
        elif is_number(value):
            body = float(value)
        elif isinstance(value, str):
            body = read_formula(value, pointer, self._findings)
        else:
            kinds = "a finite number, a formula, a distribution"
            more = ", a series or a group" if path == entry else ""
            self._findings.refuse(pointer, f"Give {kinds}{more}, not {shown(value)}.")
        text = value if isinstance(value, str) else None
        self._define(path, Definition(pointer, entry, body, text))

    def _components(self, vector: Vector, path: str, entry: str, pointer: str) -> None:
        for index, (name, value) in enumerate(zip(vector.names, vector.base_values, strict=True)):
            self._define(f"{path}.{name}", Definition(child(pointer, "names", index), entry, value))

    def _distribution(
        self, written: dict[str, Any], path: str, pointer: str
    ) -> tuple[Distribution | None, float | None]:
        """A distribution, and its base-case value if it is of one number.

        One with no spread is only its value.
        """
        fields = respelt(written, pointer, self._findings)
        if fields is None:
            return None, None
        if (fixed := fixed_value(fields)) is not None:
            return None, fixed
        names = fields.get("names")
        if fields.get("covariance") and isinstance(names, list):
            at, texts = child(pointer, "covariance"), list(map(str, names))
            matrix = whole_matrix(fields["covariance"], texts, self._tables, at, self._findings)
            if matrix is None:
                return None, None
            fields["covariance"] = matrix
        given = read_kind(DISTRIBUTIONS, "distribution", fields, pointer, self._findings)
        if isinstance(given, scalar.Scalar):
            if oddness := given.odd_value():
                detail = (
                    f"The base-case value of {shown(path)}, {shown(given.value)}, is {oddness}, "
                    "so the base case and the draws disagree. Check the distribution's fields."
                )
                self._findings.warn(Doubt(child(pointer, "value"), detail, f"value:{path}"))
            return given, given.base_value
        if isinstance(given, Samples):
            table = self._tables.table(given.table, child(pointer, "table"))
            if table:
                draws = self._tables.numbers(table, given.column, child(pointer, "column"))
                if draws is not None:
                    mean = math.fsum(draws / len(draws))
                    value = mean if given.value is None else given.value
                    return Recorded(given.table, draws, value), value
        return (given if isinstance(given, Vector) else None), None

    def _split(
        self, written: dict[str, Any], key: str, path: str, entry: str, pointer: str
    ) -> Split | None:
        members, at, dimension = written[key], child(pointer, key), key.removeprefix(BY)
        if dimension not in self._dimensions:
            known = [BY + name for name in ("year", *self._dimensions)]
            detail = f"{unknown('key', key, known)} A name in a group must not begin with '{BY}'."
        elif len(written) > 1:
            detail = f"Give {shown(key)} alone. To split by more, do so within each of its labels."
        elif not (isinstance(members, dict) and members):
            detail = "Give an object with a value for each label."
        elif odd := [name for name in members if not is_label(name)]:
            detail = f"{shown(odd[0])} is no label. {LABEL_RULE}"
        elif "distribution" in members:
            vector, value = self._distribution(members, path, at)
            if isinstance(vector, Vector):
                self.distributions[path] = vector
                self._components(vector, path, entry, at)
                return Split(dimension, tuple(vector.names), [f"{path}.{n}" for n in vector.names])
            if vector is None and value is None:
                return None
            detail = f"This is one number. Give one for each label, or leave {shown(key)} out."
        else:
            labels = tuple(sorted(members))
            for label in labels:
                self._value(members[label], f"{path}.{label}", entry, child(at, label))
            return Split(dimension, labels, [f"{path}.{label}" for label in labels])
        self._findings.refuse(at, detail)
        return None

    def _series(self, written: dict[str, Any], path: str, entry: str, pointer: str) -> None:
        series = read(Series, written, pointer, self._findings)
        points: dict[float, str] = {}
        for key, value in series.by_year.items() if series else ():
            at = child(pointer, "by_year", key)
            self._single(value, f"{path}.{key}", entry, at)
            try:
                year = float(key)
            except ValueError:
                year = math.nan
            if not math.isfinite(year):
                self._findings.refuse(at, f"{shown(key)} is not a year. Give one such as 2003.")
            elif year in points:
                self._findings.refuse(at, f"The year {shown(year)} is given twice. Keep one.")
            else:
                points[year] = f"{path}.{key}"
        curve = None
        if series and len(points) == len(series.by_year):
            years = sorted(points)
            curve = Curve([points[y] for y in years], _between(years, series.interpolation), years)
        self._define(path, Definition(pointer, entry, curve))

    def _check_nothing_is_both_group_and_number(self) -> None:
        for path, definition in self.by_path.items():
            for above in ancestors(definition.entry):
                if above in self.by_path or above in self.distributions:
                    self._findings.refuse(
                        definition.pointer,
                        f"{shown(path)} lies within {shown(above)}, which is given here too and is "
                        "not a group. Give only one of them.",
                    )


def is_label(text: str) -> bool:
    """Whether a stratum of this name can be a step in a path."""
    return all(text.split(".")) and ":" not in text and not text.startswith(BY)


def ancestors(path: str) -> list[str]:
    steps = path.split(".")
    return [".".join(steps[:length]) for length in range(1, len(steps))]


def read_formula(text: str, pointer: str, findings: Findings) -> Formula | None:
    try:
        formula = parse_formula(text)
    except FormulaError as error:
        findings.refuse(pointer, f"{error}{no_break_hint(text) if ':' in text else ''}")
        return None
    for detail in formula.doubts:
        findings.warn(Doubt(pointer, detail))
    return formula


def _between(years: list[float], interpolation: str) -> Function:
    """Reads a series at any year. Its points may differ by draw."""
    knots = np.array(years)

    def apply(year: Floats, *points: Floats) -> Floats:
        before = np.maximum(np.searchsorted(knots, year, side="right") - 1, 0)
        value = np.zeros(())
        for index in np.unique(before):
            piece = points[index]
            if interpolation == "linear" and index + 1 < len(knots):
                share = np.maximum(year - knots[index], 0) / (knots[index + 1] - knots[index])
                piece = piece + share * (points[index + 1] - piece)
            value = np.where(before == index, piece, value)
        return value

    return Function("series", ("year",), apply, takes_more=True)
