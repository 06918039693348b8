"""One of a scenario's tables, whose names and numbers are read as people write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from model_core.faults import Findings, child, shown
from model_core.scenario.fields import is_number
from model_core.scenario.tables.numerals import Mark, Numeral, marks_shown, numeral, plain_numbers

_SPACING = re.compile(r"[\s_\u200b\ufeff]+")
_DASH = re.compile("[\u2010-\u2015\u2212]")


def folded(name: str) -> str:
    return _DASH.sub("-", _SPACING.sub("", unicodedata.normalize("NFKC", name).casefold()))


class Names:
    """Finds a name whatever its letter case, spaces and underscores, if only one fits."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._folded: dict[str, str | None] = {}
        for name in self._exact:
            key = folded(name)
            self._folded[key] = None if key in self._folded else name

    def find(self, written: str) -> str | None:
        return written if written in self._exact else self._folded.get(folded(written))


@dataclass(frozen=True)
class Layout:
    """How a table was given."""

    field: str = "rows"  # that holds its cells
    numbering: Sequence[int] | None = None  # of its rows, where that does not count from 1
    origin: str | None = None  # the file
    decimal: Mark | None = None  # as stated
    points_are_usual: bool = False  # as they are where commas part the cells


@dataclass(frozen=True)
class InputTable:
    name: str
    pointer: str
    columns: list[str]
    rows: list[list[Any]]
    layout: Layout

    @property
    def title(self) -> str:
        return self.layout.origin or f"table {shown(self.name)}"

    def place(self, row: int) -> str:
        layout = self.layout
        word = "Line" if layout.field == "csv" and not layout.origin else "Row"
        return f"{word} {layout.numbering[row] if layout.numbering else row + 1}"

    def refuse(self, row: int, detail: str, findings: Findings) -> None:
        steps: list[str | int] = (
            ["rows", row] if self.layout.field == "rows" else [self.layout.field]
        )
        findings.refuse(child(self.pointer, *steps), f"{self.place(row)} of {self.title}: {detail}")

    def position(self, column: str) -> int | None:
        found = self._names.find(column)
        return self.columns.index(found) if found else None

    def numbers(self, position: int) -> list[float | str | None]:
        """For each cell of a column: its number, or why that is in doubt, or else None."""
        cells = [row[position] for row in self.rows]
        if all(map(is_number, cells)):
            return cells
        if self._has_only_points and (clean := plain_numbers(cells)):
            return [*clean]
        numerals = list(map(numeral, cells))
        mark = self._decimal_mark(numerals)
        units = [found.unit for found in numerals if found and found.unit]
        unit = units[0] if units else ""
        return [found and self._value(found, mark, unit) for found in numerals]

    @cached_property
    def _names(self) -> Names:
        return Names(self.columns)

    @cached_property
    def _has_only_points(self) -> bool:
        """Whether 1.234 is surely a little over 1, as in any clean table."""
        if self.layout.decimal:
            return self.layout.decimal == "."
        if not self.layout.points_are_usual:
            return False
        return not any("," in "".join(row) for row in self.rows)

    @cached_property
    def _marks(self) -> set[Mark]:
        return marks_shown(numeral(cell) for row in self.rows for cell in row)

    def _decimal_mark(self, column: Sequence[Numeral | None]) -> Mark | None:
        """As stated, or as the column's first plain case shows, or as the whole table shows."""
        if self.layout.decimal:
            return self.layout.decimal
        for found in column:
            if found and len(found.values) == 1:
                return next(iter(found.values))
        if not any(found and found.is_ambiguous for found in column):
            return "."
        if self.layout.points_are_usual and "," in self._marks:
            return None
        return next(iter(self._marks)) if len(self._marks) == 1 else None

    def _value(self, found: Numeral, mark: Mark | None, unit: str) -> float | str:
        if mark is None and found.is_ambiguous:
            small, large = sorted(found.values.values(), key=abs)
            if self.layout.points_are_usual and not self._marks and found.values["."] == small:
                return small
            return (
                f"That could be {shown(small)} or {shown(large)}, and the other cells do not "
                'settle it. Say which mark is decimal, with decimal: "." or decimal: "," on the '
                "table."
            )
        value = found.values.get(mark or ".")
        if value is None:
            return f"This column's decimal mark is '{mark}'. Write all of its numbers in one way."
        if found.unit not in ("", unit):
            return f"This column is in {unit}. Give all of its numbers in one unit."
        if unit == "%" and not found.unit and abs(value) > 1:
            return "The column has percentages, and this may be one. Add %, or remove the others'."
        return value
