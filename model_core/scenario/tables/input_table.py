"""One of a scenario's tables, whose names and numbers are read as people write them."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from model_core.faults import Fault, Findings, child, listed, shown, unknown
from model_core.scenario.fields import is_number
from model_core.scenario.tables.forms import WrittenTable, column_letters
from model_core.scenario.tables.numerals import Mark, Numeral, marks_shown, numeral, plain_numbers

MOST_ROWS_NAMED = 10  # for each kind of fault
MEND_ERROR = "Mend the sheet's formula, or type its value."  # for a cell such as #REF!

_SPACING = re.compile(r"[\s_\u200b\ufeff]+")
_DASH = re.compile("[\u2010-\u2015\u2212]")
_PLAIN_WORDS = re.compile(
    r"(?!(?i:true|false|null)$)[^\W\d]\w*( \w+)*|(?:[1-9][0-9]*|0)(?:\.[0-9]*[1-9])?"
)


def folded(name: str) -> str:
    return _DASH.sub("-", _SPACING.sub("", unicodedata.normalize("NFKC", name).casefold()))


def as_yaml(text: str) -> str:
    """A heading or a label as it can be typed into a scenario."""
    return text if _PLAIN_WORDS.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def text_of(cell: object) -> str:
    """A cell as a heading or a label. A sheet holds 2019 as a number."""
    return "" if cell is None else cell if isinstance(cell, str) else shown(cell)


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
class Heading:
    """What stands above a column."""

    name: str
    own: str  # the name without that of a group of columns
    aliases: tuple[str, ...] = ()  # other names by which a formula finds it
    column: int = 0  # in the sheet, from 0
    words: str = ""  # all that the header rows say of it, a row of units included

    @property
    def letters(self) -> str:
        return column_letters(self.column)


@dataclass(frozen=True)
class Layout:
    """How a table was given."""

    field: str = "rows"  # that holds its cells
    origin: str | None = None  # the file
    points_are_usual: bool = False  # as they are where commas part the cells
    header_rows: Sequence[int] = ()  # in the sheet: the header's, and each that repeats it
    row_numbers: str = ""  # the letter of a column of row numbers that was passed over
    percentages: frozenset[str] = frozenset()  # the cells that the sheet shows with a % sign


@dataclass(frozen=True)
class InputTable:
    name: str
    pointer: str
    headings: list[Heading]
    rows: list[list[Any]]
    numbering: Sequence[int]  # of the rows, as their reader would count them
    layout: Layout
    written: WrittenTable
    scales: Mapping[Heading, float] = field(default_factory=dict)

    @cached_property
    def columns(self) -> list[str]:
        return [heading.name for heading in self.headings]

    @property
    def title(self) -> str:
        return self.layout.origin or f"table {shown(self.name)}"

    def place(self, row: int) -> str:
        word = "Line" if self.layout.field == "csv" and not self.layout.origin else "Row"
        return f"{word} {self.numbering[row]}"

    def origin_of(self, row: int) -> tuple[str, str]:
        """A row's pointer, and the words that name it."""
        steps: list[str | int] = [self.layout.field]
        steps += [self.numbering[row] - 1] if self.layout.field == "rows" else []
        return child(self.pointer, *steps), f"{self.place(row)} of {self.title}"

    def fault(self, row: int, detail: str) -> Fault:
        pointer, words = self.origin_of(row)
        return Fault(pointer, f"{words}: {detail}")

    def refuse(self, row: int, detail: str, findings: Findings) -> None:
        fault = self.fault(row, detail)
        findings.refuse(fault.pointer, fault.detail)

    def no_number(self, row: int, position: int, cure: object) -> str:
        """What is wrong with a cell, given what `numbers` has in place of its number."""
        cell = self.rows[row][position]
        found = "is empty" if cell in ("", None) else f"holds {shown(cell)}"
        column = shown(self.columns[position] or self.headings[position].letters)
        return f"column {column} {found}. {cure or 'Give a finite number, such as 1234.5.'}"

    def positions(self, column: str) -> list[int]:
        """The columns that a name fits best: by their names before their aliases."""
        for level, spelling in enumerate([column, folded(column)] * 2):
            if found := self._by_spelling.get((level, spelling)):
                return found
        return []

    def position(self, column: str) -> int | None:
        found = self.positions(column)
        return found[0] if len(found) == 1 else None

    def no_column(self, column: str) -> str:
        """Why `position` finds none."""
        names = [self.columns[position] for position in self.positions(column)]
        if not names:
            return f"In {self.title}: {unknown('column', column, filter(None, self.columns))}"
        if len(set(names)) == 1:
            return f"More than one column of {self.title} is named {shown(names[0])}."
        return f"In {self.title}, {shown(column)} could be any of {listed(names)}."

    def texts(self, position: int) -> list[str]:
        return [text_of(row[position]) for row in self.rows]

    def with_rows(self, kept: Sequence[int]) -> "InputTable":
        rows, numbering = [self.rows[i] for i in kept], [self.numbering[i] for i in kept]
        return replace(self, rows=rows, numbering=numbering)

    def without_columns(self, dropped: Iterable[int]) -> "InputTable":
        kept = sorted(set(range(len(self.headings))).difference(dropped))
        if len(kept) == len(self.headings):
            return self
        rows = [[row[i] for i in kept] for row in self.rows]
        return replace(self, headings=[self.headings[i] for i in kept], rows=rows)

    def shows_percentage(self, row: int, position: int) -> bool:
        """Whether a cell's number is a share already, whatever a heading says of its unit."""
        address = f"{self.headings[position].letters}{self.numbering[row]}"
        return address in self.layout.percentages or "%" in text_of(self.rows[row][position])

    def numbers(self, position: int, *, one_unit: bool = True) -> list[float | str | None]:
        """For each cell of a column: its number, or why that is in doubt, or else None."""
        values = self._unscaled(position, one_unit)
        scale = self.scales.get(self.headings[position], 1)
        if scale == 1:
            return values
        return [value * scale if isinstance(value, int | float) else value for value in values]

    def _unscaled(self, position: int, one_unit: bool) -> list[float | str | None]:
        cells = [row[position] for row in self.rows]
        if all(map(is_number, cells)):
            return cells
        if self._has_only_points and (clean := plain_numbers(cells)):
            return [*clean]
        numerals = list(map(numeral, cells))
        mark = self._decimal_mark(numerals)
        units = [found.unit for found in numerals if found and found.unit]
        unit = units[0] if units else ""
        return [
            found and self._value(found, mark, unit if one_unit else found.unit)
            for found in numerals
        ]

    @cached_property
    def _by_spelling(self) -> dict[tuple[int, str], list[int]]:
        positions = defaultdict(list)
        for position, heading in enumerate(self.headings):
            levels = [[heading.name], [folded(heading.name)]]
            levels += [list(heading.aliases), list(map(folded, heading.aliases))]
            for level, spellings in enumerate(levels):
                for spelling in set(spellings) - {""}:
                    positions[level, spelling].append(position)
        return positions

    @cached_property
    def _has_only_points(self) -> bool:
        """Whether 1.234 is surely a little over 1, as in any clean table."""
        if self.written.decimal:
            return self.written.decimal == "."
        if not self.layout.points_are_usual:
            return False
        return not any("," in "".join(row) for row in self.rows)

    @cached_property
    def _marks(self) -> set[Mark]:
        return marks_shown(numeral(cell) for row in self.rows for cell in row)

    def _decimal_mark(self, column: Sequence[Numeral | None]) -> Mark | None:
        """As stated, or as the column's first plain case shows, or as the whole table shows."""
        if self.written.decimal:
            return self.written.decimal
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
