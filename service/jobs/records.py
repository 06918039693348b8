"""Finds jobs. Nothing here changes one."""

import re
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from service.jobs.database import Database
from service.jobs.schema import Status, jobs, scenarios
from service.problems import NotFoundError

_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class Job:
    number: int  # in order of submission
    id: str
    name: str | None
    model: str
    analysis: str
    preset: str | None
    status: Status
    runs: int
    runs_done: int
    warnings: list[str]
    error: dict[str, Any] | None
    provenance: dict[str, Any] | None
    request_hash: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


_JOBS = sa.select(*(jobs.c[field.name] for field in fields(Job)))


class Records:
    def __init__(self, database: Database) -> None:
        self._database = database

    def job(self, job_id: str) -> Job:
        found = self._find(_JOBS.where(jobs.c.id == job_id)) if _ID.fullmatch(job_id) else []
        if not found:
            raise no_such_job()
        return found[0]

    def submitted_with(self, idempotency_key: str) -> Job | None:
        return next(iter(self._find(_JOBS.where(jobs.c.idempotency_key == idempotency_key))), None)

    def newest(self, count: int, before: int | None, **equal_to: str | None) -> list[Job]:
        query = _JOBS.filter_by(**{k: v for k, v in equal_to.items() if v is not None})
        if before is not None:
            query = query.where(jobs.c.number < before)
        return self._find(query.order_by(jobs.c.number.desc()).limit(count))

    def scenario(self, job_id: str) -> str:
        """The scenario as run, as JSON."""
        with self._database.reading() as connection:
            query = sa.select(scenarios.c.document).where(scenarios.c.job_id == job_id)
            document: str | None = connection.scalar(query)
        if document is None:
            raise no_such_job()
        return document

    def _find(self, query: sa.Select[Any]) -> list[Job]:
        with self._database.reading() as connection:
            return [Job(**row._asdict()) for row in connection.execute(query)]


def no_such_job() -> NotFoundError:
    return NotFoundError("No job has this id. It may have been deleted: GET /v1/jobs lists them.")
