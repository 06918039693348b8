"""Transitions read from a table, with the states down its side and along its top."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from model_core.faults import Doubt, Findings, child, listed, shown, unknown
from model_core.models.checks import ROUNDING
from model_core.models.markov.structure import REST, Transition
from model_core.scenario.tables.framing import TOTAL, rows_phrase
from model_core.scenario.tables.input_table import MEND_ERROR, InputTable, Names, folded, text_of
from model_core.scenario.tables.lookup import Tables
from model_core.scenario.tables.shaping import REMARKS
from model_core.scenario.tables.sheets import is_quantity

POINTER = "/structure/transitions/matrix"

_NONE = ("", "-", "\u2013", "\u2014")
_FEWEST_DECIMALS = 2  # a sheet shows 0.90 as 0.9
_SLIGHT = 0.005  # of a row's sum from 1: more is warned of, though rounding could explain it

Cell = float | str


@dataclass(frozen=True)
class Diagonal:
    """The chance of staying, as it is written. The row's exits decide it, so it is only checked."""

    written: Cell
    pointer: str
    slack: float  # by which the row may miss 1


@dataclass
class Matrix:
    transitions: dict[str, Transition] = field(default_factory=dict)  # by pointer
    diagonals: dict[str, Diagonal] = field(default_factory=dict)  # of rows that have formulas


def read_matrix(name: str, states: Sequence[str], tables: Tables, findings: Findings) -> Matrix:
    names = Names(states)

    def is_header(cells: Sequence[str]) -> bool:
        return sum(names.find(cell) is not None for cell in cells[1:]) >= min(2, len(states))

    table = tables.whole(name, POINTER, is_header)
    return _Reader(table, states, findings).read() if table else Matrix()


