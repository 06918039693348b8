"""Finds the table in CSV text or in a sheet's cells: its separator, its header and its rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from model_core import limits
from model_core.faults import shown
from model_core.scenario.fields import is_number
from model_core.scenario.tables.numerals import numeral

_SEPARATORS = "\t;,"  # a tie goes to the first, which is the least likely to be part of a cell
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[\t;,]*(?:\r\n?|\n)', re.IGNORECASE)
_TOP = 50  # rows, within which the header is looked for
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


def records_of_cells(rows: Iterable[Sequence[Any]]) -> Iterator[Record]:
    return _filled((row, row, cells) for row, cells in enumerate(rows, 1))


def records_of_csv(text: str, separator: str) -> Iterator[Record]:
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
            top.extend(islice(records_of_csv(text, separator), _TOP))
        if not top:
            return ()
        header, *rows = top[_header_position(top) :]
        width, numbers = len(header.filled), sum(row.numbers for row in rows)
        is_table = width > 1 and numbers > 0
        return header.numbers < width, is_table, not header.numbers, numbers, width, len(top)

    return max(_SEPARATORS, key=fit)


def header_and_rows(records: Iterable[Record]) -> tuple[list[str], list[Record]]:
    """Without titles and empty columns. A row that has too many cells keeps them all."""
    most = limits.current().max_table_rows
    found = list(islice(records, most + _TOP + 2))
    found = found[_header_position(found[:_TOP]) :]
    if not 1 <= len(found) - 1 <= most:
        raise SheetError(
            f"Give a header line and at least one row, and at most {most:,} (max_table_rows)."
        )
    header, *rows = found
    if header.numbers == len(header.filled):
        raise SheetError(
            f"The table begins with numbers, in row {header.row}. Put a name above each column."
        )
    named = len(header.cells)
    # One row longer than the rest has an unquoted separator in a cell, though its last be empty.
    longest = max(named, min(len(row.cells) for row in rows))
    used = sorted({i for r in found for i, cell in enumerate(r.cells[:named]) if cell != ""})
    if len(used) * len(rows) > limits.current().max_values:
        raise SheetError("This has too many cells (max_values). Remove the columns not in use.")

    def trimmed(row: Record) -> Record:
        if len(row.cells) > longest or any(cell != "" for cell in row.cells[named:]):
            return row
        cells = [row.cells[i] if i < len(row.cells) else "" for i in used]
        return Record(row.row, row.line, cells)

    names = [header.cells[i] for i in used]
    return [shown(n) if is_number(n) else str(n) for n in names], list(map(trimmed, rows))


def _filled(rows: Iterable[tuple[int, int, Sequence[Any]]]) -> Iterator[Record]:
    for row, line, given in rows:
        cells = [
            c.strip().strip(_BLANKS) if isinstance(c, str) else "" if c is None else c
            for c in given
        ]
        if cells.count("") < len(cells):
            yield Record(row, line, cells)


def _header_position(top: Sequence[Record]) -> int:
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
