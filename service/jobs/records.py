"""Finds jobs and batches. Nothing here changes one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from service.jobs.database import Database, now
from service.jobs.schema import batches, jobs, scenarios
from service.jobs.state import Batch, Job, Status, batch_status
from service.problems import NotFoundError

_ID = re.compile("[0-9a-f]{32}")


_JOBS = sa.select(*(jobs.c[field.name] for field in fields(Job)))
_ONE_JOB = _JOBS.where(jobs.c.id == sa.bindparam("id"), jobs.c.owner == sa.bindparam("owner"))


class Records:
    """What one owner can see. Another's job is no different from one that does not exist."""

    def __init__(self, database: Database, owner: int) -> None:
        self._database = database
        self.owner = owner

    def job(self, job_id: str) -> Job:
        found = self._find(_ONE_JOB, id=job_id, owner=self.owner) if _ID.fullmatch(job_id) else []
        if not found:
            raise _no_such("job")
        return found[0]

    def newest(self, count: int, before: int | None, **one_of: Sequence[str]) -> list[Job]:
        """`one_of` has the values that a column may have. With none, it may have any."""
        filters = (jobs.c[name].in_(values) for name, values in one_of.items() if values)
        query = _JOBS.where(jobs.c.owner == self.owner, *filters)
        if before is not None:
            query = query.where(jobs.c.number < before)
        return self._find(query.order_by(jobs.c.number.desc()).limit(count))

    def batch(self, batch_id: str) -> Batch:
        size = self._batch_size(batch_id)
        found = self._find(_JOBS.where(jobs.c.batch_id == batch_id).order_by(jobs.c.number))
        if not found:
            raise _no_such("batch")
        return Batch(batch_id, size, found)

    def batch_status(self, batch_id: str) -> Status:
        size = self._batch_size(batch_id)
        query = sa.select(jobs.c.status, sa.func.count()).where(jobs.c.batch_id == batch_id)
        with self._database.reading() as connection:
            rows = connection.execute(query.group_by(jobs.c.status)).all()
        if not rows:
            raise _no_such("batch")
        return batch_status(Counter({Status(status): count for status, count in rows}), size)

    def submitted_with(self, idempotency_key: str, *, batch: bool) -> tuple[str, str] | None:
        """The id and the request's hash."""
        table = batches if batch else jobs
        query = sa.select(table.c.id, table.c.request_hash)
        with self._database.reading() as connection:
            query = query.filter_by(owner=self.owner, idempotency_key=idempotency_key)
            row = connection.execute(query).first()
        return (row.id, row.request_hash) if row else None

    def _batch_size(self, batch_id: str) -> int:
        query = sa.select(batches.c.size).filter_by(id=batch_id, owner=self.owner)
        with self._database.reading() as connection:
            size: int | None = connection.scalar(query) if _ID.fullmatch(batch_id) else None
        if size is None:
            raise _no_such("batch")
        return size

    def _find(self, query: sa.Select[Any], **values: object) -> list[Job]:
        with self._database.reading() as connection:
            return [Job(**row._asdict()) for row in connection.execute(query, values)]


def scenario_of(database: Database, job_id: str) -> str:
    """The scenario as run, as JSON."""
    with database.reading() as connection:
        query = sa.select(scenarios.c.document).where(scenarios.c.job_id == job_id)
        document: str | None = connection.scalar(query)
    if document is None:
        raise _no_such("job")
    return document


def ended_before(database: Database, age: timedelta) -> list[sa.Row[str, str | None]]:
    """The `id` and `batch_id` of jobs that ended at least so long ago, with all of their batch."""
    with database.reading() as connection:
        moment = now(connection) - age
        other = jobs.alias()
        is_later = sa.or_(other.c.finished_at.is_(None), other.c.finished_at > moment)
        lasting = set(connection.scalars(sa.select(other.c.batch_id).where(is_later).distinct()))
        old = sa.select(jobs.c.id, jobs.c.batch_id).where(jobs.c.finished_at <= moment)
        return [r for r in connection.execute(old) if not r.batch_id or r.batch_id not in lasting]


def _no_such(kind: str) -> NotFoundError:
    return NotFoundError(f"No {kind} has this id. It may have been deleted: see GET /v1/jobs.")
