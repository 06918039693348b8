"""Writes a job's tables, and reads them back a chunk at a time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from model_core.table import SCRATCH, Table, TableShape, select
from service.jobs import schema
from service.jobs.chunks import Chunk, column_names, decode, encode
from service.jobs.database import Database
from service.problems import NotFoundError

Encoded = Mapping[str, Sequence[Chunk]]

_chunks = schema.chunks.c
_ORDER = _chunks.task, _chunks.position
_DATA = sa.select(_chunks.data).execution_options(in_binary=True)
_DISCARDED_AT_ONCE = 50  # chunks, so that no statement is long enough to be taken for a hang
_REMOVED = "The job was removed while its results were being read."


def encode_tables(tables: Mapping[str, Table]) -> Encoded:
    return {name: encode(table) for name, table in tables.items()}


def store(connection: sa.Connection, job_id: str, task: int, tables: Encoded) -> None:
    rows = [
        {"table_name": name, "position": position, "row_count": chunk.row_count, "data": chunk.data}
        for name, pieces in tables.items()
        for position, chunk in enumerate(pieces)
    ]
    _insert(connection, schema.chunks, rows, job_id=job_id, task=task)


def publish(connection: sa.Connection, job_id: str, merged: Encoded, *, sharded: bool) -> None:
    """Make a job's stored chunks its results: the merge's tables first, and then the shards'."""
    counts = {name: sum(chunk.row_count for chunk in pieces) for name, pieces in merged.items()}
    firsts = {name: pieces[0].data for name, pieces in merged.items()}
    if sharded:
        of_job = _chunks.job_id == job_id
        is_scratch = _chunks.table_name.startswith(SCRATCH, autoescape=True)
        connection.execute(schema.chunks.delete().where(of_job, is_scratch))
        sums = sa.select(_chunks.table_name, sa.func.sum(_chunks.row_count)).where(of_job)
        counts |= dict(connection.execute(sums.group_by(_chunks.table_name)).all())
        for name in sorted(counts.keys() - merged.keys()):
            first = _DATA.where(of_job, _chunks.table_name == name)
            firsts[name] = connection.execute(first.order_by(*_ORDER).limit(1)).scalar_one()
    listing = [
        {"name": n, "position": i, "column_names": column_names(data), "row_count": counts[n]}
        for i, (n, data) in enumerate(firsts.items())
    ]
    _insert(connection, schema.result_tables, listing, job_id=job_id)
    headline = [row for chunk in merged["outcomes"] for row in decode(chunk.data).rows()]
    _insert(connection, schema.outcomes, headline, job_id=job_id)


def _insert(
    connection: sa.Connection, table: sa.Table, rows: Sequence[dict[str, Any]], **shared: object
) -> None:
    if rows:
        connection.execute(table.insert(), [row | shared for row in rows])


def discard(connection: sa.Connection, job_ids: Sequence[str]) -> None:
    key = schema.chunks.primary_key.columns
    some = sa.select(*key).where(_chunks.job_id.in_(job_ids)).limit(_DISCARDED_AT_ONCE)
    removal = schema.chunks.delete().where(sa.tuple_(*key).in_(some))
    while connection.execute(removal).rowcount == _DISCARDED_AT_ONCE:
        pass


def size_of(job_id: str) -> sa.ScalarSelect[Any]:
    """The bytes in a job's chunks."""
    size = sa.func.sum(sa.func.length(_chunks.data))
    return sa.select(size).where(_chunks.job_id == job_id).scalar_subquery()


class StoredTables:
    """One job's tables. No connection is held between chunks, so a slow reader costs nothing.

    If the job is removed meanwhile, NotFoundError is raised: nothing is ever just left out.
    """

    def __init__(self, database: Database, job_id: str) -> None:
        self._database = database
        self._job_id = job_id
        self.job_ids = [job_id]

    def listing(self) -> dict[str, TableShape]:
        tables = schema.result_tables
        query = tables.select().where(tables.c.job_id == self._job_id).order_by(tables.c.position)
        with self._database.reading() as connection:
            return {
                r.name: TableShape(r.column_names, r.row_count)
                for r in self._rows(connection, query)
            }

    def read(
        self, name: str, columns: Sequence[str] | None = None, *, offset: int = 0
    ) -> Iterator[Table]:
        of_table = _chunks.job_id == self._job_id, _chunks.table_name == name
        with self._database.reading() as connection:
            index = sa.select(*_ORDER, _chunks.row_count).where(*of_table).order_by(*_ORDER)
            places = self._rows(connection, index)

        def pieces(skip: int) -> Iterator[Table]:
            for task, position, row_count in places:
                if not skip or skip < row_count:
                    here = _chunks.task == task, _chunks.position == position
                    with self._database.reading() as connection:
                        data = connection.scalar(_DATA.where(*of_table, *here))
                    if data is None:
                        raise NotFoundError(_REMOVED)
                    yield select(decode(data, columns), slice(skip, None))
                skip = max(skip - row_count, 0)

        return pieces(offset)

    def _rows(self, connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> Sequence[Any]:
        """A job goes in one transaction, so a query finds all of its rows or none."""
        rows = connection.execute(query).all()
        exists = sa.select(schema.jobs.c.id).where(schema.jobs.c.id == self._job_id)
        if not rows and connection.scalar(exists) is None:
            raise NotFoundError(_REMOVED)
        return rows
