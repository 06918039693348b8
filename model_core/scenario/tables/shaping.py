"""Cuts a table down to what its fields ask for, and to the rows and columns that hold data."""

from dataclasses import replace

from model_core.faults import Doubt, Findings, child, listed, shown
from model_core.scenario.tables import headers
from model_core.scenario.tables.framing import TOTAL, rows_phrase
from model_core.scenario.tables.input_table import InputTable, Names, folded
from model_core.scenario.tables.numerals import numeral
from model_core.scenario.tables.sheets import is_quantity
from model_core.vocabulary import shortened

_SHORTEST_WORD, _LONGEST_WORD = 4, 40  # letters, of a label that a slip can be seen in
REMARKS = {
    word + ending
    for word in ("remark", "note", "footnote", "comment", "source", "reference")
    for ending in ("", "s")
}


def shaped(table: InputTable, findings: Findings) -> InputTable | None:
    """The table after `across`, `where` and `scale`. None if one of them is refused."""
    if table.written.across:
        return _selected(long, findings) if (long := _in_long_form(table, findings)) else None
    return _selected(table, findings)


def tidied(table: InputTable, findings: Findings) -> InputTable:
    """The table without row numbers, columns of remarks and rows of totals, each with a note."""
    keys = table.written.key or []
    first = table.headings[0]
    if not first.name and first.letters not in keys and table.headings[1:] and counts(table, 0):
        findings.note(f"In {table.title}, column {first.letters} is passed over as row numbers.")
        layout = replace(table.layout, row_numbers=first.letters)
        table = replace(table.without_columns([0]), layout=layout)

    kept = {position for key in keys for position in table.positions(key)}
    remarks = [
        position
        for position, name in enumerate(table.columns)
        if position and position not in kept and (not name or folded(name) in REMARKS)
        if not any(is_quantity(row[position]) for row in table.rows)
    ]
    for heading in (table.headings[position] for position in remarks):
        name = shown(heading.name) if heading.name else heading.letters
        findings.note(f"In {table.title}, column {name} is passed over as remarks.")
    return _without_totals(table.without_columns(remarks), findings)


def counts(table: InputTable, position: int) -> bool:
    """Whether a column counts the rows, from 0 or from 1."""
    texts = table.texts(position)
    return len(texts) > 1 and any(
        all(text == str(number) for number, text in enumerate(texts, start)) for start in (0, 1)
    )


class Labels:
    """A column's rows by their label, which matches as a heading does. Numbers match by value."""

    def __init__(self, texts: list[str]) -> None:
        self.rows: dict[str, list[int]] = {}
        for row, text in enumerate(texts):
            self.rows.setdefault(_by_value(text), []).append(row)
        self._by_folded: dict[str, list[int]] = {}
        for label, rows in self.rows.items():
            self._by_folded.setdefault(folded(label), []).extend(rows)

    def find(self, label: str) -> list[int]:
        """`Male` and `male` in one column are one label, so that neither's rows are lost."""
        return sorted(self._by_folded.get(folded(_by_value(label)), []))

    def lacking(self, label: str) -> str:
        """Why none is found. It offers no nearest label, since that to `male` is `female`."""
        return f"no row has {shown(label)}. It has {listed(filter(None, self.rows)) or 'nothing'}."

    def strays(self, label: str) -> list[int]:
        """The few rows whose label is one slip away from this one, which many rows have."""
        own, many = folded(label), len(self.find(label))
        if len(own) < _SHORTEST_WORD or many < 3 or any(map(str.isdigit, own)):
            return []
        slips = shortened(own[:_LONGEST_WORD])
        return [
            rows[0]
            for other, rows in self._by_folded.items()
            if 2 * len(rows) < many and not slips.isdisjoint(shortened(other[:_LONGEST_WORD]))
        ]


