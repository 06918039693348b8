"""The tables. A change here needs a migration, which a test checks."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa

NOBODY = 0  # the owner of what was submitted without a key; other owners are ids in `api_keys`


class TaskState(StrEnum):
    WAITING = "waiting"  # held back from the queue
    QUEUED = "queued"
    RUNNING = "running"


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite would give it back with no zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> datetime | None:
        if not isinstance(value, datetime):
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)
_Document = sa.JSON(none_as_null=True)


def _job_id() -> sa.Column[str]:
    return sa.Column(
        "job_id", sa.String(32), sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True
    )


def _zero(name: str, kind: type[sa.types.TypeEngine[Any]]) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, server_default="0")


jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("name", sa.Text),
    sa.Column("model", sa.Text, nullable=False),
    sa.Column("analysis", sa.Text, nullable=False),
    sa.Column("preset", sa.Text),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("runs", sa.BigInteger, nullable=False),
    sa.Column("runs_done", sa.BigInteger, nullable=False),
    sa.Column("warnings", _Document, nullable=False),
    sa.Column("error", _Document),
    sa.Column("provenance", _Document),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("request_hash", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    _zero("owner", sa.Integer),
    sa.Column("batch_id", sa.String(32)),
    sa.Column("notes", _Document, nullable=False, server_default="[]"),
    _zero("run_seconds", sa.Double),  # for which at least one worker has been at work on it
    sa.Column("worked_at", Moment),  # up to when those are counted
    _zero("scenario_bytes", sa.BigInteger),
    _zero("result_bytes", sa.BigInteger),
    sa.Column("storage_limit", sa.BigInteger),  # its key's, as it stood when the job was accepted
    sa.Index(None, "owner", "idempotency_key", unique=True),
    sa.Index(None, "owner", "number"),
    sa.Index(None, "owner", "status", "number"),
    sa.Index(None, "owner", "model", "number"),
    sa.Index(None, "batch_id", "status", "number"),
    sa.Index(None, "status", "number"),
)

batches = sa.Table(
    "batches",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("owner", sa.Integer, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("request_hash", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    _zero("size", sa.Integer),  # the scenarios that it was given
    sa.Index(None, "owner", "idempotency_key", unique=True),
)

_ACTIVE = sa.text("revoked_at IS NULL")
api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("hash", sa.Text, nullable=False, unique=True),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("revoked_at", Moment),
    sa.Index(None, "name", unique=True, sqlite_where=_ACTIVE, postgresql_where=_ACTIVE),
)

# A megabyte that PostgreSQL can be given back when its disk is full. Empty on SQLite.
# It holds numbers because to empty a table with text would need room for an index.
ballast = sa.Table("ballast", metadata, sa.Column("filler", sa.BigInteger))

tallies = sa.Table(
    "tallies",
    metadata,
    sa.Column("event", sa.Text, primary_key=True),
    sa.Column("within_seconds", sa.Double, primary_key=True),
    sa.Column("times", sa.BigInteger, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
)

# Apart from `jobs`, whose rows are polled and rewritten often.
scenarios = sa.Table(
    "scenarios",
    metadata,
    _job_id(),
    sa.Column("document", sa.Text, nullable=False),
)

# Work that remains: a job's shards in order, and then its merge. A row goes when it is done.
tasks = sa.Table(
    "tasks",
    metadata,
    _job_id(),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("start", sa.BigInteger),  # a shard's range of runs; null for the merge
    sa.Column("stop", sa.BigInteger),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("attempt", sa.Integer, nullable=False),
    sa.Column("losses", sa.Integer, nullable=False),  # attempts whose worker died
    sa.Column("runs_done", sa.BigInteger, nullable=False),
    sa.Column("worker", sa.Text),
    sa.Column("due_at", Moment),  # when its lease expires; if queued, since when
    sa.Column("batch_id", sa.String(32)),
    _zero("owner", sa.Integer),
    _zero("operations", sa.Double),  # an estimate, for its whole job
    # Whether it is queued or running, and its job has started.
    sa.Column("begun", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Index(None, "batch_id", "state"),
    sa.Index(None, "state", "due_at"),
    sa.Index(None, "begun", "state", "owner", "due_at"),
    sa.Index(None, "begun", "state", "owner", "operations", "due_at"),
)

snapshots = sa.Table(
    "snapshots",
    metadata,
    sa.Column("job_id", sa.String(32), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("part", sa.Integer, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(
        ["job_id", "position"], ["tasks.job_id", "tasks.position"], ondelete="CASCADE"
    ),
)

turns = sa.Table(
    "turns",
    metadata,
    sa.Column("owner", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("served_at", Moment),  # when a worker last took one of its tasks
    sa.Column("opened_at", Moment),  # when one of its jobs last started
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("seen_at", Moment, nullable=False),
)

# The `outcomes` table of each job once more, for analysts who query the database.
outcomes = sa.Table(
    "outcomes",
    metadata,
    _job_id(),
    sa.Column("strategy", sa.Text, primary_key=True),
    sa.Column("outcome", sa.Text, primary_key=True),
    *(
        sa.Column(name, sa.Double)
        for name in ("value", "mean", "lower", "upper", "sd", "standard_error")
    ),
)

result_tables = sa.Table(
    "result_tables",
    metadata,
    _job_id(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("column_names", _Document, nullable=False),
    sa.Column("row_count", sa.BigInteger, nullable=False),
)

chunks = sa.Table(
    "chunks",
    metadata,
    _job_id(),
    sa.Column("table_name", sa.Text, primary_key=True),
    sa.Column("task", sa.Integer, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("row_count", sa.Integer, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
