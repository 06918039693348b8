"""API keys, which own jobs; batches; and the tallies behind /metrics."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_Moment = sa.DateTime(timezone=True)


def upgrade() -> None:
    active = sa.text("revoked_at IS NULL")
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Integer),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("hash", sa.Text, nullable=False),
        sa.Column("created_at", _Moment, nullable=False),
        sa.Column("revoked_at", _Moment),
        sa.PrimaryKeyConstraint("id", name="pk_api_keys"),
        sa.UniqueConstraint("hash", name="uq_api_keys_hash"),
        sa.Index(
            "ix_api_keys_name", "name", unique=True, sqlite_where=active, postgresql_where=active
        ),
    )
    op.create_table(
        "batches",
        sa.Column("id", sa.String(32)),
        sa.Column("owner", sa.Integer, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("request_hash", sa.Text),
        sa.Column("created_at", _Moment, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_batches"),
        sa.Index("ix_batches_owner_idempotency_key", "owner", "idempotency_key", unique=True),
    )
    op.create_table(
        "tallies",
        sa.Column("event", sa.Text),
        sa.Column("within_seconds", sa.Double),
        sa.Column("times", sa.BigInteger, nullable=False),
        sa.Column("seconds", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("event", "within_seconds", name="pk_tallies"),
    )
    op.create_table("ballast", sa.Column("filler", sa.BigInteger))
    if op.get_bind().dialect.name == "postgresql":
        op.execute("INSERT INTO ballast SELECT generate_series(1, 30000)")

    op.add_column("jobs", sa.Column("owner", sa.Integer, nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("batch_id", sa.String(32)))
    op.add_column("tasks", sa.Column("batch_id", sa.String(32)))
    op.drop_index("ix_jobs_idempotency_key", "jobs")
    op.drop_index("ix_jobs_model_number", "jobs")
    for table, columns in [
        ("jobs", ["owner", "idempotency_key"]),
        ("jobs", ["owner", "number"]),
        ("jobs", ["owner", "status", "number"]),
        ("jobs", ["owner", "model", "number"]),
        ("jobs", ["batch_id", "status", "number"]),
        ("tasks", ["batch_id", "state"]),
    ]:
        name = f"ix_{table}_{'_'.join(columns)}"
        op.create_index(name, table, columns, unique="idempotency_key" in columns)
