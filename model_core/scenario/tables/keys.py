"""Which columns a lookup goes by, and the words that would say so where that is in doubt."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, listed, shown
from model_core.scenario.tables.bands import Band, band, spans
from model_core.scenario.tables.input_table import InputTable, as_yaml, folded
from model_core.scenario.tables.shaping import Labels, counts
from model_core.scenario.tables.sheets import is_quantity

AGE, TIME, YEAR, OTHER = range(4)  # what a heading speaks of: the likeliest key first
_SUBJECTS = {"age": AGE, "x": AGE, "year": YEAR, "period": YEAR, "yr": YEAR} | dict.fromkeys(
    ("time", "cycle", "month", "week", "day", "t", "duration"), TIME
)
_OLDEST = 150
_FILLERS = re.compile(r"band|group|range|start|exact|attained|calendar|model|lower|from|in|of|at")
_COUNTER = re.compile(r"(?i:id|index|row|rowid|no|nr|n|num|number|obs|#|unnamed:0)\.?|X|\.\.\.1|V1")


def subject_of(heading: str) -> int:
    words = [w.removesuffix("s") for w in re.findall(r"[^\W\d_]+", heading.lower())]
    subjects = [_SUBJECTS.get(word, OTHER) for word in words if not _FILLERS.fullmatch(word)]
    return OTHER if heading == "X" or OTHER in subjects else min(subjects, default=OTHER)


class Steps(NamedTuple):
    """A key column as numbers. Axis: row. A cell that is neither a number nor a band is NaN."""

    starts: Floats
    ends: Floats  # of a band, where the next may start. NaN for a plain number


class Keys:
    """A table's columns, as keys or as possible keys."""

    def __init__(self, table: InputTable, findings: Findings) -> None:
        self.table = table
        self._findings = findings
        self._numbers: dict[int, list[float | str | None]] = {}
        self._steps: dict[int, Steps] = {}
        self._labels: dict[int, Labels] = {}
        self._texts: dict[int, bool] = {}

    def numbers(self, position: int) -> list[float | str | None]:
        if position not in self._numbers:
            self._numbers[position] = self.table.numbers(position)
        return self._numbers[position]

    def values(self, position: int, rows: Sequence[int]) -> Floats:
        """NaN for a cell that has no number."""
        numbers = self.numbers(position)
        found = (numbers[row] for row in rows)
        return np.array([x if isinstance(x, int | float) else np.nan for x in found], np.float64)

    def labels(self, position: int) -> Labels:
        if position not in self._labels:
            self._labels[position] = Labels(self.table.texts(position))
        return self._labels[position]

    def is_text(self, position: int) -> bool:
        if position not in self._texts:
            self._texts[position] = not any(is_quantity(row[position]) for row in self.table.rows)
        return self._texts[position]

    def steps(self, position: int) -> Steps:
        if position not in self._steps:
            rows = self.table.rows
            starts = self.values(position, range(len(rows)))
            ends = np.full(len(rows), np.nan)
            found = {row: band(rows[row][position]) for row in np.flatnonzero(np.isnan(starts))}
            bands: dict[int, Band] = {int(row): band for row, band in found.items() if band}
            if bands and len({band.unit for band in bands.values()} - {""}) <= 1:
                plain = [Band(x, x) for x in np.unique(starts[~np.isnan(starts)])]
                for row, span in zip(bands, spans([*bands.values(), *plain]), strict=False):
                    starts[row], ends[row] = span
            self._steps[position] = Steps(starts, ends)
        return self._steps[position]

    def positions(self, value: int | None) -> list[int] | None:
        """The key columns, for the column at `value`. None if they are refused."""
        table = self.table
        if table.written.key is None:
            return None if (first := self._default(value)) is None else [first]
        found = [self._named(name, value) for name in table.written.key]
        if None not in found and len(set(found)) < len(found):
            self._findings.refuse(child(table.pointer, "key"), "This has a column twice. Keep one.")
            return None
        return None if None in found else [position for position in found if position is not None]

    def _named(self, name: str, value: int | None) -> int | None:
        table = self.table
        found = table.positions(name) or [
            at for at, heading in enumerate(table.headings) if heading.letters == name
        ]
        if len({table.headings[at].own for at in found}) == 1:
            return self._beside(found, value)
        self._findings.refuse(child(table.pointer, "key"), table.no_column(name))
        return None

    @staticmethod
    def _beside(repeats: Sequence[int], value: int | None) -> int:
        """Of tables side by side, each has its own key."""
        return max((at for at in repeats if value is not None and at <= value), default=repeats[0])

    @cached_property
    def block_starts(self) -> list[int]:
        """Where the first column's heading stands, and stands again."""
        first = self.table.headings[0].own
        return [at for at, h in enumerate(self.table.headings) if not at or h.own == first != ""]

    def _default(self, value: int | None) -> int | None:
        """The first column. After row names, the next, if it is plainly a key."""
        table, first = self.table, self.table.headings[0]
        letters = table.layout.row_numbers if first.name else first.letters
        if not letters:
            return self._beside(self.block_starts, value)
        start = 0 if first.name else 1
        if start < len(table.headings) and start != value:
            starts = self.steps(start).starts
            rises = (np.diff(starts) > 0).all() and (starts % 1 == 0).all()
            if self.subject(start) != OTHER or (first.name and (rises or np.isnan(starts).all())):
                if not first.name:
                    note = f"In {table.title}, column {letters} is passed over as row names."
                    self._findings.note(note)
                return start
        cure = f"Add `key: {letters}` to the table."
        if (other := self.likeliest([value, *range(start)])) is not None:
            cure = (
                f"If it only numbers the rows, add `key: {self.word(other)}` to the table. If it "
                f"is the key, add `key: {letters}`."
            )
        detail = f"The first column of {table.title} is its key, but has no name. {cure}"
        self._findings.refuse(table.pointer, detail)
        return None

    def subject(self, position: int) -> int:
        heading = self.table.headings[position]
        found = min(subject_of(heading.name), subject_of(heading.own))
        first = band(self.table.rows[0][position]) if found == OTHER else None
        return AGE if first and first.lower < _OLDEST else found

    def word(self, position: int) -> str:
        """A column as `key` or `where` would name it."""
        heading = self.table.headings[position]
        return as_yaml(heading.name) if heading.name else heading.letters

    def likeliest(self, apart_from: Sequence[int | None]) -> int | None:
        """Of the other columns, the one that looks most like a key, if any does."""
        return next((at for at in self._candidates if at not in apart_from), None)

    @cached_property
    def _candidates(self) -> list[int]:
        def could_be(position: int) -> bool:
            if not all(is_quantity(row[position]) for row in self.table.rows[:3]):
                return False
            starts = self.steps(position).starts
            rises = (np.diff(starts) > 0).all() and (starts % 1 == 0).all()
            is_constant = len(starts) > 1 and (starts == starts[0]).all()
            return bool(rises) or (self.subject(position) != OTHER and not is_constant)

        named = [at for at, name in enumerate(self.table.columns) if name]
        return sorted(filter(could_be, named), key=self.subject)

    def doubt(self, key: int, value: int, asked: tuple[float, float] | None) -> Doubt | None:
        """If the first column is the key only by default, and another looks like the one meant.

        `asked` has the least and the greatest key that the base case looked up.
        """
        table = self.table
        if table.written.key:
            return None
        reason, other = next(self._reasons(key, value, asked), (None, key))
        if reason is None:
            return None
        return Doubt(
            table.pointer,
            f"In {table.title}, the key is the first column, {shown(table.columns[key])}, but "
            f"{reason}. To look up by {shown(table.columns[other])}, add `key: {self.word(other)}` "
            f"to the table. If the first column is meant, add `key: {self.word(key)}`.",
        )

    def _reasons(
        self, key: int, value: int, asked: tuple[float, float] | None
    ) -> Iterator[tuple[str, int]]:
        table, headings = self.table, self.table.headings
        gaps = [
            at for at in range(key + 1, value) if headings[at].column > headings[at - 1].column + 1
        ]
        if gaps and self.subject(gaps[-1]) != OTHER:
            yield f"an empty column parts it from {shown(table.columns[value])}", gaps[-1]
        other = self.likeliest([*self.block_starts, value])
        if other is None or np.array_equal(self.steps(other).starts, self.steps(key).starts):
            return
        starts, is_telling = self.steps(key).starts, self.subject(other) != OTHER
        if key == value and self.subject(key) == OTHER:
            yield "that is also the column that is read", other
        if self.subject(key) == OTHER:
            if _COUNTER.fullmatch(table.columns[key].replace(" ", "")) or (
                is_telling and counts(table, key)
            ):
                yield "it looks like a row counter", other
            if is_telling and (np.diff(starts) < 0).any():
                yield "it is in no order", other
        if asked and self.covers(other, *asked) and asked[0] > np.nanmin(starts):
            is_age = self.subject(other) == AGE != self.subject(key)
            if is_age or asked[0] > np.nanmax(starts):
                yield f"the model looks up {shown(asked[0])} to {shown(asked[1])}", other

    def covers(self, position: int, least: float, most: float) -> bool:
        """Whether a column has rows for these keys, or nearly."""
        starts = self.steps(position).starts
        first, last = np.nanmin(starts), np.nanmax(starts)
        return bool(first <= least <= last and most <= 2 * last - first)

    def words_to_add(self, keys: Sequence[int], value: int) -> str:
        """What would make the rows' keys distinct numbers, as a sentence, if anything would."""
        table = self.table
        best = list(keys)
        if table.written.key is None and (other := self.likeliest([*keys, value])) is not None:
            is_better = self.subject(other) < self.subject(keys[0])
            if is_better or np.isnan(self.steps(keys[0]).starts).all():
                best = [other]
        splitters = self._splitters(best, value)
        if splitters is None:
            return self._ranges()
        words = [f"`key: {self.word(best[0])}`"] if best != list(keys) else []
        if not splitters:
            return f"Add {words[0]} to the table." if words else ""
        chosen = {at: self._example(at) for at in splitters}
        where = ", ".join(f"{self.word(at)}: {as_yaml(label)}" for at, label in chosen.items())
        choices = "; ".join(
            f"{shown(table.columns[at])} has {listed(filter(None, self.labels(at).rows), 6)}"
            for at in splitters
        )
        return (
            f"Add {' and '.join([*words, f'`where: {{{where}}}`'])} to the table, with the rows "
            f"that you mean ({choices}). Or add "
            f"`key: [{', '.join(map(self.word, [*splitters, *best]))}]`, and give the lookup a "
            "value for each, with a label in quotes."
        )

    def _example(self, position: int) -> str:
        """The latest year, or the first label."""
        labels = list(filter(None, self.labels(position).rows))
        return max(labels) if self.subject(position) == YEAR else labels[0]

    def _splitters(self, keys: Sequence[int], value: int) -> list[int] | None:
        """The fewest columns of labels or repeated numbers that tell apart rows with one key."""
        table = self.table
        texts = {at: list(map(folded, table.texts(at))) for at in range(len(table.headings))}
        sizes = {at: len(set(column)) for at, column in texts.items()}
        others = [
            at
            for at in sorted(sizes, key=sizes.__getitem__)
            if at != value and at not in keys and all(texts[at])
            if (2 * sizes[at] <= len(table.rows) and self.subject(at) != OTHER)
            or not is_quantity(table.rows[0][at])
            or (2 * sizes[at] <= len(table.rows) and (self.steps(at).starts % 1 == 0).all())
        ]

        def distinct(columns: Sequence[int]) -> int:
            return len(set(zip(*(texts[at] for at in columns), strict=True)))

        found: list[int] = []
        for at in others:
            if distinct([*keys, *found, at]) > distinct([*keys, *found]):
                found.append(at)
        return sorted(found) if distinct([*keys, *found]) == len(table.rows) else None

    def _ranges(self) -> str:
        """For tables that stand one below another, each with its header."""
        tops = self.table.layout.header_rows
        if len(tops) < 2:
            return ""
        ends = [*(top - 1 for top in tops[1:]), None]
        ranges = [self.range_words(top=top, last=end) for top, end in zip(tops, ends, strict=True)]
        return f"The header stands more than once. Add to the table {', or '.join(ranges[:6])}."

    def range_words(self, block: int | None = None, top: int = 0, last: int | None = None) -> str:
        """A `range` for the whole width, or for the block of columns that begins at `block`."""
        headings = self.table.headings
        stop = min((at for at in self.block_starts if block is not None and at > block), default=0)
        left, right = headings[block or 0].letters, headings[stop - 1].letters
        return f"`range: {left}{top or self.table.layout.header_rows[0]}:{right}{last or ''}`"
