"""Every change to the state of a job or of its tasks.

Each is one transaction that first locks the job's row, so changes to one job happen in turn. A
worker's changes count only while its attempt is the task's latest. Messages are sent after the
commit, and may be lost or doubled without harm.
"""

import json
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from model_core.study import Study
from service.jobs import results
from service.jobs.database import Database, now
from service.jobs.schema import UNDER_WAY, Status, TaskState, jobs, scenarios, tasks
from service.problems import ProblemError, WorkerLostError
from service.settings import Settings

MOST_LOSSES = 3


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
class _Change:
    """One transaction on one job."""

    connection: sa.Connection
    job_id: str
    now: datetime
    lease_ends: datetime
    to_announce: list[TaskId] = field(default_factory=list)

    def set_job(self, **values: Any) -> None:
        self.connection.execute(jobs.update().where(jobs.c.id == self.job_id).values(values))

    def queue(self, position: int, **values: Any) -> None:
        task = TaskId(self.job_id, position)
        values |= {"state": TaskState.QUEUED, "worker": None, "due_at": self.lease_ends}
        self.connection.execute(tasks.update().where(task.row()).values(values))
        self.to_announce.append(task)

    def held(self, claim: Claim) -> sa.Row[Any] | None:
        return self.connection.execute(tasks.select().where(claim.row())).first()

    def count_progress(self, task: sa.Row[Any], runs_done: int) -> int:
        """Progress never goes back, even when a task starts again."""
        if runs_done > task.runs_done:
            self.set_job(runs_done=jobs.c.runs_done + (runs_done - task.runs_done))
        return int(max(runs_done, task.runs_done))

    def end(self, status: Status, **values: Any) -> None:
        self.set_job(status=status, finished_at=self.now, **values)
        self.connection.execute(tasks.delete().where(tasks.c.job_id == self.job_id))
        if status is not Status.SUCCEEDED:
            results.discard(self.connection, self.job_id)


