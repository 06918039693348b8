"""The steps that the ledger's transactions are made of."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from service.jobs import results, tallies
from service.jobs.schema import TaskState, jobs, tasks
from service.jobs.state import UNDER_WAY, Status

Row = sa.Row[*tuple[Any, ...]]

# Seconds between two reports from a worker. It, or the database, was stopped for any more.
_LONGEST_BEAT = 2.0

# Those that every job needs are built once: to build one takes longer than to run it.
_JOB = sa.select(
    *jobs.c["id", "owner", "batch_id", "status", "warnings", "storage_limit"],
    *jobs.c["created_at", "started_at", "worked_at"],
).where(jobs.c.id == sa.bindparam("id"))
_LOCK, _LOCK_IF_FREE = _JOB.with_for_update(), _JOB.with_for_update(skip_locked=True)
_NEXT_IN_BATCH = (
    sa.select(jobs.c.id)
    .where(
        jobs.c.batch_id == sa.bindparam("batch"),
        jobs.c.status == Status.QUEUED,
        ~sa.exists().where(
            tasks.c.batch_id == sa.bindparam("batch"), tasks.c.state == TaskState.QUEUED
        ),
    )
    .order_by(jobs.c.number)
    .limit(1)
    .with_for_update(skip_locked=True)
)


class TaskId(NamedTuple):
    job_id: str
    position: int

    def row(self) -> sa.ColumnElement[bool]:
        return sa.and_(tasks.c.job_id == self.job_id, tasks.c.position == self.position)


@dataclass(frozen=True)
class Claim:
    """A worker's hold on a task."""

    task: TaskId
    attempt: int
    shard: range | None  # None for the merge

    def row(self) -> sa.ColumnElement[bool]:
        is_latest = tasks.c.attempt == self.attempt, tasks.c.state == TaskState.RUNNING
        return sa.and_(self.task.row(), *is_latest)


@dataclass
class Change:
    """One transaction. It locks a job before it touches the job's tasks."""

    connection: sa.Connection
    now: datetime
    lease: timedelta
    queued: int = 0  # tasks, for each of which a worker is to be woken

    def execute(self, statement: sa.Executable, rows: Any = None) -> sa.CursorResult[Any]:
        return self.connection.execute(statement, rows)

    def lock(self, job_id: str, *, wait: bool = True) -> Row | None:
        """None if the job has ended or is gone, or if another holds it and we will not wait."""
        job = self.execute(_LOCK if wait else _LOCK_IF_FREE, {"id": job_id}).first()
        return job if job and job.status in UNDER_WAY else None

    def hold(self, claim: Claim) -> tuple[Row, Row] | None:
        """The job and the task, if the claim is still good."""
        job = self.lock(claim.task.job_id)
        task = self.execute(tasks.select().where(claim.row())).first() if job else None
        return (job, task) if job and task else None

    def set_job(self, job_id: str, **values: Any) -> None:
        self.execute(jobs.update().where(jobs.c.id == job_id).values(values))

    def queue(
        self, job_id: str, position: int, *only_if: sa.ColumnElement[bool], **more: Any
    ) -> bool:
        task = TaskId(job_id, position)
        values = {"state": TaskState.QUEUED, "worker": None, "due_at": self.now, **more}
        if position:
            values["begun"] = True
        queued = self.execute(tasks.update().where(task.row(), *only_if).values(values)).rowcount
        self.queued += queued
        return bool(queued)

    def advance_batch(self, batch_id: str | None) -> None:
        """A batch keeps one task in the queue, as a job does, so that small jobs pass it."""
        if batch_id and (job_id := self.connection.scalar(_NEXT_IN_BATCH, {"batch": batch_id})):
            self.queue(job_id, 0, tasks.c.state == TaskState.WAITING)

    def count_work(self, job: Row, task: Row, runs_done: int) -> int:
        """Add a running task's progress and time to its job's, and give the task's runs done.

        Progress never goes back, even when a task starts again. Tasks that run side by side count
        their time once.
        """
        reported_at = task.due_at - self.lease
        seconds = (self.now - max(reported_at, job.worked_at or reported_at)).total_seconds()
        runs_done = max(runs_done, task.runs_done)
        self.set_job(
            job.id,
            runs_done=jobs.c.runs_done + (runs_done - task.runs_done),
            run_seconds=jobs.c.run_seconds + min(max(seconds, 0), _LONGEST_BEAT),
            worked_at=self.now,
        )
        return runs_done

    def end(self, job: Row, status: Status, **values: Any) -> None:
        self.close([job.id], status, **values)
        if status is not Status.SUCCEEDED:  # to claim the merge has advanced it already
            self.advance_batch(job.batch_id)
        seconds = (self.now - (job.started_at or self.now)).total_seconds()
        tallies.add(self.connection, status, seconds)

    def close(self, job_ids: list[str], status: Status, **values: Any) -> None:
        if status is not Status.SUCCEEDED:
            results.discard(self.connection, job_ids)
            values["result_bytes"] = 0
        ending = jobs.update().where(jobs.c.id.in_(job_ids))
        self.execute(ending.values(status=status, finished_at=self.now, **values))
        self.execute(tasks.delete().where(tasks.c.job_id.in_(job_ids)))
