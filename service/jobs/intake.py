"""Takes checked scenarios in as jobs, alone or as a batch."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from service.jobs import storage, turns
from service.jobs.change import Change
from service.jobs.database import take_turn
from service.jobs.ledger import Ledger
from service.jobs.schema import NOBODY, TaskState, batches, jobs, scenarios, tasks
from service.jobs.state import UNDER_WAY, Status, fields_of
from service.problems import QueueFullError

if TYPE_CHECKING:
    from model_core.study import Study


@dataclass(frozen=True)
class Submission:
    """What is stored of a study."""

    document: str
    shards: list[range]
    operations: float
    fields: dict[str, Any]  # of its row in `jobs`

    @classmethod
    def of(cls, study: "Study", shard_runs: int | None) -> "Submission":
        analysis = study.analysis
        operations = float(analysis.runs * analysis.model.work.operations)
        document = json.dumps(study.scenario)
        fields = fields_of(study) | {"scenario_bytes": len(document)}
        return cls(document, analysis.plan(shard_runs), operations, fields)


@dataclass(frozen=True)
class Sender:
    owner: int = NOBODY
    idempotency_key: str | None = None
    request_hash: str | None = None


class Intake:
    """Its methods give the new id, and raise IntegrityError if the idempotency key is taken."""

    def __init__(
        self, ledger: Ledger, max_queued_jobs: int, max_stored_bytes: int | None = None
    ) -> None:
        self._ledger = ledger
        self._most = max_queued_jobs
        self._storage_limit = max_stored_bytes

    def room(self, owner: int) -> int:
        """How many more jobs this owner may have under way."""
        with self._ledger.database.reading() as connection:
            return self._room(connection, owner)

    def submit(self, submission: Submission, sender: Sender) -> str:
        with self._ledger.transaction() as change:
            return self._insert(change, [submission], None, vars(sender))

    def submit_batch(self, submissions: Sequence[Submission], sender: Sender) -> str:
        batch_id = uuid.uuid4().hex
        with self._ledger.transaction() as change:
            row = {"id": batch_id, "created_at": change.now, **vars(sender)}
            change.execute(batches.insert().values(size=len(submissions), **row))
            self._insert(change, submissions, batch_id, {"owner": sender.owner})
        return batch_id

    def _room(self, connection: sa.Connection, owner: int) -> int:
        count = sa.select(sa.func.count()).where(
            jobs.c.owner == owner, jobs.c.status.in_(UNDER_WAY)
        )
        return self._most - connection.execute(count).scalar_one()

    def _insert(
        self,
        change: Change,
        submissions: Sequence[Submission],
        batch_id: str | None,
        sender: dict[str, Any],
    ) -> str:
        """Gives the first job's id. Only its first task is queued."""
        owner = sender["owner"]
        take_turn(change.connection, owner)
        turns.join(change.connection, owner)
        new = {uuid.uuid4().hex: submission for submission in submissions}
        shared = {"status": Status.QUEUED, "runs_done": 0, "created_at": change.now, **sender}
        change.execute(
            jobs.insert().values(storage_limit=self._storage_limit),
            [
                {"id": job_id, "batch_id": batch_id, **shared, **s.fields}
                for job_id, s in new.items()
            ],
        )
        if (room := self._room(change.connection, owner)) < 0:
            raise QueueFullError.asking(len(new), room + len(new))
        storage.require_within(change.connection, owner, self._storage_limit)
        change.execute(
            scenarios.insert(), [{"job_id": j, "document": s.document} for j, s in new.items()]
        )
        fresh = {"state": TaskState.WAITING, "attempt": 0, "losses": 0, "runs_done": 0}
        change.execute(
            tasks.insert().values(batch_id=batch_id, owner=owner, **fresh),
            [
                {"job_id": job_id, "position": position, "start": start, "stop": stop}
                | {"operations": submission.operations}
                for job_id, submission in new.items()
                for position, (start, stop) in enumerate(
                    [*((shard.start, shard.stop) for shard in submission.shards), (None, None)]
                )
            ],
        )
        first = next(iter(new))
        change.queue(first, 0)
        return first
