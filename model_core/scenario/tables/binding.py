"""Ties one `lookup` or `interpolate` to a table's column, keys and rows, or says what it lacks."""

import numpy as np

from model_core.arrays import Floats, Integers
from model_core.faults import Findings, listed, shown
from model_core.scenario.formulas.parser import TableCall
from model_core.scenario.tables.columns import Column
from model_core.scenario.tables.framing import SECTION, rows_phrase
from model_core.scenario.tables.input_table import MEND_ERROR, MOST_ROWS_NAMED, text_of
from model_core.scenario.tables.keys import Keys
from model_core.scenario.tables.shaping import stray_warning
from model_core.scenario.tables.sheets import is_quantity

_KEY_RULE = "A key must be a number, or a band such as 50-59 or 85+, all in one unit."


class Binding:
    def __init__(self, call: TableCall, keys: Keys, pointer: str, findings: Findings) -> None:
        self._call, self._keys, self._table = call, keys, keys.table
        self._pointer, self._findings = pointer, findings

    def column(self) -> Column | None:
        value = self._value_position()
        positions = None if value is None else self._keys.positions(value)
        if value is None or positions is None or not self._has_each_key(positions, value):
            return None
        labels = dict(zip(positions, self._call.labels, strict=True))
        numeric = [position for position in positions if labels[position] is None]
        rows = self._labelled(labels)
        rows = None if rows is None else self._in_order(rows, positions, numeric, value)
        if rows is None:
            return None
        column = Column(self._call.function, self._keys, numeric, value, rows)
        self._note_unused(column, positions)
        return column

    def _value_position(self) -> int | None:
        table, keys = self._table, self._keys
        column = self._call.column.partition(".")[2]
        if not column:
            if (positions := keys.positions(None)) is None:
                return None
            others = [at for at in range(len(table.columns)) if at not in positions]
            if len(others) == 1:
                return others[0]
            detail = f"Say which column to read, as {table.name}.COLUMN. It has"
            self._findings.refuse(self._pointer, f"{detail} {listed(table.columns)}.")
            return None
        found = table.positions(column)
        if len(found) == 1:
            return found[0]
        is_repeated = len({table.columns[at] for at in found}) == 1
        pointer = table.pointer if is_repeated else self._pointer
        self._findings.refuse(pointer, f"{table.no_column(column)} {self._cure(found)}".strip())
        return None

    def _cure(self, found: list[int]) -> str:
        """For a name that fits these columns: none, or several."""
        table, keys = self._table, self._keys
        if not found:
            if sum(is_quantity(heading.own) for heading in table.headings) < 3:
                return ""
            return (
                "If ages run along the top, add `across: age` to the table, and read "
                f"{table.name}.value."
            )
        blocks = [max(start for start in keys.block_starts if start <= at) for at in found]
        are_named = len({table.columns[at] for at in found}) == len(found)
        if len(set(blocks)) < len(found) or not table.layout.header_rows:
            return "Name one of them." if are_named else "Rename all but one."
        ranges = [
            keys.range_words(block) + (f" for {shown(table.columns[at])}" if are_named else "")
            for block, at in zip(blocks, found, strict=True)
        ]
        opening = "Name one of them, or add" if are_named else "Add"
        return f"{opening} to the table {', or '.join(ranges[:6])}."

    def _has_each_key(self, positions: list[int], value: int) -> bool:
        table, count = self._table, len(self._call.labels)
        if count == len(positions):
            return True
        firsts = [at for at in range(len(table.columns)) if at != value][:count]
        if table.written.key or len(firsts) < count:
            cure = "Give a value for each key, in that order."
        else:
            # Quoted text is for the columns of labels, wherever they stand.
            texts = [at for at in firsts if not is_quantity(table.rows[0][at])]
            numbers = [at for at in firsts if at not in texts]
            if len(numbers) == self._call.labels.count(None):
                firsts = [(numbers if x is None else texts).pop(0) for x in self._call.labels]
            words = ", ".join(map(self._keys.word, firsts))
            cure = f"Add `key: [{words}]` to the table, in the order of the lookup's values."
        self._findings.refuse(
            self._pointer,
            f"This gives {count} value(s), but {table.title} has {len(positions)} key(s): "
            f"{listed(table.columns[at] for at in positions)}. {cure}",
        )
        return False

    def _labelled(self, labels: dict[int, str | None]) -> list[int] | None:
        """The rows that have each quoted label."""
        table, keys = self._table, self._keys
        found = {
            at: keys.labels(at).find(label) for at, label in labels.items() if label is not None
        }
        for position, rows in found.items():
            opening = f"In column {shown(table.columns[position])} of {table.title},"
            label, known = str(labels[position]), keys.labels(position)
            if not rows:
                self._findings.refuse(self._pointer, f"{opening} {known.lacking(label)}")
                return None
            for row in known.strays(label)[:1]:
                self._findings.warn(stray_warning(table, position, label, row))
            for row in known.find("")[:1]:
                table.refuse(
                    row,
                    table.no_number(row, position, "Fill in every row's label."),
                    self._findings,
                )
                return None
        if not found:
            return list(range(len(table.rows)))
        fewest, *others = sorted(found.values(), key=len)
        if rows := sorted(set(fewest).intersection(*others)):
            return rows
        texts = listed(label for label in labels.values() if label is not None)
        self._findings.refuse(
            self._pointer, f"No row of {table.title} has all of {texts}. Add one."
        )
        return None

    def _in_order(
        self, rows: list[int], positions: list[int], numeric: list[int], value: int
    ) -> list[int] | None:
        """The rows by their keys, which must be distinct numbers."""
        table, keys = self._table, self._keys
        # Of tables side by side, one may be the shorter.
        used = [*positions, value]
        if len(table.columns) > len(used):
            rows = [
                r for r in rows if any(table.rows[r][at] not in ("", None) for at in used)
            ] or rows
        starts = np.array([keys.steps(at).starts[rows] for at in numeric]).reshape(-1, len(rows))
        for position, column in zip(numeric, starts, strict=True):
            if np.isnan(column).any():
                self._refuse_key(np.array(rows)[np.isnan(column)], position, positions, value)
                return None
        order = np.lexsort(starts[::-1]) if numeric else np.arange(len(rows))
        rows, starts = [rows[at] for at in order.tolist()], starts[:, order]
        for place in np.flatnonzero((starts[:, 1:] == starts[:, :-1]).all(axis=0))[:1]:
            earlier, later = rows[place], rows[place + 1]
            key = ", ".join(table.texts(at)[later] for at in positions)
            cure = keys.words_to_add(positions, value) or "Keep one row for each key."
            detail = f"the key {key[:80]} is also on {table.place(earlier).lower()}. {cure}"
            table.refuse(later, detail, self._findings)
            return None
        return None if numeric and self._refuse_overlap(rows, starts, numeric[-1]) else rows

    def _refuse_overlap(self, rows: list[int], starts: Floats, position: int) -> bool:
        """Of a band and the next, in the last key. `starts` has the axes key, row."""
        table, ends = self._table, self._keys.steps(position).ends[rows]
        are_neighbours = (starts[:-1, 1:] == starts[:-1, :-1]).all(axis=0)
        for at in np.flatnonzero(are_neighbours & (ends[:-1] > starts[-1, 1:] + 1))[:1].tolist():
            band, later = (shown(table.rows[row][position]) for row in rows[at : at + 2])
            detail = f"{band} overlaps {later}, on {table.place(rows[at + 1]).lower()}."
            table.refuse(rows[at], f"{detail} Keep one row for each key.", self._findings)
            return True
        return False

    def _refuse_key(self, wrong: Integers, position: int, keys: list[int], value: int) -> None:
        table = self._table
        if len(wrong) == len(table.rows) and self._keys.is_text(position):
            cure = self._keys.words_to_add(keys, value) if not table.written.key else ""
            example = f'To look up a label, put it in quotes, as "{table.texts(position)[0][:40]}".'
            self._findings.refuse(
                table.pointer,
                f"The key of {table.title}, {shown(table.columns[position])}, has labels, but is "
                f"looked up by a number. {cure or example}",
            )
            return
        for row in map(int, wrong[:MOST_ROWS_NAMED]):
            cells = table.rows[row]
            errors = [at for at in (position, value) if text_of(cells[at]).startswith("#")]
            for at in errors:
                table.refuse(row, table.no_number(row, at, MEND_ERROR), self._findings)
            if position in errors:
                continue
            cure = str(self._keys.numbers(position)[row] or _KEY_RULE)
            if row and table.layout.header_rows and text_of(cells[position]):
                words = self._keys.range_words(last=table.numbering[wrong[0]] - 1)
                cure += f" If the table ends above this row, add {words} to it."
            table.refuse(row, table.no_number(row, position, cure), self._findings)

    def _note_unused(self, column: Column, keys: list[int]) -> None:
        """If a model gets as far as its results, it has used none of these cells."""
        table, note = self._table, self._findings.note
        empty = np.array(column.rows)[np.isnan(column.values)].tolist()
        if lacking := sorted(table.numbering[row] for row in empty):
            name = shown(table.columns[column.value])
            note(
                f"In {table.title}, {rows_phrase(lacking)} passed over, with no number for {name}."
            )
        for position, name in enumerate(table.columns):
            if position not in keys and name != SECTION and self._keys.is_text(position):
                note(f"In {table.title}, column {shown(name)} is passed over as text.")
