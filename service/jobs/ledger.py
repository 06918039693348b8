"""Every change to the state of a job or of its tasks.

Each is one transaction that first locks the job's row, so changes to one job happen in turn. A
worker's changes count only while its attempt is the task's latest, so any may be tried twice.
A message names no task, and only wakes a worker. One is sent after the commit for each task that
was queued, and may be lost or doubled without harm.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from service import logs
from service.jobs import results, snapshots, storage, tallies, turns
from service.jobs.change import Change, Claim, Row, TaskId
from service.jobs.database import Database, now
from service.jobs.schema import TaskState, batches, jobs, tasks
from service.jobs.state import UNDER_WAY, Status
from service.problems import ProblemError, WorkerLostError

logger = logging.getLogger(__name__)

MOST_LOSSES = 3
_LOCK_PATIENCE, _LOCK_PAUSE = 1.0, 0.005  # seconds

_WORKER_LOST = WorkerLostError(
    f"Its worker died or stopped answering in each of {MOST_LOSSES} attempts, most likely for lack "
    "of memory. Make the scenario smaller, or give the workers more memory."
)


class Ledger:
    def __init__(
        self, database: Database, announce: Callable[[int], None], lease_seconds: float
    ) -> None:
        self.database = database
        self.announce = announce
        self.lease = timedelta(seconds=lease_seconds)

    @contextmanager
    def transaction(self) -> Iterator[Change]:
        with self.database.writing() as connection:
            change = Change(connection, now(connection), self.lease)
            yield change
        self.announce(change.queued)

    def claim(self, worker: str) -> Claim | None:
        """Take the task whose turn it is, if any is queued.

        A job that stays locked is passed over, since a frozen worker may be holding it.
        """
        locked_since: dict[str, float] = {}
        while True:
            long_ago = time.monotonic() - _LOCK_PATIENCE
            passed_over = [job_id for job_id, since in locked_since.items() if since < long_ago]
            with self.transaction() as change:
                if not (task := turns.next_task(change.connection, worker, passed_over)):
                    return None
                job = change.lock(task.job_id, wait=False)
                if job and (claim := self._take(change, job, task, worker)):
                    return claim
            if not job:
                locked_since.setdefault(task.job_id, time.monotonic())
                time.sleep(_LOCK_PAUSE)

    def renew(self, claim: Claim, runs_done: int) -> bool:
        """Extend the lease and record progress. False means that the work is no longer wanted."""
        with self.transaction() as change:
            if held := change.hold(claim):
                runs_done = change.count_work(*held, runs_done)
                renewed = {"due_at": change.now + self.lease, "runs_done": runs_done}
                change.execute(tasks.update().where(claim.row()).values(renewed))
            return held is not None

    def pause(self, claim: Claim, snapshot: bytes, runs_done: int) -> None:
        """Keep how far a long shard has come, and queue the rest of it."""
        with self.transaction() as change:
            if held := change.hold(claim):
                self.database.require_room(change.connection, len(snapshot))
                snapshots.save(change.connection, claim.task, snapshot)
                runs_done = change.count_work(*held, runs_done)
                change.queue(*claim.task, runs_done=runs_done, losses=0)

    def finish_shard(self, claim: Claim, tables: results.Encoded) -> None:
        """The last shard to finish queues the merge."""
        with self.transaction() as change:
            if not (held := change.hold(claim)):
                return
            job, task = held
            size = self._store(change, claim, tables)
            change.set_job(job.id, result_bytes=jobs.c.result_bytes + size)
            storage.require_within(change.connection, job.owner, job.storage_limit)
            change.count_work(job, task, task.stop - task.start)
            change.execute(tasks.delete().where(claim.row()))
            remaining = sa.select(tasks.c.position).where(tasks.c.job_id == job.id)
            left = change.connection.scalars(remaining.limit(2)).all()
            if len(left) == 1:
                change.queue(job.id, left[0])

    def finish_job(
        self, claim: Claim, tables: results.Encoded, warnings: list[str], provenance: dict[str, Any]
    ) -> None:
        """`warnings` join the submission's, some of which the scenario as run does not raise."""
        with self.transaction() as change:
            if held := change.hold(claim):
                job = held[0]
                warnings = list(dict.fromkeys([*job.warnings, *warnings]))
                self._store(change, claim, tables)
                job_id, position = claim.task
                results.publish(change.connection, job_id, tables, sharded=position > 0)
                change.set_job(job_id, result_bytes=results.size_of(job_id))
                storage.require_within(change.connection, job.owner, job.storage_limit)
                final = {"runs_done": jobs.c.runs, "warnings": warnings, "provenance": provenance}
                change.end(job, Status.SUCCEEDED, **final)

    def fail(self, claim: Claim, problem: ProblemError) -> None:
        with self.transaction() as change:
            if held := change.hold(claim):
                change.end(held[0], Status.FAILED, error=problem.document())

    def cancel(self, job_id: str) -> None:
        """A worker that is running it stops at its next heartbeat."""
        with self.transaction() as change:
            if job := change.lock(job_id):
                change.end(job, Status.CANCELLED)

    def cancel_batch(self, batch_id: str) -> None:
        with self.transaction() as change:
            query = sa.select(jobs.c.id).where(
                jobs.c.batch_id == batch_id, jobs.c.status.in_(UNDER_WAY)
            )
            if found := [
                *change.connection.scalars(query.order_by(jobs.c.number).with_for_update())
            ]:
                change.close(found, Status.CANCELLED)
                tallies.add(change.connection, Status.CANCELLED, times=len(found))

    def delete(self, job_id: str) -> None:
        """A batch goes with its last job."""
        with self.transaction() as change:
            for job in self._remove(change, jobs.c.id == job_id):
                if job.batch_id:
                    # Two that delete its last jobs at once must not each leave it to the other.
                    batch = batches.c.id == job.batch_id
                    change.execute(sa.select(batches.c.id).where(batch).with_for_update())
                    is_empty = ~sa.exists().where(jobs.c.batch_id == job.batch_id)
                    change.execute(batches.delete().where(batch, is_empty))
                    change.advance_batch(job.batch_id)

    def delete_batch(self, batch_id: str) -> None:
        """All of it goes, or none."""
        with self.transaction() as change:
            self._remove(change, jobs.c.batch_id == batch_id)
            change.execute(batches.delete().where(batches.c.id == batch_id))

    def requeue(self, condition: sa.ColumnElement[bool], *, lost: bool) -> None:
        """Take back the running tasks that meet `condition`. If `lost`, their workers died."""
        running = tasks.select().where(tasks.c.state == TaskState.RUNNING, condition)
        with self.database.reading() as connection:
            found = [TaskId(row.job_id, row.position) for row in connection.execute(running)]
        for task in found:
            with logs.about(job_id=task.job_id, task=task.position), self.transaction() as change:
                # A job that a frozen worker has locked must not hold up the repair of the others.
                job = change.lock(task.job_id, wait=not lost)
                if not (job and (row := change.execute(running.where(task.row())).first())):
                    continue
                if row.losses + lost < MOST_LOSSES:
                    logger.log(logging.WARNING if lost else logging.INFO, "Task requeued.")
                    change.queue(*task, losses=row.losses + lost)
                    tallies.add(change.connection, tallies.RETRY)
                else:
                    logger.error("Job failed: %s", _WORKER_LOST.detail)
                    change.end(job, Status.FAILED, error=_WORKER_LOST.document())

    def _take(self, change: Change, job: Row, task: TaskId, worker: str) -> Claim | None:
        is_free = sa.or_(tasks.c.state == TaskState.QUEUED, tasks.c.worker == worker)
        taken = change.execute(
            tasks.update()
            .where(task.row(), is_free)
            .values(
                state=TaskState.RUNNING,
                attempt=tasks.c.attempt + 1,
                worker=worker,
                due_at=change.now + self.lease,
                begun=True,
            )
            .returning(tasks.c.attempt, tasks.c.start, tasks.c.stop)
        ).first()
        if taken is None:
            return None
        if opens_job := job.status == Status.QUEUED:
            change.set_job(job.id, status=Status.RUNNING, started_at=change.now)
        # One shard of a job is in the queue at a time, and every idle worker gets one in turn.
        is_waiting_shard = tasks.c.state == TaskState.WAITING, tasks.c.start.is_not(None)
        if taken.start is None or not change.queue(job.id, task.position + 1, *is_waiting_shard):
            change.advance_batch(job.batch_id)
        turns.record(change.connection, job.owner, change.now, opens_job=opens_job)
        if opens_job:
            waited = (change.now - job.created_at).total_seconds()
            tallies.add(change.connection, tallies.START, waited)
        shard = None if taken.start is None else range(taken.start, taken.stop)
        return Claim(task, taken.attempt, shard)

    def _remove(self, change: Change, which: sa.ColumnElement[bool]) -> Sequence[Row]:
        query = sa.select(jobs.c.id, jobs.c.batch_id).where(which).order_by(jobs.c.number)
        found = change.execute(query.with_for_update()).all()
        results.discard(change.connection, [job.id for job in found])
        change.execute(jobs.delete().where(which))
        return found

    def _store(self, change: Change, claim: Claim, tables: results.Encoded) -> int:
        """Gives their size in bytes."""
        size = sum(len(chunk.data) for chunks in tables.values() for chunk in chunks)
        self.database.require_room(change.connection, size)
        results.store(change.connection, *claim.task, tables)
        return size
