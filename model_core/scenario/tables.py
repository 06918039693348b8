"""A scenario's input tables, and the `lookup` and `interpolate` functions over them."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from model_core import limits
from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown, unknown
from model_core.scenario.fields import Name, Strict, at_most, is_number, read
from model_core.scenario.functions import Function

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class RowsTable(Strict):
    """A table given cell by cell."""

    columns: list[Name] = Field(min_length=1, description="The column names, the key first.")
    rows: Annotated[list[list[Any]], at_most("max_table_rows")] = Field(
        min_length=1, description="One list of cells for each row."
    )


class CsvTable(Strict):
    """A table given as comma-separated text with a header line."""

    csv: str


@dataclass(frozen=True)
class InputTable:
    name: str
    pointer: str
    columns: list[str]
    rows: list[list[Any]]
    lines: list[int] | None = None  # each row's line, where the table came as CSV

    def place(self, row: int) -> str:
        return f"Row {row + 1}" if self.lines is None else f"Line {self.lines[row]}"

    def refuse(self, row: int, detail: str, findings: Findings) -> None:
        steps: list[str | int] = ["rows", row] if self.lines is None else ["csv"]
        findings.refuse(
            child(self.pointer, *steps), f"{self.place(row)} of table {shown(self.name)}: {detail}"
        )


class Tables:
    """Gives columns by name. Whatever it refuses is recorded, and comes back as None."""

    def __init__(self, written: dict[str, Any], findings: Findings) -> None:
        self._findings = findings
        self._tables = {name: _read_table(name, data, findings) for name, data in written.items()}
        self._functions: dict[tuple[str, str], Function] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._tables

    def table(self, name: str, pointer: str) -> InputTable | None:
        if name not in self._tables:
            self._findings.refuse(pointer, unknown("table", name, self._tables))
        return self._tables.get(name)

    def numbers(self, table: InputTable, column: str, pointer: str) -> Floats | None:
        if column not in table.columns:
            self._findings.refuse(pointer, unknown("column", column, table.columns))
            return None
        position = table.columns.index(column)
        cells = [row[position] for row in table.rows]
        wrong = [row for row, cell in enumerate(cells) if not is_number(cell)]
        for row in wrong[:10]:
            found = "is empty" if cells[row] in ("", None) else f"holds {shown(cells[row])}"
            detail = f"column {shown(column)} {found}. Give a finite number, such as 1234.5."
            table.refuse(row, detail, self._findings)
        return None if wrong else np.array(cells, dtype=np.float64)

    def function(self, kind: str, address: str, pointer: str) -> Function | None:
        """`lookup` or `interpolate` over the column at `address`, as a function of the key."""
        if (kind, address) not in self._functions:
            curve = self._curve(address, pointer)
            if curve is None:
                return None
            keys, values = curve
            read_at = _lookup if kind == "lookup" else np.interp
            self._functions[kind, address] = Function(
                f"{kind} of {address}",
                ("key",),
                lambda key: np.where(key >= keys[0], read_at(key, keys, values), np.nan),
                cure=f"The key is below the table's first row, {shown(float(keys[0]))}. "
                "Add a row for it.",
            )
        return self._functions[kind, address]

    def _curve(self, address: str, pointer: str) -> tuple[Floats, Floats] | None:
        name, _, column = address.partition(".")
        table = self.table(name, pointer)
        if table is None:
            return None
        if not column and len(table.columns) != 2:
            self._findings.refuse(
                pointer,
                f"Say which column to read, as {name}.COLUMN. It has {listed(table.columns)}.",
            )
            return None
        keys = self.numbers(table, table.columns[0], pointer)
        values = self.numbers(table, column or table.columns[1], pointer)
        if keys is None or values is None:
            return None
        if (backwards := np.flatnonzero(keys[1:] <= keys[:-1])).size:
            row = int(backwards[0]) + 1
            detail = (
                f"the key {shown(keys[row])} follows {shown(keys[row - 1])}. "
                "Sort the rows by the first column, with no key twice."
            )
            table.refuse(row, detail, self._findings)
            return None
        return keys, values


def _lookup(key: Floats, keys: Floats, values: Floats) -> Floats:
    return values[np.searchsorted(keys, key, side="right") - 1]


def _read_table(name: str, data: Any, findings: Findings) -> InputTable | None:
    pointer = child("/tables", name)
    if "." in name:
        findings.refuse(pointer, "A dot parts a table's name from its column. Rename the table.")
    fields = data if isinstance(data, dict) else {}
    if "file" in fields or "job" in fields:
        findings.refuse(
            pointer,
            "A table cannot be read from a file or a job here. Give its contents, "
            'as {csv: "text"} or as {columns: [...], rows: [[...]]}.',
        )
        return None
    table: InputTable | None = None
    if "csv" in fields:
        if text := read(CsvTable, data, pointer, findings):
            table = _read_csv(name, pointer, text.csv, findings)
    elif cells := read(RowsTable, data, pointer, findings):
        table = InputTable(name, pointer, cells.columns, cells.rows)
    return table if table and _is_sound(table, findings) else None


def _read_csv(name: str, pointer: str, text: str, findings: Findings) -> InputTable | None:
    stream = io.StringIO(text.removeprefix("\ufeff"), newline="")
    reader = csv.reader(stream, skipinitialspace=True, strict=True)
    most = limits.current().max_table_rows
    try:
        filled = ((reader.line_num, record) for record in reader if any(map(str.strip, record)))
        records = list(islice(filled, most + 2))
    except csv.Error as error:
        findings.refuse(
            child(pointer, "csv"), f"Malformed CSV at line {reader.line_num}: {error}. Mend it."
        )
        return None
    if not 1 <= len(records) - 1 <= most:
        findings.refuse(
            child(pointer, "csv"),
            f"Give a header line and at least one row, and at most {most:,} (max_table_rows).",
        )
        return None
    header, *rows = ([cell.strip() for cell in record] for _, record in records)
    if len(header) == 1 and re.search("[;\t]", header[0]):
        findings.refuse(
            child(pointer, "csv"),
            "This CSV is separated by semicolons or tabs. Use commas, and decimal points.",
        )
        return None
    cells = [[float(cell) if _NUMBER.fullmatch(cell) else cell for cell in row] for row in rows]
    return InputTable(name, pointer, header, cells, [line for line, _ in records[1:]])


def _is_sound(table: InputTable, findings: Findings) -> bool:
    repeated = [column for column, count in Counter(table.columns).items() if column and count > 1]
    if repeated:
        findings.refuse(table.pointer, f"More than one column is named {listed(repeated)}. Rename.")
    wrong = 0
    for index, row in enumerate(table.rows):
        if len(row) != len(table.columns):
            detail = f"{len(row)} cells for {len(table.columns)} columns. Give one for each."
        elif odd := [c for c in row if not (c is None or isinstance(c, str) or is_number(c))]:
            detail = f"a cell holds {shown(odd[0])}. Give a finite number or text."
        else:
            continue
        table.refuse(index, detail, findings)
        if (wrong := wrong + 1) == 10:
            break
    return not (repeated or wrong)
