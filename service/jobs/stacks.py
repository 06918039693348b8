"""The tables of a batch's jobs, one under another."""

from collections.abc import Iterator, Mapping

import numpy as np
import sqlalchemy as sa

from model_core.table import Column, Labels, Table
from service.jobs.database import Database
from service.jobs.results import StoredTables, TableInfo
from service.jobs.schema import jobs, result_tables
from service.problems import NotFoundError

_ADDED = ("job", "name")


class StackedTables:
    """A table has every column that any job's has, and is null where a job lacks one."""

    def __init__(self, database: Database, batch_id: str, names: Mapping[str, str | None]) -> None:
        """`names` gives the jobs to stack, by id."""
        self._database = database
        self._names = names
        self._parts: dict[str, dict[str, TableInfo]] = {}
        query = sa.select(result_tables).join(jobs).where(jobs.c.batch_id == batch_id)
        with database.reading() as connection:
            for row in connection.execute(query.order_by(jobs.c.number, result_tables.c.position)):
                if row.job_id in names:
                    info = TableInfo(row.column_names, row.row_count)
                    self._parts.setdefault(row.name, {})[row.job_id] = info

    def listing(self) -> dict[str, TableInfo]:
        return {
            name: TableInfo(
                [*_ADDED, *self._headings(name).values()],
                sum(part.row_count for part in parts.values()),
            )
            for name, parts in self._parts.items()
        }

    def read(self, name: str, *, offset: int = 0) -> Iterator[Table]:
        headings = self._headings(name)
        for job_id, part in self._parts[name].items():
            if not offset or offset < part.row_count:
                piece = None
                for piece in StoredTables(self._database, job_id).read(name, offset=offset):
                    added = {"job": job_id, "name": self._names[job_id]}
                    missing = np.full(len(piece), np.nan)
                    yield Table(
                        {heading: _repeated(text, len(piece)) for heading, text in added.items()}
                        | {h: piece.data.get(column, missing) for column, h in headings.items()}
                    )
                if piece is None:
                    raise NotFoundError("A job was removed while its results were being read.")
            offset = max(offset - part.row_count, 0)

    def _headings(self, name: str) -> dict[str, str]:
        """A job's own column called `job` or `name` takes underscores until its heading is free."""
        columns = dict.fromkeys(c for part in self._parts[name].values() for c in part.columns)
        headings = {}
        for column in columns:
            heading = column
            while column in _ADDED and heading in columns:
                heading += "_"
            headings[column] = heading
        return headings


def _repeated(text: str | None, rows: int) -> Column:
    return np.full(rows, np.nan) if text is None else Labels(np.zeros(rows, np.int32), (text,))
