"""A scenario's input tables, and the `lookup` and `interpolate` functions over them."""

from typing import Any

import numpy as np

from model_core import limits
from model_core.arrays import Floats
from model_core.faults import Findings, child, shown, unknown
from model_core.scenario.fields import is_number, read
from model_core.scenario.formulas.parser import TableCall
from model_core.scenario.tables.binding import Binding
from model_core.scenario.tables.columns import Column, TableFunction
from model_core.scenario.tables.forms import CsvTable, RowsTable, SheetTable
from model_core.scenario.tables.framing import Frame, IsHeader, TooLongError
from model_core.scenario.tables.headers import heading
from model_core.scenario.tables.input_table import MOST_ROWS_NAMED, InputTable, Layout
from model_core.scenario.tables.keys import Keys
from model_core.scenario.tables.shaping import shaped, tidied
from model_core.scenario.tables.sheets import SheetError

JOB_ELSEWHERE = (
    "Only the service that ran a job has it: give `cohortcast run` that service's --url, or name "
    "the saved table, as {file: posterior.csv}."
)

Form = RowsTable | CsvTable | SheetTable


class Tables:
    """Gives tables and columns by name. Whatever it refuses is recorded, and comes back as None."""

    def __init__(self, written: dict[str, Any], findings: Findings) -> None:
        self._findings = findings
        self._forms = {
            name: _form(name, data, child("/tables", name), findings)
            for name, data in written.items()
        }
        self._names = frozenset(written)
        self._opened: set[str] = set()
        self._tables: dict[str, InputTable | None] = {}
        self._keys: dict[str, Keys] = {}
        self._functions: dict[TableCall, TableFunction | None] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._forms

    @property
    def columns(self) -> list[Column]:
        """Each that a formula reads."""
        return [function.apply for function in self._functions.values() if function]

    def table(self, name: str, pointer: str) -> InputTable | None:
        """Its rows of data, without the units, footnotes and remarks around them."""
        if name not in self._tables:
            table = self._read(name, pointer)
            if name not in self._forms:
                return None
            self._tables[name] = table and tidied(table, self._findings)
        return self._tables[name]

    def whole(
        self, name: str, pointer: str, is_header: IsHeader | None = None
    ) -> InputTable | None:
        """Every row below the header, for a reader that knows what each should hold."""
        return self._read(name, pointer, every_row=True, is_header=is_header)

    def check_the_rest(self) -> None:
        """A table that nothing has read is still held to the limit on its rows."""
        for name, form in self._forms.items():
            if name in self._opened or not isinstance(form, CsvTable | SheetTable):
                continue
            if _most_rows(form) > limits.current().max_table_rows:
                try:
                    Frame(form, every_row=True)
                except TooLongError as error:
                    _refuse_sheet(form, child("/tables", name), error, self._findings)
                except SheetError:
                    continue

    def _read(self, name: str, pointer: str, **options: Any) -> InputTable | None:
        if name not in self._forms:
            self._findings.refuse(pointer, unknown("table", name, self._names))
        form = self._forms.get(name)
        self._opened.add(name)
        if form is None:
            return None
        return _table(name, form, child("/tables", name), self._findings, **options)

    def numbers(self, table: InputTable, column: str, pointer: str) -> Floats | None:
        """A column of which every cell is used."""
        position = table.position(column)
        if position is None:
            self._findings.refuse(pointer, table.no_column(column))
            return None
        values = table.numbers(position)
        wrong = [row for row, value in enumerate(values) if not is_number(value)]
        for row in wrong[:MOST_ROWS_NAMED]:
            table.refuse(row, table.no_number(row, position, values[row]), self._findings)
        return None if wrong else np.array(values, dtype=np.float64)

    @np.errstate(all="ignore")
    def function(self, call: TableCall, pointer: str) -> TableFunction | None:
        """`lookup` or `interpolate` over a column, as a function of the keys that are numbers."""
        if call not in self._functions:
            name = call.column.partition(".")[0]
            column = None
            if table := self.table(name, pointer):
                keys = self._keys.setdefault(name, Keys(table, self._findings))
                column = Binding(call, keys, pointer, self._findings).column()
            title = f"{call.function} of {call.column}"
            self._functions[call] = TableFunction(title, ("key",), column) if column else None
        return self._functions[call]


def read_table(name: str, data: Any, pointer: str, findings: Findings) -> InputTable | None:
    """One table of data on its own."""
    return Tables({name: data}, findings).table(name, pointer)


def _form(name: str, data: Any, pointer: str, findings: Findings) -> Form | None:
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
    if "csv" in fields:
        return read(CsvTable, data, pointer, findings)
    if "cells" in fields:
        return read(SheetTable, data, pointer, findings)
    return read(RowsTable, data, pointer, findings)


def _table(
    name: str, form: Form, pointer: str, findings: Findings, **options: Any
) -> InputTable | None:
    if isinstance(form, RowsTable):
        headings = [heading(text, column) for column, text in enumerate(form.columns)]
        numbering = range(1, len(form.rows) + 1)
        table = InputTable(name, pointer, headings, form.rows, numbering, Layout(), form)
    else:
        try:
            table = Frame(form, **options).table(name, pointer, findings)
        except SheetError as error:
            _refuse_sheet(form, pointer, error, findings)
            return None
    return shaped(table, findings) if _is_sound(table, findings) else None


def _most_rows(form: CsvTable | SheetTable) -> int:
    """A bound that needs no parsing."""
    return sum(map(form.csv.count, "\r\n")) if isinstance(form, CsvTable) else len(form.cells)


def _refuse_sheet(
    form: CsvTable | SheetTable, pointer: str, error: SheetError, findings: Findings
) -> None:
    opening = f"In {form.origin}: " if form.origin else ""
    field = "csv" if isinstance(form, CsvTable) else "cells"
    findings.refuse(child(pointer, field), f"{opening}{error}")


def _is_sound(table: InputTable, findings: Findings) -> bool:
    wrong = 0
    for index, row in enumerate(table.rows):
        if len(row) != len(table.columns):
            detail = f"{len(row)} cells for {len(table.columns)} columns. Give one for each."
        elif odd := [c for c in row if not (c is None or isinstance(c, str) or is_number(c))]:
            detail = f"a cell holds {shown(odd[0])}. Give a finite number or text."
        else:
            continue
        table.refuse(index, detail, findings)
        if (wrong := wrong + 1) == MOST_ROWS_NAMED:
            break
    return not wrong
