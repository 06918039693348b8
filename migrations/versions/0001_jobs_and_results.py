"""Jobs, their tasks and their results."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_Moment = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite")),
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("model", sa.Text, nullable=False),
        sa.Column("analysis", sa.Text, nullable=False),
        sa.Column("preset", sa.Text),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("runs", sa.BigInteger, nullable=False),
        sa.Column("runs_done", sa.BigInteger, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("error", sa.JSON),
        sa.Column("provenance", sa.JSON),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("request_hash", sa.Text),
        sa.Column("created_at", _Moment, nullable=False),
        sa.Column("started_at", _Moment),
        sa.Column("finished_at", _Moment),
        sa.PrimaryKeyConstraint("number", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sa.Index("ix_jobs_idempotency_key", "idempotency_key", unique=True),
        sa.Index("ix_jobs_status_number", "status", "number"),
        sa.Index("ix_jobs_model_number", "model", "number"),
    )
    op.create_table(
        "workers",
        sa.Column("name", sa.Text),
        sa.Column("seen_at", _Moment, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_workers"),
    )
    _create_for_jobs("scenarios", [], sa.Column("document", sa.Text, nullable=False))
    _create_for_jobs(
        "tasks",
        ["position"],
        sa.Column("position", sa.Integer),
        sa.Column("start", sa.BigInteger),
        sa.Column("stop", sa.BigInteger),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("losses", sa.Integer, nullable=False),
        sa.Column("runs_done", sa.BigInteger, nullable=False),
        sa.Column("worker", sa.Text),
        sa.Column("due_at", _Moment),
        sa.Index("ix_tasks_state_due_at", "state", "due_at"),
    )
    figures = ("value", "mean", "lower", "upper", "sd", "standard_error")
    _create_for_jobs(
        "outcomes",
        ["strategy", "outcome"],
        sa.Column("strategy", sa.Text),
        sa.Column("outcome", sa.Text),
        *(sa.Column(name, sa.Double) for name in figures),
    )
    _create_for_jobs(
        "result_tables",
        ["name"],
        sa.Column("name", sa.Text),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("column_names", sa.JSON, nullable=False),
        sa.Column("row_count", sa.BigInteger, nullable=False),
    )
    _create_for_jobs(
        "chunks",
        ["table_name", "task", "position"],
        sa.Column("table_name", sa.Text),
        sa.Column("task", sa.Integer),
        sa.Column("position", sa.Integer),
        sa.Column("row_count", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )


def _create_for_jobs(name: str, key: list[str], *parts: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("job_id", sa.String(32)),
        *parts,
        sa.PrimaryKeyConstraint("job_id", *key, name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], f"fk_{name}_job_id", ondelete="CASCADE"),
    )
