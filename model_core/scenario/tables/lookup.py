"""A scenario's input tables, and the `lookup` and `interpolate` functions over them."""

from collections import Counter
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown, unknown
from model_core.scenario.fields import Name, Strict, at_most, is_number, read
from model_core.scenario.formulas.functions import Function
from model_core.scenario.tables import sheets
from model_core.scenario.tables.input_table import InputTable, Layout, folded
from model_core.scenario.tables.numerals import Mark

JOB_ELSEWHERE = (
    "Only the service that ran a job has it: give `cohortcast run` that service's --url, or name "
    "the saved table, as {file: posterior.csv}."
)
_MOST_ROWS_NAMED = 10


class WrittenTable(Strict):
    decimal: Mark | None = Field(
        None, description="The decimal mark, for text such as 1,234 that nothing else settles."
    )


class RowsTable(WrittenTable):
    """A table given cell by cell."""

    columns: list[Name] = Field(min_length=1, description="The column names, the key first.")
    rows: Annotated[list[list[Any]], at_most("max_table_rows")] = Field(
        min_length=1, description="One list of cells for each row."
    )


class _SavedTable(WrittenTable):
    origin: Name | None = Field(None, description="What to call it in messages: its file's name.")


class CsvTable(_SavedTable):
    """A table given as CSV text, as a spreadsheet saves it."""

    csv: str


class SheetTable(_SavedTable):
    """A table given as a sheet's cells, from A1, with its header among them."""

    cells: list[list[Any]]


class Tables:
    """Gives columns by name. Whatever it refuses is recorded, and comes back as None."""

    def __init__(self, written: dict[str, Any], findings: Findings) -> None:
        self._findings = findings
        self._tables = {
            name: read_table(name, data, child("/tables", name), findings)
            for name, data in written.items()
        }
        self._functions: dict[tuple[str, str], Function] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._tables

    def table(self, name: str, pointer: str) -> InputTable | None:
        if name not in self._tables:
            self._findings.refuse(pointer, unknown("table", name, self._tables))
        return self._tables.get(name)

    def numbers(self, table: InputTable, column: str, pointer: str) -> Floats | None:
        position = table.position(column)
        if position is None:
            self._findings.refuse(pointer, _no_such_column(table, column))
            return None
        values = table.numbers(position)
        wrong = [row for row, value in enumerate(values) if not is_number(value)]
        for row in wrong[:_MOST_ROWS_NAMED]:
            cell = table.rows[row][position]
            found = "is empty" if cell in ("", None) else f"holds {shown(cell)}"
            cure = values[row] or "Give a finite number, such as 1234.5."
            detail = f"column {shown(table.columns[position])} {found}. {cure}"
            table.refuse(row, detail, self._findings)
        return None if wrong else np.array(values, dtype=np.float64)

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
        if not table.columns[0]:
            detail = f"The first column of {table.title} is its key, but has no name."
            self._findings.refuse(table.pointer, f"{detail} Name it, or remove it.")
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


def read_table(name: str, data: Any, pointer: str, findings: Findings) -> InputTable | None:
    if "." in name:
        findings.refuse(pointer, "A dot parts a table's name from its column. Rename the table.")
    if isinstance(data, str):
        findings.refuse(pointer, 'Say what this text is: {file: "NAME.csv"}, or {csv: "text"}.')
        return None
    fields = data if isinstance(data, dict) else {}
    if "job" in fields:
        findings.refuse(pointer, JOB_ELSEWHERE)
        return None
    if "file" in fields:
        findings.refuse(
            pointer,
            "The service opens no file. Send the scenario with `cohortcast run` or the Python "
            'client, or give the contents, as {csv: "text"} or as {columns: [...], rows: [[...]]}.',
        )
        return None
    table: InputTable | None = None
    if "csv" in fields or "cells" in fields:
        if saved := read(CsvTable if "csv" in fields else SheetTable, data, pointer, findings):
            table = _from_saved(name, pointer, saved, findings)
    elif given := read(RowsTable, data, pointer, findings):
        table = InputTable(name, pointer, given.columns, given.rows, Layout(decimal=given.decimal))
    return table if table and _is_sound(table, findings) else None


def _from_saved(
    name: str, pointer: str, saved: _SavedTable, findings: Findings
) -> InputTable | None:
    if isinstance(saved, CsvTable):
        field, separator = "csv", sheets.separator_of(saved.csv)
        records = sheets.records_of_csv(saved.csv, separator)
    else:
        assert isinstance(saved, SheetTable)
        field, separator, records = "cells", None, sheets.records_of_cells(saved.cells)
    try:
        columns, rows = sheets.header_and_rows(records)
    except sheets.SheetError as error:
        opening = f"In {saved.origin}: " if saved.origin else ""
        findings.refuse(child(pointer, field), f"{opening}{error}")
        return None
    numbering = [record.row if saved.origin else record.line for record in rows]
    points_are_usual = field == "csv" and (separator == "," or len(columns) == 1)
    layout = Layout(field, numbering, saved.origin, saved.decimal, points_are_usual)
    return InputTable(name, pointer, columns, [record.cells for record in rows], layout)


def _no_such_column(table: InputTable, column: str) -> str:
    if alike := [name for name in table.columns if name and folded(name) == folded(column)]:
        return f"In {table.title}, {shown(column)} could be any of {listed(alike)}. Rename one."
    return f"In {table.title}: {unknown('column', column, table.columns)}"


def _is_sound(table: InputTable, findings: Findings) -> bool:
    repeated = [column for column, count in Counter(table.columns).items() if column and count > 1]
    if repeated:
        detail = f"More than one column of {table.title} is named {listed(repeated)}. Rename."
        findings.refuse(table.pointer, detail)
    wrong = 0
    for index, row in enumerate(table.rows):
        if len(row) != len(table.columns):
            detail = f"{len(row)} cells for {len(table.columns)} columns. Give one for each."
        elif odd := [c for c in row if not (c is None or isinstance(c, str) or is_number(c))]:
            detail = f"a cell holds {shown(odd[0])}. Give a finite number or text."
        else:
            continue
        table.refuse(index, detail, findings)
        if (wrong := wrong + 1) == _MOST_ROWS_NAMED:
            break
    return not (repeated or wrong)
