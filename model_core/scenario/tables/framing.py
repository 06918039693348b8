"""Finds a table among the rows of a file: its header, its body, and what to pass over."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from model_core import limits
from model_core.faults import Findings, shown
from model_core.scenario.tables import headers, sheets
from model_core.scenario.tables.forms import CellRange, CsvTable, SheetTable
from model_core.scenario.tables.input_table import Heading, InputTable, Layout, text_of
from model_core.scenario.tables.sheets import Record, SheetError, is_quantity

IsHeader = Callable[[Sequence[str]], bool]

SECTION = "section"  # the column that has the titles of tables that stand one below another
TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum|average|mean|all ages)\W{0,3}(?:\(.{0,60}\))?", re.IGNORECASE
)
_CAPTION = re.compile(r"(?:sources?|(?:foot)?notes?|n\.?b\.?)\b|[*†‡©]|\[?note ", re.IGNORECASE)
_UNIT_OF_TIME = re.compile(r"[(\[]?(?:in )?(?:years|yrs|months|weeks|days)[)\]]?", re.IGNORECASE)
_HAS_WORD = re.compile(r"[^\W\d_]{3}")
_ERROR = re.compile(r"#(?:[A-Z]{3}|N/A|a formula)")
_QUOTED_THEN_NOT = re.compile(r'^"[^"]*"[,;\t ](?:.*[,;\t ])?[0-9.]+\r?$', re.MULTILINE)


class TooLongError(SheetError):
    pass


class Frame:
    """Takes a table out of a text or a sheet. Raises SheetError if there is none.

    With `every_row`, no row below the header is passed over. `is_header` knows the header row,
    where the table's shape would not show it.
    """

    def __init__(
        self,
        saved: CsvTable | SheetTable,
        *,
        every_row: bool = False,
        is_header: IsHeader | None = None,
    ) -> None:
        self._saved = saved
        self._separator = sheets.separator_of(saved.csv) if isinstance(saved, CsvTable) else None
        self._passed: list[tuple[list[Record], str]] = []
        self._sections: dict[int, str] = {}  # each title, by its row
        self._repeats: list[Record] = []  # of the header
        self._remarks: list[Record] = []  # after the last column

        records = self._records()
        top = records[: sheets.TOP]
        known = (at for at, r in enumerate(top) if is_header and is_header(_texts(r.cells)))
        place = next(known, None)
        is_known = place is not None
        place = sheets.header_position(top) if place is None else place
        self._titles, self._body = records[:place], records[place + 1 :]
        most = limits.current().max_table_rows
        if not self._body:
            raise SheetError("Give a header line and at least one row.")
        if len(self._body) > most:
            raise TooLongError(
                f"Give at most {most:,} rows (max_table_rows), or a `range` of them."
            )
        self._header = header = records[place]
        if header.numbers == len(header.filled) and not (is_known or saved.across):
            raise SheetError(
                f"The table begins with numbers, in row {header.row}. Put a name above each column."
            )
        if self._has_row_names():
            self._header = replace(header, cells=["", *header.cells])
        self._below: list[Record] = []
        if not every_row and len(self._header.cells) > 1:
            self._take_rows_below_header()
            self._take_footnotes()
            self._take_dividers()

    def table(self, name: str, pointer: str, findings: Findings) -> InputTable:
        """Without its empty columns. A row that has too many cells keeps them all."""
        saved, body = self._saved, self._body
        width = max(len(record.cells) for record in [self._header, *self._below[:1]])
        filled = (enumerate(record.cells[:width]) for record in [self._header, *body])
        used = sorted({at for cells in filled for at, cell in cells if cell != ""})
        if len(used) * len(body) > limits.current().max_values:
            raise SheetError("This has too many cells (max_values). Give a `range` with fewer.")
        headings = self._headings(used)
        rows = list(self._rows(used, width))
        if self._sections:
            headings.append(headers.heading(SECTION, headings[-1].column))
            for row, title in zip(rows, self._section_of_each_row(), strict=True):
                row.append(title)
        field = "cells" if self._separator is None else "csv"
        layout = Layout(
            field,
            saved.origin,
            field == "csv" and (self._separator in (",", sheets.SPACES) or len(used) == 1),
            [record.row for record in [self._header, *self._repeats]],
            percentages=frozenset(saved.percentages if isinstance(saved, SheetTable) else ()),
        )
        table = InputTable(name, pointer, headings, rows, self._numbers(body), layout, saved)
        for records, what in [(self._titles, "a title"), *self._passed]:
            if records:
                first = shown(" ".join(_texts(records[0].filled)))
                rows_named = rows_phrase(self._numbers(records))
                findings.note(f"In {table.title}, {rows_named} passed over as {what}: {first}.")
        for remark in self._remarks[:1]:
            text = shown(" ".join(_texts(remark.filled)))
            findings.note(f"In {table.title}, text after the last column is passed over: {text}.")
        return table

    def _numbers(self, records: list[Record]) -> list[int]:
        return [record.row if self._saved.origin else record.line for record in records]

    def _records(self) -> list[Record]:
        saved = self._saved
        if isinstance(saved, CsvTable):
            records = sheets.records_of_csv(saved.csv, str(self._separator))
        else:
            records = sheets.records_of_cells(saved.cells)
        if saved.range:
            records = sheets.within(records, CellRange.of(saved.range))
        return list(islice(records, limits.current().max_table_rows + sheets.TOP + 2))

    def _has_row_names(self) -> bool:
        """R writes a header that is one cell short, over row numbers or quoted row names."""
        saved, body, width = self._saved, self._body, len(self._header.cells) + 1
        if not isinstance(saved, CsvTable) or len(body) < 2:
            return False
        if any(len(record.cells) != width or record.cells[-1] == "" for record in body):
            return False
        if len(_QUOTED_THEN_NOT.findall(saved.csv)) >= len(body):
            return True
        counts = all(record.cells[0] == str(number) for number, record in enumerate(body, 1))
        return self._separator == sheets.SPACES or (counts and self._separator == "\t")

    def _take_rows_below_header(self) -> None:
        """A second header row, and a row of units."""
        body = self._body
        if all(record.is_text for record in body[: sheets.TOP]):
            return
        names = _texts(self._header.cells)
        # Years or ages may stand under the names of groups, beside a name for the key.
        is_needed = len(body) > 1 and not headers.are_enough(names[: len(body[0].filled)])
        if is_needed and not is_quantity(body[0].cells[0]) and is_quantity(body[1].cells[0]):
            self._below.append(body.pop(0))
        while len(self._below) < 2 and body[1:] and _could_be_units(body[0]):
            self._below.append(body.pop(0))

    def _take_footnotes(self) -> None:
        body, end = self._body, len(self._body)
        last = next((r for r in reversed(body[: self._notes_heading()]) if self._is_data(r)), None)
        if last is None:
            return
        while body[end - 1] is not last:
            end -= 1
        is_apart = False
        for at in range(end, len(body)):
            is_apart |= body[at].row > body[at - 1].row + 1 or _is_caption(body[at])
            if _has_error(body[at]) or not (is_apart or _is_prose(body[at])):
                end = at + 1
        self._passed.append((body[end:], "a footnote"))
        del body[end:]

    def _notes_heading(self) -> int:
        """The place of a line such as "Notes", if only numbered notes follow it."""
        body = self._body
        for at in reversed(range(max(len(body) - sheets.TOP, 1), len(body))):
            if _is_caption(body[at]) and len(body[at].filled) == 1:
                return at
            if len(_quantities(body[at].cells)) > 1 or is_quantity(body[at].filled[-1]):
                break
        return len(body)

    def _is_data(self, record: Record) -> bool:
        """A caption may have a year in it. A row labelled NB has as many numbers as the first."""
        found, usual = (len(_quantities(r.cells)) for r in (record, self._body[0]))
        return found > 0 and not (found < usual and _is_caption(record))

    def _take_dividers(self) -> None:
        """Titles and repeats of the header, between rows."""
        if all(record.is_text for record in self._body[: sheets.TOP]):
            return
        kept = []
        for record in self._body:
            if record.cells == self._header.cells:
                self._repeats.append(record)
            elif _is_title(record):
                self._sections[record.row] = record.filled[0]
            else:
                kept.append(record)
        if not kept:
            raise SheetError("Every row is the same as the header. Put a name above each column.")
        self._passed.append((self._repeats, "a repeat of the header"))
        if all(row < kept[0].row for row in self._sections):
            self._titles += [record for record in self._body if record.row in self._sections]
            self._sections = {}
        elif self._titles and len(self._titles[-1].filled) == 1:
            self._sections[0] = text_of(self._titles.pop().filled[0])
        self._body = kept

    def _section_of_each_row(self) -> Iterator[str]:
        titles, title = sorted(self._sections.items(), reverse=True), "first"
        for record in self._body:
            while titles and titles[-1][0] < record.row:
                title = titles.pop()[1]
            yield title

    def _headings(self, used: list[int]) -> list[Heading]:
        first = CellRange.of(self._saved.range).columns.start if self._saved.range else 0
        columns = [first + at for at in used]
        names, *below = (_texts(_picked(r, used)) for r in [self._header, *self._below])
        above = self._titles[-1] if self._titles else None
        if above and above.row != self._header.row - 1:
            above = None
        if below and not (above and len(above.filled) > 1 and not headers.are_enough(names)):
            headings = headers.joined(names, below[0], columns, names)
            units = self._below[not headers.are_enough(names) :]
        elif above:
            headings = headers.joined(_texts(_picked(above, used)), names, columns, names)
            units = self._below
            if not headers.are_enough(names):
                self._titles.pop()
        else:
            return list(map(headers.heading, names, columns))
        self._passed.insert(0, (units, "units or a second header"))
        return [
            replace(heading, words=" ".join([heading.words, *words]))
            for heading, *words in zip(headings, *below, strict=True)
        ]

    def _rows(self, used: list[int], width: int) -> Iterator[list[Any]]:
        # A row longer than the rest has an unquoted separator in a cell, though its last be empty.
        longest = max(width, min(len(record.cells) for record in self._body))
        whole = (record for record in self._body if not any(record.cells[width:]))
        numeric = {at for r in islice(whole, sheets.TOP) for at in _quantities(r.cells)}
        for record in self._body:
            extra = [cell for cell in record.cells[width:] if cell != ""]
            is_remark = bool(extra) and numeric.issuperset(_quantities(record.cells))
            if is_remark and all(_HAS_WORD.search(text_of(cell)) for cell in extra):
                self._remarks.append(replace(record, cells=extra))
            elif extra or len(record.cells) > longest:
                yield record.cells
                continue
            yield _picked(record, used)


def rows_phrase(numbers: Sequence[int]) -> str:
    """As "row 3 is", "rows 3 to 5 are" or "rows 3, 9 and 4 more are"."""
    if len(numbers) == 1:
        return f"row {numbers[0]} is"
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"rows {numbers[0]} {'to' if numbers[2:] else 'and'} {numbers[-1]} are"
    named = list(map(str, numbers[:5])) + ([f"{len(numbers) - 5} more"] if numbers[5:] else [])
    return f"rows {', '.join(named[:-1])} and {named[-1]} are"


def _texts(cells: Sequence[Any]) -> list[str]:
    return list(map(text_of, cells))


def _picked(record: Record, used: list[int]) -> list[Any]:
    return [record.cells[at] if at < len(record.cells) else "" for at in used]


def _quantities(cells: Sequence[Any]) -> list[int]:
    return [at for at, cell in enumerate(cells) if is_quantity(cell)]


def _has_error(record: Record) -> bool:
    return any(_ERROR.match(text_of(cell)) for cell in record.cells)


def _is_title(record: Record) -> bool:
    """A lone cell of words, in the first column."""
    first = record.cells[0]
    if record.cells.count("") < len(record.cells) - 1 or not isinstance(first, str):
        return False
    return bool(_HAS_WORD.search(first)) and record.is_text and not _has_error(record)


def _is_caption(record: Record) -> bool:
    return bool(_CAPTION.match(text_of(record.filled[0])))


def _could_be_units(record: Record) -> bool:
    """It has no number, unless its key is a unit of time, as beside "2020 £"."""
    is_wordy = record.is_text or bool(_UNIT_OF_TIME.fullmatch(text_of(record.cells[0])))
    return is_wordy and not (_has_error(record) or _is_title(record))


def _is_prose(record: Record) -> bool:
    first = text_of(record.filled[0])
    is_lone = len(record.filled) == 1 and bool(_HAS_WORD.search(first))
    return is_lone or len(first.split()) > 2