class _Reader:
    def __init__(self, table: InputTable, states: Sequence[str], findings: Findings) -> None:
        self._table, self._findings = table, findings
        self._states, self._names = frozenset(states), Names(states)
        self._matrix = Matrix()

    def read(self) -> Matrix:
        table, before = self._table, len(self._findings.faults)
        find = self._names.find
        sides = (at for at in range(len(table.columns)) if any(map(find, table.texts(at))))
        side = next(sides, 0)  # the column of labels
        if find(table.columns[side]) or not any(find(heading.own) for heading in table.headings):
            self._findings.refuse(
                table.pointer,
                f"A matrix needs the states' names down its side and along its top, but "
                f"{table.title} has the columns {listed(table.columns)}. Add the names, with the "
                "corner left empty.",
            )
            return Matrix()
        columns, rows = dict(self._columns(side)), dict(self._rows(side))
        if len(self._findings.faults) > before:
            return Matrix()
        numbers = {state: table.numbers(at) for state, at in columns.items()}
        cells = {
            source: {
                target: cell
                for target, at in columns.items()
                if (cell := self._cell(row, at, numbers[target][row])) is not None
                and (cell or target == source)
            }
            for source, row in rows.items()
        }
        for source, row in rows.items():
            self._add_row(source, row, cells)
        if still := sorted(self._states - rows.keys()):
            self._findings.note(f"{table.title} has no row for {listed(still)}, so nobody leaves.")
        return self._matrix

    def _columns(self, side: int) -> Iterator[tuple[str, int]]:
        table, seen = self._table, set()
        for at, heading in enumerate(table.headings):
            state = self._names.find(heading.own)
            if at == side:
                continue
            if state in seen:
                detail = f"{table.title} has two columns for {shown(state)}. Keep one."
                self._findings.refuse(table.pointer, detail)
            elif state:
                seen.add(state)
                yield state, at
            elif (
                at < side
                or _is_aside(heading.own)
                or (not any(table.numbers(at)) and not heading.own)
            ):
                name = shown(heading.own) if heading.own else heading.letters
                self._findings.note(f"In {table.title}, column {name} is passed over.")
            else:
                detail = unknown("state", heading.own, self._states)
                self._findings.refuse(
                    table.pointer,
                    f"Along the top of {table.title}: {detail} If this column is no state's, "
                    "leave it out with `range`.",
                )

    def _rows(self, side: int) -> Iterator[tuple[str, int]]:
        table, seen, passed = self._table, set(), []
        for row, label in enumerate(table.texts(side)):
            state = self._names.find(label)
            is_lone = sum(cell not in ("", None) for cell in table.rows[row]) == 1
            are_units = not (row or label or any(map(is_quantity, table.rows[row])))
            if state in seen:
                detail = f"{shown(state)} has a row already. Keep one, or give a `range`."
                table.refuse(row, detail, self._findings)
            elif state:
                seen.add(state)
                yield state, row
            elif _is_aside(label) or (is_lone and label) or are_units:
                passed.append(table.numbering[row])
            else:
                table.refuse(row, unknown("state", label, self._states), self._findings)
        if passed:
            self._findings.note(f"In {table.title}, {rows_phrase(passed)} passed over.")

    def _cell(self, row: int, position: int, number: float | str | None) -> Cell | None:
        """A number, a formula or `rest`, if the cell has any."""
        text = text_of(self._table.rows[row][position]).strip()
        if isinstance(number, int | float):
            return number
        if text.casefold() in (REST, "#"):
            return REST
        if number or text.startswith("#"):
            cure = number or MEND_ERROR
            self._table.refuse(row, self._table.no_number(row, position, cure), self._findings)
            return None
        return None if text in _NONE else text

    def _add_row(self, source: str, row: int, every: dict[str, dict[str, Cell]]) -> None:
        cells, (table, words) = every[source], self._table.origin_of(row)
        for target, cell in cells.items():
            pointer = child(POINTER, source, target)
            self._findings.origins[pointer] = table, f"{words}, column {shown(target)}"
            if target != source:
                written = {"from": source, "to": target, "probability": cell}
                self._matrix.transitions[pointer] = Transition.model_validate(written)
        stays, pointer = cells.get(source), child(POINTER, source, source)
        if stays == REST and list(cells.values()).count(REST) > 1:
            self._table.refuse(row, "only one cell of a row can be 'rest'.", self._findings)
        if stays is None or stays == REST:
            return
        numbers = [cell for cell in cells.values() if not isinstance(cell, str)]
        slack = ROUNDING * 1000 if isinstance(stays, str) else _slack(stays, numbers)
        if len(numbers) < len(cells):
            self._matrix.diagonals[source] = Diagonal(stays, pointer, slack)
        elif (miss := abs(sum(numbers) - 1)) > ROUNDING:
            self._incomplete(source, row, every, is_rounding=miss <= slack)

    def _incomplete(
        self, source: str, row: int, every: dict[str, dict[str, Cell]], *, is_rounding: bool
    ) -> None:
        total = sum(map(float, every[source].values()))
        stays = shown(float(every[source][source]) + 1 - total)
        fault = self._table.fault(row, f"the row of {shown(source)} sums to {shown(float(total))}.")
        cure = (
            f"Mend the cell that is wrong, or write rest on the diagonal, which makes it {stays}."
        )
        column = [cells.get(source, 0) for cells in every.values()]
        if abs(total - 100) < 1:
            cure = "Give shares, such as 0.97, or put % after each number."
        elif abs(sum(x for x in column if not isinstance(x, str)) - 1) < _SLIGHT:
            cure = (
                "Its column does. Transpose the table: the state that is left goes down the side."
            )
        if not is_rounding:
            self._findings.refuse(fault.pointer, f"{fault.detail} It must sum to 1. {cure}")
        elif abs(total - 1) > _SLIGHT:
            self._findings.warn(
                Doubt(fault.pointer, f"{fault.detail} That may be rounding. {cure}")
            )
        else:
            self._findings.note(
                f"{fault.detail} That is rounding, so the diagonal is taken as {stays}."
            )


def _is_aside(label: str) -> bool:
    return bool(TOTAL.fullmatch(label)) or folded(label) in (
        "check",
        "rowsum",
        "rowtotal",
        *REMARKS,
    )


def _slack(stays: float, numbers: Sequence[float]) -> float:
    """Half of each number's last digit. The exits have as many digits as any in the row."""
    finest = min(map(_last_digit, numbers))
    return (_last_digit(stays) + finest * (len(numbers) - 1)) / 2 + ROUNDING


def _last_digit(number: float) -> float:
    exponent = int(Decimal(f"{number:.12g}").as_tuple().exponent)
    return float(10.0 ** min(exponent, -_FEWEST_DECIMALS))