def stray_warning(table: InputTable, position: int, label: str, row: int) -> Doubt:
    fault = table.fault(row, f"{shown(table.rows[row][position])} is not {shown(label)}")
    detail = f"{fault.detail}, so the row is left out. If it is a slip, mend it."
    return Doubt(fault.pointer, detail, f"label:{table.name}")


def _by_value(text: str) -> str:
    found = numeral(text) if text[:1].isdigit() else None
    return shown(float(found.values["."])) if found and "." in found.values else text


def _without_totals(table: InputTable, findings: Findings) -> InputTable:
    """A total stands where the other rows have a number, or has no label where they have one."""
    firsts = [row[0] for row in table.rows]
    totals = [
        at for at, cell in enumerate(firsts) if isinstance(cell, str) and TOTAL.fullmatch(cell)
    ]
    others = sorted(set(range(len(firsts))).difference(totals))
    if not (totals and others and table.headings[1:]):
        return table
    usual = table.rows[others[0]]
    is_unlabelled = usual[1] not in ("", None) and all(
        table.rows[at][1] in ("", None) for at in totals
    )
    if not (is_quantity(usual[0]) or is_unlabelled):
        return table
    rows = rows_phrase([table.numbering[at] for at in totals])
    findings.note(f"In {table.title}, {rows} passed over as a summary: {shown(firsts[totals[0]])}.")
    return table.with_rows(others)


def _in_long_form(table: InputTable, findings: Findings) -> InputTable | None:
    along = [at for at, heading in enumerate(table.headings) if is_quantity(heading.own)]
    if not along:
        findings.refuse(
            child(table.pointer, "across"),
            f"No heading of {table.title} is a number or a band: it has {listed(table.columns)}. "
            "Leave `across` out.",
        )
        return None
    sides, last = table.without_columns(along), table.headings[along[-1]].column
    added = [headers.heading(name, last) for name in (str(table.written.across), "value")]
    rows = [
        [*side, table.headings[at].own, row[at]]
        for side, row in zip(sides.rows, table.rows, strict=True)
        for at in along
    ]
    numbering = [number for number in table.numbering for _ in along]
    return replace(table, headings=sides.headings + added, rows=rows, numbering=numbering)


def _selected(table: InputTable, findings: Findings) -> InputTable | None:
    """A column that `where` leaves one value in is dropped, unless it is a key."""
    written, settled, before = table.written, [], len(findings.faults)
    for column, wanted in written.where.items():
        pointer = child(table.pointer, "where", column)
        if (position := table.position(column)) is None:
            findings.refuse(pointer, table.no_column(column))
            continue
        labels = Labels(table.texts(position))
        for row in labels.find("")[:1]:
            if any(map(is_quantity, table.rows[row][1:])):
                cure = "`where` cannot tell whether to keep the row. Fill in every row's label."
                table.refuse(row, table.no_number(row, position, cure), findings)
        if missing := [label for label in wanted if not labels.find(label)]:
            detail = labels.lacking(missing[0])
            findings.refuse(pointer, f"In column {shown(column)} of {table.title}, {detail}")
            continue
        kept = {row for label in wanted for row in labels.find(label)}
        for label in wanted:
            for row in set(labels.strays(label)) - kept:
                findings.warn(stray_warning(table, position, label, row))
        table = table.with_rows(sorted(kept))
        if len(wanted) == 1 and Names(written.key or ()).find(column) is None:
            settled.append(position)

    scales = {}
    for column, scale in written.scale.items():
        pointer = child(table.pointer, "scale", column)
        if (position := table.position(column)) is None:
            findings.refuse(pointer, table.no_column(column))
        elif scale != 1 and any(
            table.shows_percentage(r, position) for r in range(len(table.rows))
        ):
            findings.refuse(
                pointer,
                f"The cells of {shown(column)} have a % sign, so 12% is read as 0.12 already. "
                "Leave this out.",
            )
        else:
            scales[table.headings[position]] = scale
    if len(findings.faults) > before:
        return None
    is_all = len(settled) == len(table.headings)
    return replace(table if is_all else table.without_columns(settled), scales=scales)
