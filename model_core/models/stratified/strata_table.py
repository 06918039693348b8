"""A table with one row for each stratum, such as an employer's staff by sex, age and grade."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from math import prod
from typing import Any

import numpy as np

from model_core.arrays import Floats, Integers
from model_core.faults import Findings, child, listed, shown, unknown
from model_core.models.checks import Range
from model_core.models.stratified.strata import Dimensions, noun
from model_core.scenario.fields import label_of
from model_core.scenario.tables.input_table import MOST_ROWS_NAMED, Names
from model_core.scenario.tables.lookup import Tables


@dataclass(frozen=True)
class Key:
    """A column of labels, with the field of the structure that lists them."""

    column: str
    field: str
    order: str  # in which to list them, such as "youngest first"
    labels: Sequence[str]


@dataclass(frozen=True)
class Quantity:
    """A column of numbers."""

    column: str
    allowed: Range
    optional: bool = False


class StrataTable:
    """Reads and checks the table. If anything is refused, `values` is empty."""

    def __init__(
        self,
        name: str,
        keys: Sequence[Key],
        quantities: Sequence[Quantity],
        tables: Tables,
        findings: Findings,
    ) -> None:
        self.dimensions: Dimensions = {key.column: key.labels for key in keys}
        self.columns: Sequence[str] = ()
        self.values: Mapping[str, Floats] = {}  # by column. Axes: each key
        self._findings = findings
        if name not in tables:
            needed = [*self.dimensions, *(q.column for q in quantities if not q.optional)]
            detail = (
                f"The table {shown(name)} is missing. Add it, with the columns {listed(needed)}."
            )
            findings.refuse(child("/tables", name), detail)
        elif table := tables.table(name, child("/tables", name)):
            self._table = table
            known = Names([*self.dimensions, *(q.column for q in quantities)])
            self.columns = [known.find(column) or column for column in table.columns]
            if self._has_columns(keys, quantities):
                self._read(keys, quantities, tables)

    def row_of(self, stratum: Sequence[int]) -> str:
        """Names the row that gives a stratum."""
        place = self._table.place(int(self._rows[tuple(stratum)]))
        return f"{place.lower()} of {self._table.title}"

    def _has_columns(self, keys: Sequence[Key], quantities: Sequence[Quantity]) -> bool:
        known = [*(key.column for key in keys), *(q.column for q in quantities)]
        optional = {q.column for q in quantities if q.optional}
        details = [
            f"{unknown('column', column, known)} Rename or remove it."
            for column in self.columns
            if column not in known
        ] + [
            f"The column {shown(column)} is missing. Add it."
            for column in known
            if column not in self.columns and column not in optional
        ]
        details += [
            f"More than one column gives {shown(column)}. Remove one."
            for column in known
            if self.columns.count(column) > 1
        ]
        for detail in details:
            self._findings.refuse(self._table.pointer, f"In {self._table.title}: {detail}")
        return not details

    def _read(self, keys: Sequence[Key], quantities: Sequence[Quantity], tables: Tables) -> None:
        cells = {key.column: self._labels(key) for key in keys}
        self.dimensions = {key.column: self._in_use(key, cells[key.column]) for key in keys}
        known = [self._are_known(key, cells[key.column]) for key in keys]
        rows = self._row_by_stratum(list(zip(*cells.values(), strict=True))) if all(known) else None
        columns = {
            q.column: self._numbers(q, tables) for q in quantities if q.column in self.columns
        }
        sound = {column: values for column, values in columns.items() if values is not None}
        as_listed = all(self.dimensions[key.column] is key.labels for key in keys)
        if rows is not None and as_listed and len(sound) == len(columns):
            self._rows = rows
            self.values = {column: values[rows] for column, values in sound.items()}

    def _labels(self, key: Key) -> list[str]:
        """A spreadsheet makes a number of a label such as 01, so numbers match by their value."""
        by_number: dict[Any, list[str]] = {}
        for label in key.labels:
            with suppress(ValueError):
                by_number.setdefault(float(label), []).append(label)
        names, position = Names(key.labels), self.columns.index(key.column)
        written = [label_of(row[position]) or "" for row in self._table.rows]
        return [
            names.find(text) or (alike[0] if len(alike := by_number.get(value, [])) == 1 else text)
            for text, value in zip(written, self._table.numbers(position), strict=True)
        ]

    def _in_use(self, key: Key, cells: list[str]) -> Sequence[str]:
        """The listed labels, or the table's if it plainly has others, to check the rest against.

        Their order decides who moves where, so it is never taken from the order of the rows.
        """
        found = [label for label in dict.fromkeys(cells) if label]
        strange = set(found).difference(key.labels)
        if not strange or 2 * len(strange) < len(found) or set(key.labels) <= set(found):
            return key.labels
        self._findings.refuse(
            child("/structure", key.field),
            f"The column {shown(key.column)} of {self._table.title} has "
            f"{listed(found)}, but this lists {listed(key.labels)}. List the table's own here, "
            f"{key.order}.",
        )
        return found

    def _are_known(self, key: Key, cells: list[str]) -> bool:
        known = set(self.dimensions[key.column])
        wrong = [row for row, label in enumerate(cells) if label not in known]
        for row in wrong[:MOST_ROWS_NAMED]:
            detail = (
                f"{unknown(noun(key.column), cells[row], known)} Mend the row, or add it to "
                f"structure.{key.field}."
            )
            self._table.refuse(row, detail, self._findings)
        return not wrong

    def _row_by_stratum(self, strata: list[tuple[str, ...]]) -> Integers | None:
        table = self._table
        rows: dict[tuple[str, ...], int] = {}
        repeats = [
            row for row, stratum in enumerate(strata) if rows.setdefault(stratum, row) != row
        ]
        for row in repeats[:MOST_ROWS_NAMED]:
            first = table.place(rows[strata[row]]).lower()
            detail = f"{self._name(strata[row])} is also on {first}. Join the two in one row."
            table.refuse(row, detail, self._findings)

        shape = [len(labels) for labels in self.dimensions.values()]
        every = product(*self.dimensions.values())
        filler = ", with 0 people if there are none" if "headcount" in self.columns else ""
        if lacking := prod(shape) - len(rows):
            for stratum in islice((s for s in every if s not in rows), MOST_ROWS_NAMED):
                self._findings.refuse(
                    table.pointer,
                    f"The table {shown(table.name)} lacks {lacking:,} of its {prod(shape):,} rows. "
                    f"Add one for {self._name(stratum)}{filler}.",
                )
        return None if repeats or lacking else np.array([rows[s] for s in every]).reshape(shape)

    def _numbers(self, quantity: Quantity, tables: Tables) -> Floats | None:
        values = tables.numbers(self._table, quantity.column, self._table.pointer)
        if values is None:
            return None
        allowed = quantity.allowed
        wrong = np.flatnonzero((values < allowed.least) | (values > allowed.most))
        for row in wrong[:MOST_ROWS_NAMED]:
            detail = f"{shown(quantity.column)} is {shown(values[row])}. {allowed.rule}"
            self._table.refuse(int(row), detail, self._findings)
        return None if wrong.size else values

    def _name(self, stratum: Sequence[str]) -> str:
        steps = zip(self.dimensions, stratum, strict=True)
        return ", ".join(f"{noun(dimension)} {shown(label)}" for dimension, label in steps)