class Ledger:
    def __init__(
        self, database: Database, announce: Callable[[Sequence[TaskId]], None], settings: Settings
    ) -> None:
        self.database = database
        self.announce = announce
        self.lease = timedelta(seconds=settings.lease_seconds)
        self._shard_runs = settings.shard_runs

    def submit(
        self, study: Study, idempotency_key: str | None = None, request_hash: str | None = None
    ) -> str:
        """The new job's id. Raises IntegrityError if the key is taken."""
        job_id = uuid.uuid4().hex
        scenario = study.scenario
        spans: list[dict[str, int | None]] = [
            {"start": s.start, "stop": s.stop} for s in study.analysis.plan(self._shard_runs)
        ]
        document = json.dumps(scenario)
        with self._transaction(job_id) as change:
            execute = change.connection.execute
            execute(
                jobs.insert().values(
                    id=job_id,
                    name=scenario.get("name"),
                    model=scenario["model"],
                    analysis=scenario["analysis"]["type"],
                    preset=study.preset,
                    status=Status.QUEUED,
                    runs=study.analysis.runs,
                    runs_done=0,
                    warnings=study.warnings,
                    idempotency_key=idempotency_key,
                    request_hash=request_hash,
                    created_at=change.now,
                )
            )
            execute(scenarios.insert().values(job_id=job_id, document=document))
            fresh = {"state": TaskState.WAITING, "attempt": 0, "losses": 0, "runs_done": 0}
            merge: dict[str, int | None] = {"start": None, "stop": None}
            execute(
                tasks.insert().values(job_id=job_id, **fresh),
                [{"position": i, **span} for i, span in enumerate([*spans, merge])],
            )
            change.queue(0)
        return job_id

    def claim(self, task: TaskId, worker: str) -> Claim | None:
        """Take a queued task. A duplicate message finds none."""
        with self._changing(task.job_id) as change:
            if change is None:
                return None
            taken = change.connection.execute(
                tasks.update()
                .where(task.row(), tasks.c.state == TaskState.QUEUED)
                .values(
                    state=TaskState.RUNNING,
                    attempt=tasks.c.attempt + 1,
                    worker=worker,
                    due_at=change.lease_ends,
                )
                .returning(tasks.c.attempt, tasks.c.start, tasks.c.stop)
            ).first()
            if taken is None:
                return None
            if taken.attempt == 1 and task.position == 0:
                change.set_job(status=Status.RUNNING, started_at=change.now)
            # One shard of a job is in the queue at a time: every idle worker gets one in turn,
            # and a small job waits behind no more than that.
            following = TaskId(task.job_id, task.position + 1)
            is_waiting_shard = tasks.c.state == TaskState.WAITING, tasks.c.start.is_not(None)
            if change.connection.scalar(
                sa.select(sa.exists().where(following.row(), *is_waiting_shard))
            ):
                change.queue(following.position)
            shard = None if taken.start is None else range(taken.start, taken.stop)
            return Claim(task, taken.attempt, shard)

    def renew(self, claim: Claim, runs_done: int) -> bool:
        """Extend the lease and record progress. False means that the work is no longer wanted."""
        with self._changing(claim.task.job_id) as change:
            if not (change and (task := change.held(claim))):
                return False
            runs_done = change.count_progress(task, runs_done)
            change.connection.execute(
                tasks.update()
                .where(claim.row())
                .values(due_at=change.lease_ends, runs_done=runs_done)
            )
            return True

    def finish_shard(self, claim: Claim, tables: results.Encoded) -> None:
        """The last shard to finish queues the merge."""
        with self._changing(claim.task.job_id) as change:
            if not (change and (task := change.held(claim))):
                return
            results.store(change.connection, *claim.task, tables)
            change.count_progress(task, task.stop - task.start)
            change.connection.execute(tasks.delete().where(claim.row()))
            remaining = sa.select(tasks.c.position).where(tasks.c.job_id == change.job_id)
            left = change.connection.scalars(remaining.limit(2)).all()
            if len(left) == 1:
                change.queue(left[0])

    def finish_job(
        self,
        claim: Claim,
        tables: results.Encoded,
        warnings: list[str],
        provenance: dict[str, Any],
    ) -> None:
        with self._changing(claim.task.job_id) as change:
            if change and change.held(claim):
                results.store(change.connection, *claim.task, tables)
                results.publish(change.connection, change.job_id, tables)
                change.end(
                    Status.SUCCEEDED,
                    runs_done=jobs.c.runs,
                    warnings=warnings,
                    provenance=provenance,
                )

    def fail(self, job_id: str, problem: ProblemError, claim: Claim | None = None) -> None:
        """With a claim, only while it holds."""
        with self._changing(job_id) as change:
            if change and (claim is None or change.held(claim)):
                change.end(Status.FAILED, error=problem.document())

    def cancel(self, job_id: str) -> None:
        """A worker that is running it stops at its next heartbeat."""
        with self._changing(job_id) as change:
            if change:
                change.end(Status.CANCELLED)

    def delete(self, job_id: str) -> None:
        with self.database.writing() as connection:
            connection.execute(jobs.delete().where(jobs.c.id == job_id))

    def requeue(self, condition: sa.ColumnElement[bool], *, lost: bool) -> None:
        """Take back the running tasks that meet `condition`. If `lost`, their workers died."""
        running = tasks.select().where(tasks.c.state == TaskState.RUNNING, condition)
        with self.database.reading() as connection:
            found = [TaskId(row.job_id, row.position) for row in connection.execute(running)]
        for task in found:
            with self._changing(task.job_id) as change:
                if change and (row := change.connection.execute(running.where(task.row())).first()):
                    if row.losses + lost < MOST_LOSSES:
                        change.queue(task.position, losses=row.losses + lost)
                    else:
                        change.end(Status.FAILED, error=_WORKER_LOST.document())

    @contextmanager
    def _changing(self, job_id: str) -> Iterator[_Change | None]:
        """Locks a job. Gives None if it has ended or is gone."""
        with self._transaction(job_id) as change:
            query = sa.select(jobs.c.status).where(jobs.c.id == job_id).with_for_update()
            yield change if change.connection.scalar(query) in UNDER_WAY else None

    @contextmanager
    def _transaction(self, job_id: str) -> Iterator[_Change]:
        with self.database.writing() as connection:
            moment = now(connection)
            change = _Change(connection, job_id, moment, moment + self.lease)
            yield change
        self.announce(change.to_announce)


_WORKER_LOST = WorkerLostError(
    f"Its worker died or stopped answering in each of {MOST_LOSSES} attempts, most likely for lack "
    "of memory. Make the scenario smaller, or give the workers more memory."
)
