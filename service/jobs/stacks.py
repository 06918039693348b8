"""The stored tables of a batch's jobs, to be read one under another."""

from collections.abc import Iterator, Mapping
from functools import partial

import sqlalchemy as sa

from model_core.reporting.stacks import Member, StackedTables
from model_core.table import Table, TableShape
from service.jobs.database import Database
from service.jobs.results import StoredTables
from service.jobs.schema import jobs, result_tables
from service.problems import NotFoundError


def stacked_tables(
    database: Database, batch_id: str, names: Mapping[str, str | None]
) -> StackedTables:
    """`names` gives the jobs to stack, by id."""
    listings: dict[str, dict[str, TableShape]] = {}
    query = sa.select(result_tables).join(jobs).where(jobs.c.batch_id == batch_id)
    with database.reading() as connection:
        for row in connection.execute(query.order_by(jobs.c.number, result_tables.c.position)):
            if row.job_id in names:
                shape = TableShape(row.column_names, row.row_count)
                listings.setdefault(row.job_id, {})[row.name] = shape
    if len(listings) < len(names):
        raise NotFoundError("A job was removed while its results were being read.")
    return StackedTables(
        [
            Member(job_id, names[job_id], listing, partial(_read, database, job_id))
            for job_id, listing in listings.items()
        ]
    )


def _read(database: Database, job_id: str, name: str, offset: int) -> Iterator[Table]:
    return StoredTables(database, job_id).read(name, offset=offset)
