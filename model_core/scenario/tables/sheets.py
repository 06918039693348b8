"""The rows of a text file or of a sheet, and which of them is the header."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import Any

from model_core.scenario.tables.bands import band
from model_core.scenario.tables.forms import CellRange
from model_core.scenario.tables.numerals import numeral

SPACES = "spaces"  # the separator of columns that any number of spaces part
TOP = 50  # rows, within which the header is looked for

_SEPARATORS = "\t;,"  # a tie goes to the first, which is the least likely to be part of a cell
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[\t;,]*(?:\r\n?|\n)', re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|[0-9]+ (?:and|or) (?:over|older|above)|(?i:under) [0-9]+|\S+')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_RULE = re.compile(r"[-=_\s]*")
_LINE_END = re.compile(r"\r{0,2}\n|\r")
_BLANKS = "\ufeff\u200b\x1a"  # besides spaces: what pasting and old programs leave in a cell


class SheetError(ValueError):
    """The message gives the cure."""


@dataclass(frozen=True)
class Record:
    """A row that is not empty."""

    row: int  # as a spreadsheet counts
    line: int  # as a text editor counts
    cells: list[Any]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def numbers(self) -> int:
        return sum(numeral(cell) is not None for cell in self.cells)

    @property
    def is_text(self) -> bool:
        """Whether it has no number and no band."""
        return not any(map(is_quantity, self.cells))


def is_quantity(cell: object) -> bool:
    return numeral(cell) is not None or band(cell) is not None


def within(records: Iterable[Record], cells: CellRange) -> Iterator[Record]:
    """The part of each row that lies in the range."""
    for record in takewhile(lambda record: record.row < cells.rows.stop, records):
        part = Record(record.row, record.line, record.cells[cells.columns])
        if record.row in cells.rows and part.filled:
            yield part


def records_of_cells(rows: Iterable[Sequence[Any]]) -> Iterator[Record]:
    return _filled((row, row, cells) for row, cells in enumerate(rows, 1))


def records_of_csv(text: str, separator: str) -> Iterator[Record]:
    if separator == SPACES:
        yield from _records_of_spaced(_lines(text))
        return
    stream = io.StringIO(text.removeprefix("\ufeff").replace("\r\r\n", "\n"), newline="")
    if declared := _DECLARED.match(stream.getvalue()):
        stream.seek(declared.end())
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    above = bool(declared)
    try:
        yield from _filled((n, reader.line_num + above, cells) for n, cells in enumerate(reader, 1))
    except csv.Error as error:
        line = reader.line_num + above
        raise SheetError(f"Malformed CSV at line {line}: {error}. Mend its quotes.") from None


def separator_of(text: str) -> str:
    """The one that the text declares, or else that makes the best table of its top rows."""
    if declared := _DECLARED.match(text.removeprefix("\ufeff")):
        return declared[1]

    def fit(separator: str) -> tuple[int, ...]:
        top: list[Record] = []
        with suppress(SheetError):
            top.extend(islice(records_of_csv(text, separator), TOP))
        if not top:
            return 0, 0, 0
        header, *rows = top[header_position(top) :]
        width, numbers = len(header.filled), sum(row.numbers for row in rows)
        is_table = width > 1 and numbers > 0
        has_names = header.numbers < width or header.cells[0] == ""
        return has_names, is_table, not header.numbers, numbers, width, len(top)

    best = max(_SEPARATORS, key=fit)
    has_names, is_table, has_only_names, *_ = fit(best)
    # Decimal commas between spaces can pass for a table, with a row of numbers as its header.
    if has_names and is_table and (has_only_names or best != ","):
        return best
    spaced = _spaced_header(_lines(text))
    return SPACES if spaced and not (is_table and best in "".join(spaced[1])) else best


def _lines(text: str) -> list[tuple[int, str]]:
    """Each with its number, without those that are empty or only rule a line."""
    lines = enumerate(_LINE_END.split(text.removeprefix("\ufeff")), 1)
    return [(number, line.strip()) for number, line in lines if not _RULE.fullmatch(line)]


def _splits(line: str) -> list[list[str]]:
    """At each run of spaces, and then only at wide ones, for cells that hold a space."""
    return [[word.strip('"') for word in _WORD.findall(line)], _WIDE_GAP.split(line)]


def _spaced_header(lines: list[tuple[int, str]]) -> tuple[int, list[str], int] | None:
    """The place of a line of names that has a line of numbers below it, its names and its width."""
    top = [line for _, line in lines[:TOP]]
    for place in range(len(top) - 1):
        if all(numeral(line) for line in top[place + 1 :]):  # one column, of numbers such as 1 234
            break
        for short_by in (0, 1):  # R gives no heading to its row names
            for cells in _splits(top[place + 1]):
                for names in _splits(top[place]):
                    if (
                        1 < len(names) == len(cells) - short_by
                        and not any(map(is_quantity, names))
                        and 2 * sum(map(is_quantity, cells)) >= len(cells)
                    ):
                        return place, names, len(cells)
    return None


def _records_of_spaced(lines: list[tuple[int, str]]) -> Iterator[Record]:
    found = _spaced_header(lines)
    assert found
    header, names, width = found
    for place, (number, line) in enumerate(lines):
        splits = _splits(line)
        cells = next((cells for cells in splits if len(cells) == width), [line])
        if place < header or (place > header and not any(map(is_quantity, cells))):
            cells = names if names in splits else [line]
        if (
            place > header
            and len(cells) == 1
            and 2 * sum(map(is_quantity, splits[0])) >= len(splits[0])
        ):
            raise SheetError(
                f"Line {number} has {len(splits[0])} cells for {width} columns. Where spaces part "
                "the columns, write a dot in an empty cell, and no space within a cell."
            )
        yield Record(number, number, names if place == header else cells)


def _filled(rows: Iterable[tuple[int, int, Sequence[Any]]]) -> Iterator[Record]:
    for row, line, given in rows:
        cells = [
            c.strip().strip(_BLANKS) if isinstance(c, str) else "" if c is None else c
            for c in given
        ]
        if cells.count("") < len(cells):
            yield Record(row, line, cells)


def header_position(top: Sequence[Record]) -> int:
    """A title is a lone cell, or is narrower than the header, or has an empty row below it."""
    header, after_number = 0, False
    for position, record in enumerate(top[1:], 1):
        width, held = len(record.filled), len(top[header].filled)
        after_gap = record.row > top[position - 1].row + 1
        if held == width == 1:  # more of a title, such as its year, or a table of one column
            after_number |= bool(record.numbers)
            if after_gap and not after_number:
                header = position
        elif record.numbers and (held > 1 or after_number):
            break
        elif width > held or (after_gap and width > 1):
            header = position
    return header
