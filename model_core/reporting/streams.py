"""A table as JSON or CSV, written piece by piece so that its size does not matter."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from pydantic_core import to_json

from model_core.table import Labels, Table, cells_of, select

_CELLS = 2**15  # turned into Python objects at a time
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def as_json(columns: Sequence[str], pieces: Iterable[Table]) -> Iterator[bytes]:
    yield b'{"columns":' + to_json(columns) + b',"rows":['
    for index, piece in enumerate(_in_small_pieces(pieces)):
        yield b"," * bool(index) + to_json(list(piece.rows()))[1:-1]
    yield b"]}"


def as_csv(columns: Sequence[str], pieces: Iterable[Table]) -> Iterator[bytes]:
    yield _lines([map(inert, columns)])
    for piece in _in_small_pieces(pieces):
        yield _lines(zip(*(_csv_cells(piece, name) for name in columns), strict=True))


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula, by OWASP's rule of a leading quote."""
    return f"'{text}" if _FORMULA.match(text) else text


def _csv_cells(table: Table, name: str) -> list[Any]:
    column = table.data[name]
    if isinstance(column, Labels):
        return cells_of(np.array([*map(inert, column.names)], dtype=object)[column.codes])
    return cells_of(np.where(column, "true", "false") if column.dtype.kind == "b" else column)


def _lines(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def _in_small_pieces(pieces: Iterable[Table]) -> Iterator[Table]:
    for piece in pieces:
        step = max(_CELLS // len(piece.columns), 1)
        for start in range(0, len(piece), step):
            yield select(piece, slice(start, start + step))
