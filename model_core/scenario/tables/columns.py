"""A table's column as a function of its keys: what `lookup` and `interpolate` compute."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from model_core.arrays import Floats, Integers
from model_core.faults import Fault, shown
from model_core.scenario.formulas.functions import Function
from model_core.scenario.formulas.rounding import NEAR
from model_core.scenario.tables.keys import Keys

_LEEWAY = 0.05


@dataclass(frozen=True)
class _Level:
    """One key. A group is the rows that agree on the keys before it, and has an entry for each
    value of this one. An entry is a group of the next key, or else a row.
    """

    edges: Floats  # this key's distinct values, each lowered to allow for rounding
    codes: Integers  # of each entry: its group and its value's place among `edges`, rising
    starts: Floats  # each entry's value
    gaps: Floats  # by entry: where its band ends, if the next begins well after. Else NaN
    firsts: Integers  # each group's first entry, and then the number of entries
    ends: Floats  # by group: the greatest key that is not past its last row
    far: Floats  # by group: the least key that is far past it

    def entry(self, group: Integers, key: Floats) -> Integers:
        """The last whose value is at most the key. It is before the group if there is none."""
        place = np.searchsorted(self.edges, key, side="right") - 1
        if len(self.ends) == 1:
            return place
        return np.searchsorted(self.codes, group * len(self.edges) + place, side="right") - 1


def _level(
    groups: Integers, starts: Floats, band_ends: Floats, leeway: float
) -> tuple[_Level, Integers]:
    """Of rows in the order of their keys. Also gives each row's entry.

    A key is far past the last row if it is so by one row's step, and by `leeway` of their span.
    """
    values, places = np.unique(starts, return_inverse=True)
    codes, rows, entries = np.unique(
        groups * len(values) + places, return_index=True, return_inverse=True
    )
    own = starts[rows]
    firsts = np.searchsorted(groups[rows], np.arange(groups[-1] + 2))
    lasts = firsts[1:] - 1
    last, span, band_end = own[lasts], own[lasts] - own[firsts[:-1]], band_ends[rows][lasts]
    ends = np.where(np.isnan(band_end), last + NEAR * np.abs(last), band_end * (1 - NEAR))
    step = np.where(span > 0, last - own[lasts - 1], np.inf)
    far = np.fmax(last + np.maximum(step, leeway * span), band_end) * (1 - NEAR * np.sign(last))
    gaps = np.where(band_ends[rows] + 1 < np.roll(own, -1), band_ends[rows], np.nan)
    gaps[lasts] = np.nan
    return _Level(values - NEAR * np.abs(values), codes, own, gaps, firsts, ends, far), entries


class Column:
    """Some rows of a column, with distinct keys, in the order of those keys.

    Where it has no value it gives NaN, which is a fault only if the model uses it.
    """

    def __init__(
        self, kind: str, keys: Keys, positions: Sequence[int], value: int, rows: Sequence[int]
    ) -> None:
        """`positions` are those of the keys that are numbers, and `value` that of the column."""
        self.keys, self.positions, self.value, self.rows = keys, positions, value, rows
        self.values = keys.values(value, rows)
        self._interpolates = kind == "interpolate"
        # Survivors that hold stop all deaths at once, whereas a risk that holds stays near right.
        self.could_be_survivors = (
            len(positions) == 1 and len(rows) > 2 and bool((np.diff(self.values) < 0).all())
        )
        self._levels = []
        groups = np.zeros(len(rows), dtype=np.int64)
        for position in positions:
            starts, ends = (numbers[list(rows)] for numbers in keys.steps(position))
            level, groups = _level(groups, starts, ends, 0 if self.could_be_survivors else _LEEWAY)
            self._levels.append(level)

        # While it is `watched`, it records the keys that it is asked for. When it is `probed`, it
        # has no value far past its last row, so that the model's checks show whether that matters.
        self.mode: Literal["watched", "probed", "plain"] = "watched"
        self.asked: tuple[float, float] | None = None  # the least and greatest, of the last key
        self.overrun = False
        self.in_gap: float | None = None  # a key that lies between two bands
        self.missed: tuple[int, float] | None = None  # a key's column, and its last row

    def __call__(self, *keys: Floats) -> Floats:
        return self._read(keys, 0, np.zeros((), dtype=np.int64))

    def _read(self, keys: Sequence[Floats], depth: int, group: Integers) -> Floats:
        if depth == len(keys):
            return np.asarray(self.values[group])
        level, key = self._levels[depth], keys[depth]
        entry = level.entry(group, key)
        has_row = (entry >= level.firsts[group]) & ~np.isnan(key)
        if self.keys.table.written.beyond == "refuse":
            has_row &= key <= level.ends[group]
        elif self.mode == "probed":
            has_row &= key < level.far[group]
        entry = np.maximum(entry, 0)
        if self.mode == "watched":
            self._watch(key, level.far[group], level.gaps[entry], is_last=depth + 1 == len(keys))
        value = self._read(keys, depth + 1, entry)
        if self._interpolates:
            following = np.minimum(entry + 1, level.firsts[group + 1] - 1)
            start, past = level.starts[entry], key - level.starts[entry]
            is_between = (following > entry) & (past > NEAR * np.abs(start))
            slope = (self._read(keys, depth + 1, following) - value) / (
                level.starts[following] - start
            )
            value = np.where(is_between, value + slope * past, value)
        return np.where(has_row, value, np.nan)

    def _watch(self, key: Floats, far: Floats, gaps: Floats, *, is_last: bool) -> None:
        self.overrun |= bool((key >= far).any())
        if (between := key >= gaps).any() and not self._interpolates:
            self.in_gap = float(np.broadcast_to(key, between.shape)[between].flat[0])
        if is_last and (finite := np.asarray(key)[np.isfinite(key)]).size:
            least, most = self.asked or (np.inf, -np.inf)
            self.asked = min(least, float(finite.min())), max(most, float(finite.max()))

    def failure(self, keys: Sequence[float], depth: int = 0, group: int = 0) -> Fault | None:
        """Why it has no value at these keys."""
        table = self.keys.table
        if depth == len(keys):
            row = self.rows[group]
            cure = self.keys.numbers(self.value)[row]
            is_sound = np.isfinite(self.values[group])
            return None if is_sound else table.fault(row, table.no_number(row, self.value, cure))
        level, key, position = self._levels[depth], keys[depth], self.positions[depth]
        entry = int(level.entry(np.array(group), np.array(key)))
        first, last = level.firsts[group], level.firsts[group + 1] - 1
        opening = f"In {table.title}, {shown(table.columns[position])} {shown(key)} is"
        if entry < first:
            cure = "Add a row for it."
            other = self.keys.likeliest([*self.positions, self.value])
            if other is not None and not table.written.key and self.keys.covers(other, key, key):
                cure = (
                    f"If the key should be {shown(table.columns[other])}, add "
                    f"`key: {self.keys.word(other)}` to the table. If not, add a row for it."
                )
            start = shown(float(level.starts[first]))
            return Fault("", f"{opening} below the table's first row, {start}. {cure}")
        end = float(level.starts[last])
        if self.mode == "probed" and key >= level.far[group]:
            self.missed = position, end
        if table.written.beyond == "refuse" and key > level.ends[group]:
            cure = "Add rows, or change `beyond` to hold."
            return Fault("", f"{opening} past the table's last row, {shown(end)}. {cure}")
        fault = self.failure(keys, depth + 1, entry)
        if fault is None and self._interpolates and entry < last:
            return self.failure(keys, depth + 1, entry + 1)
        return fault


@dataclass(frozen=True, eq=False)
class TableFunction(Function):
    apply: Column

    def failure(self, values: Sequence[float]) -> Fault:
        return self.apply.failure(values) or super().failure(values)
