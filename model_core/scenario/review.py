"""Slips in a scenario's tables and parameters that the rules allow, whatever its model."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from model_core.faults import Doubt, child, shown
from model_core.scenario.definitions import Curve
from model_core.scenario.formulas.functions import OPERATORS, TESTS
from model_core.scenario.formulas.graph import Node, Scope, Slot
from model_core.scenario.parameter_sheets import Row
from model_core.scenario.parameters import Parameters
from model_core.scenario.tables.columns import Column, TableFunction
from model_core.scenario.tables.framing import TOTAL
from model_core.scenario.tables.input_table import as_yaml

_PER_CENT = re.compile(r"(?<![0-9])(?<![0-9] )%|per[ _]?cent(?!ile)|(?<![a-z])pct(?![a-z])")
_PER_MANY = re.compile(r"(?:per[ _]?|/ ?)(10*)((?:[ ,._]?000)*|k)(?![0-9a-z])")
_MOST_PROBES = 5


def unit_size(words: str) -> float | None:
    """100 for a heading that speaks of percentages, and 1000 for one that says "per 1,000"."""
    if _PER_CENT.search(words := words.lower()):
        return 100
    if found := _PER_MANY.search(words.replace("‰", "per 1000")):
        size = float(found[1] + re.sub("[^0]", "", found[2].replace("k", "000")))
        return size if size >= 100 else None
    return None


def total_row_warnings(name: str | None) -> Iterator[Doubt]:
    """A table of overrides names each scenario after its row."""
    if name and TOTAL.fullmatch(name.strip()) and not name.lower().startswith("all"):
        yield Doubt(
            "/name",
            f"This scenario is named {shown(name)}. If it comes from a row of totals or averages "
            "in a table of overrides, it is no scenario: remove that row.",
            "total_row",
        )


def key_warnings(parameters: Parameters, matters: Callable[[], bool]) -> Iterator[Doubt]:
    """Of keys that seem to be the wrong column, or that are read far past their last row.

    Call it once, after the base case. `matters` runs that again, and says whether a value that
    is not finite reached enough people to count.
    """
    overrun = []
    for column in parameters.tables.columns:
        column.mode = "plain"
        keys, positions = column.keys, column.positions
        if doubt := positions and keys.doubt(positions[0], column.value, column.asked):
            yield doubt
        elif column.overrun and keys.table.written.beyond is None:
            overrun.append(column)
        if column.in_gap is not None:
            detail = (
                f"The model looks up {column.in_gap:.6g} in {keys.table.title}, which is in none "
                "of its bands, and gets the band before. Add a row for the gap."
            )
            yield Doubt(keys.table.pointer, detail, f"gap:{keys.table.name}")
    # A run finds only the first table that each formula overruns.
    for _ in range(_MOST_PROBES):
        for column in overrun:
            column.mode = "probed"
        found = [column for column in overrun if column.missed] if overrun and matters() else []
        for column in overrun:
            column.mode = "plain"
        if not found:
            break
        yield from map(_past_the_end, found)
        tables = {column.keys for column in found}
        overrun = [column for column in overrun if column.keys not in tables]


def _past_the_end(column: Column) -> Doubt:
    assert column.missed
    table, (position, last) = column.keys.table, column.missed
    reach = (
        f", as far as {column.asked[1]:.6g}"
        if column.asked and position == column.positions[-1]
        else ""
    )
    cure = "Add rows, or shorten the horizon."
    if column.could_be_survivors:
        before = float(column.keys.steps(position).starts[column.rows[-2]])
        cure = (
            "If these are survivors, nobody dies from then on. Add rows, or keep the last risk: "
            f"take the ratio of the survivors at min(age, {shown(before)}) + "
            f"{shown(last - before)} to those at min(age, {shown(before)})."
        )
    return Doubt(
        table.pointer,
        f"The model reads {table.title} past its last row, {shown(table.columns[position])} "
        f"{shown(last)}{reach}, while people are still there, and gets that row's value. {cure} "
        "If that value is meant, add `beyond: hold` to the table.",
    )


class _Unscaled(NamedTuple):
    """A number whose heading or unit says that it is per `size`, and the warning of that."""

    size: float
    doubt: Doubt


def unit_warnings(parameters: Parameters, rows: Mapping[str, Row]) -> Iterator[Doubt]:
    """Of numbers that only a heading calls percentages, and that no formula divides by 100.

    `rows` are those of the scenario's sheets of parameters.
    """
    sources = {node: found for node in parameters.graph.nodes if (found := _unscaled(node, rows))}
    if not sources:
        return
    carried: dict[Node, frozenset[_Unscaled]] = {}
    scope = Scope({})
    for node in parameters.graph.nodes:  # each comes after its inputs
        within = [carried.get(part, frozenset()) for part in node.inputs]
        if node in sources:
            carried[node] = frozenset([sources[node]])
        elif any(within):
            carried[node] = _passed_on(node, within, scope)
    used = {found for node in parameters.read for found in carried.get(node, ())}
    yield from (found.doubt for found in sources.values() if found in used)


def _unscaled(node: Node, rows: Mapping[str, Row]) -> _Unscaled | None:
    operation = node.operation
    if isinstance(operation, Slot) and operation.path in rows:
        pointer, row = rows[operation.path].origin
        if (size := unit_size(rows[operation.path].bare_unit)) is None:
            return None
        detail = (
            f"{row}: {shown(operation.path)} is said to be {_unit_words(size)}, but its number is "
            f"read as it stands. Divide it by {size:g}, in the sheet or where a formula uses it."
        )
        return _Unscaled(size, Doubt(pointer, detail, f"unit:{operation.path}"))
    if not isinstance(operation, TableFunction):
        return None
    column = operation.apply
    table, heading = column.keys.table, column.keys.table.headings[column.value]
    size = unit_size(heading.words)
    if size is None or heading in table.scales:
        return None
    if any(table.shows_percentage(row, column.value) for row in column.rows):
        return None
    example = next((float(x) for x in column.values if math.isfinite(x) and x), 0.0)
    name = as_yaml(heading.name)
    detail = (
        f"In {table.title}, the header says that {shown(heading.name)} is {_unit_words(size)}, but "
        f"{shown(example)} is read as it stands, and not as {shown(example / size)}. Add "
        f"`scale: {{{name}: {shown(1 / size)}}}` to the table. If the numbers are right as they "
        f"stand, add `scale: {{{name}: 1}}`."
    )
    return _Unscaled(size, Doubt(table.pointer, detail))


def _unit_words(size: float) -> str:
    return "a percentage" if size == 100 else f"per {size:,.0f}"


def _passed_on(
    node: Node, within: list[frozenset[_Unscaled]], scope: Scope
) -> frozenset[_Unscaled]:
    """Those of its inputs' numbers that a node leaves in their own unit."""
    every = frozenset[_Unscaled]().union(*within)
    if node.operation in TESTS:
        return frozenset()
    divides = node.operation is OPERATORS["/"]
    if divides and within[0] and within[1]:
        return frozenset()
    if divides or node.operation is OPERATORS["*"]:
        for factor, own in list(zip(node.inputs, within, strict=True))[divides:]:
            if not (factor.clock or own or factor.broken) and (value := float(scope.value(factor))):
                by = value if divides else 1 / value
                # 1200 turns a yearly percentage into a monthly share.
                return frozenset(found for found in every if abs(by) < found.size * 0.999)
    return every


def series_warnings(
    parameters: Parameters, years: tuple[float, float], leeway: float
) -> Iterator[Doubt]:
    """Of each series in use that lies more than `leeway` outside the first and last `years` run."""
    unused = set(parameters.unused())
    for definitions in (parameters.definitions, *(s.overrides for s in parameters.strategies)):
        for path, definition in definitions.items():
            if not isinstance(curve := definition.body, Curve) or definition.entry in unused:
                continue
            first, last = curve.years[0], curve.years[-1]
            if first < last and max(first - years[1], years[0] - last) > leeway:
                yield Doubt(
                    child(definition.pointer, "by_year"),
                    f"The series {shown(path)} runs from {shown(first)} to {shown(last)}, but the "
                    f"model from {years[0]:.6g} to {years[1]:.6g}, so only its "
                    f"{'first' if years[1] < first else 'last'} value is used. Set "
                    f"structure.start_year to the year of time 0, such as {shown(first)}, or give "
                    "the series in the model's years.",
                    f"series:{path}",
                )
