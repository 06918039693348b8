"""The tables of a batch's jobs, one under another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from model_core.table import Column, Labels, Table, TableShape

_ADDED = ("job", "name")


@dataclass(frozen=True)
class Member:
    """One job of a batch."""

    id: str
    name: str | None
    listing: Mapping[str, TableShape]
    read: Callable[[str, int], Iterator[Table]]  # a table in pieces, from a row on


class StackedTables:
    """A table has every column that any job's has, and is null where a job lacks one."""

    def __init__(self, jobs: Sequence[Member]) -> None:
        self.job_ids = [job.id for job in jobs]
        self._parts: dict[str, list[tuple[Member, TableShape]]] = {}
        for job in jobs:
            for name, shape in job.listing.items():
                self._parts.setdefault(name, []).append((job, shape))

    def listing(self) -> dict[str, TableShape]:
        return {
            name: TableShape(
                [*_ADDED, *self._headings(name).values()], sum(part.row_count for _, part in parts)
            )
            for name, parts in self._parts.items()
        }

    def read(self, name: str, *, offset: int = 0) -> Iterator[Table]:
        headings = self._headings(name)
        for job, part in self._parts[name]:
            for piece in job.read(name, offset) if not offset or offset < part.row_count else ():
                added = zip(_ADDED, (job.id, job.name), strict=True)
                missing = np.full(len(piece), np.nan)
                yield Table(
                    {heading: _repeated(text, len(piece)) for heading, text in added}
                    | {h: piece.data.get(column, missing) for column, h in headings.items()}
                )
            offset = max(offset - part.row_count, 0)

    def _headings(self, name: str) -> dict[str, str]:
        """A job's own column called `job` or `name` takes underscores until its heading is free."""
        columns = dict.fromkeys(c for _, part in self._parts[name] for c in part.columns)
        headings = {}
        for column in columns:
            heading = column
            while column in _ADDED and heading in columns:
                heading += "_"
            headings[column] = heading
        return headings


def _repeated(text: str | None, rows: int) -> Column:
    return np.full(rows, np.nan) if text is None else Labels(np.zeros(rows, np.int32), (text,))
