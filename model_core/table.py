"""Result tables, held by column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from model_core.arrays import Flags, Floats, Integers
from model_core.faults import unknown
from model_core.table_html import table_html

if TYPE_CHECKING:
    import pandas

SCRATCH = "_"  # begins the name of a shard's table that only the merge reads

Cell = str | float | int | bool | None


@dataclass(frozen=True)
class Labels:
    """A column of text, as positions in a short list of names."""

    codes: NDArray[np.int32]
    names: tuple[str, ...]

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Labels":
        positions = {name: code for code, name in enumerate(dict.fromkeys(texts))}
        return cls(np.array([positions[text] for text in texts], np.int32), tuple(positions))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: slice | Flags | Integers) -> "Labels":
        return Labels(self.codes[rows], self.names)


Column = Labels | Floats | Integers | Flags
Axis = Sequence[str] | Floats | Integers


class Table:
    """Named columns of equal length.

    `table["cost"]` is a NumPy array, in which a missing number is NaN. `table.rows()` gives
    plain dictionaries, in which it is None. `"cost" in table` asks whether it has that column.
    """

    def __init__(self, data: Mapping[str, Column]) -> None:
        if len({len(column) for column in data.values()}) > 1:
            raise ValueError("The columns of a table must have the same length.")
        self.data = dict(data)

    @property
    def columns(self) -> list[str]:
        return list(self.data)

    def __len__(self) -> int:
        return len(next(iter(self.data.values()), ()))

    def __contains__(self, name: object) -> bool:
        return name in self.data

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.data:
            raise KeyError(unknown("column", str(name), self.data))
        column = self.data[name]
        if isinstance(column, Labels):
            return np.array(column.names, dtype=object)[column.codes]
        return column

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self.data)}>"

    def _repr_html_(self) -> str:
        return table_html(self.columns, len(self), lambda rows: select(self, rows).rows())

    def to_pandas(self) -> "pandas.DataFrame":
        """A copy of the table as a DataFrame. It needs pandas."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas() needs pandas. Install it, or use rows().") from None
        return pandas.DataFrame({name: self[name] for name in self.data})

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each row by column. A cell is text, a number, true or false, or None."""
        for cells in zip(*(cells_of(self[name]) for name in self.data), strict=True):
            yield dict(zip(self.data, cells, strict=True))


@dataclass(frozen=True)
class TableShape:
    """What can be said of a table without reading it."""

    columns: list[str]
    row_count: int


@dataclass(frozen=True)
class InMemory:
    """Tables by name, each in the pieces that some shards gave."""

    shards: Sequence[Mapping[str, Table]]

    def read(self, name: str, columns: Sequence[str] | None = None) -> Iterator[Table]:
        return (tables[name] for tables in self.shards if name in tables)


def cells_of(column: NDArray[Any]) -> list[Cell]:
    """A column as Python values, with None for a number that is missing or not finite."""
    if column.dtype.kind == "f" and not (finite := np.isfinite(column)).all():
        column = column.astype(object)
        column[~finite] = None
    cells: list[Cell] = column.tolist()
    return cells


def select(table: Table, rows: slice | Flags | Integers) -> Table:
    return Table({name: column[rows] for name, column in table.data.items()})


def long_table(axes: Mapping[str, Axis], values: Mapping[str, Floats | Flags]) -> Table:
    """One row for each combination of the axes, which are also the axes of every value."""
    shape = [len(axis) for axis in axes.values()]
    data: dict[str, Column] = {}
    for position, (name, axis) in enumerate(axes.items()):
        steps = np.arange(shape[position]).repeat(prod(shape[position + 1 :]))
        column = axis if isinstance(axis, np.ndarray) else Labels.of(axis)
        data[name] = column[np.tile(steps, prod(shape[:position]))]
    return Table(data | {name: array.reshape(-1) for name, array in values.items()})


def stack(tables: Sequence[Table]) -> Table:
    """Tables with the same columns, one under another."""
    if len(tables) == 1:
        return tables[0]
    return Table({name: _join([t.data[name] for t in tables]) for name in tables[0].data})


def _join(parts: Sequence[Any]) -> Column:
    if not isinstance(parts[0], Labels):
        return np.concatenate(parts)
    names = dict.fromkeys(name for part in parts for name in part.names)
    positions = {name: code for code, name in enumerate(names)}
    codes = [np.array([positions[n] for n in part.names], np.int32)[part.codes] for part in parts]
    return Labels(np.concatenate(codes), tuple(names))
