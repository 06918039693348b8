"""Chooses rows from a table that arrives in pieces."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from model_core.arrays import Flags, Floats, Integers
from model_core.faults import shown
from model_core.table import Column, Labels, Table, select


def matches(column: Column, texts: Sequence[str]) -> Flags:
    """Where a column equals any of some values from a URL. Raises ValueError for a bad one."""
    if isinstance(column, Labels):
        return np.isin(column.codes, [i for i, name in enumerate(column.names) if name in texts])
    if column.dtype.kind == "b":
        if wrong := [text for text in texts if text not in ("true", "false")]:
            raise ValueError(f"Give true or false, not {shown(wrong[0])}.")
        return np.isin(column, [text == "true" for text in texts])
    if np.isnan(column).all():
        return np.zeros(len(column), dtype=bool)  # a column that one job of a batch lacks
    try:
        numbers = [float(text) for text in texts]
    except ValueError:
        numbers = [np.nan]
    if not np.isfinite(numbers).all():
        raise ValueError("This column holds numbers. Give a number.")
    return np.isin(column, numbers)


def filtered(pieces: Iterable[Table], filters: Mapping[str, Sequence[str]]) -> Iterator[Table]:
    for piece in pieces:
        kept = np.ones(len(piece), dtype=bool)
        for name, texts in filters.items():
            kept &= matches(piece.data[name], texts)
        yield select(piece, kept)


def window(pieces: Iterable[Table], offset: int, limit: int | None) -> Iterator[Table]:
    for piece in pieces:
        part = select(piece, slice(offset, None if limit is None else offset + limit))
        offset = max(offset - len(piece), 0)
        yield part
        if limit is not None and (limit := limit - len(part)) == 0:
            return


def evenly(values: Floats, count: int) -> Floats:
    """At most `count` of the values, evenly spaced among them, with the first and the last."""
    places: Integers = np.linspace(0, len(values) - 1, min(count, len(values))).round().astype(int)
    return values[places]


def by_price(table: Table) -> Table:
    return select(table, np.argsort(table["wtp"], kind="stable"))
