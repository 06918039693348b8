"""Keys' turns and storage; jobs' notes and running time; batches' sizes; shards' snapshots."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_Moment = sa.DateTime(timezone=True)

_FILLS = (
    "UPDATE batches SET size = (SELECT COUNT(*) FROM jobs WHERE batch_id = batches.id)",
    # A scenario is stored as ASCII, so its length is its size.
    """UPDATE jobs SET
        scenario_bytes = COALESCE((SELECT LENGTH(document) FROM scenarios WHERE job_id = id), 0),
        result_bytes = COALESCE((SELECT SUM(LENGTH(data)) FROM chunks WHERE job_id = id), 0)""",
    """UPDATE tasks SET
        owner = (SELECT owner FROM jobs WHERE id = job_id),
        begun = state <> 'waiting' AND (position > 0 OR attempt > 0)""",
    "INSERT INTO turns (owner) SELECT DISTINCT owner FROM tasks",
)


def upgrade() -> None:
    counts: list[tuple[str, str, sa.types.TypeEngine[Any]]] = [
        ("batches", "size", sa.Integer()),
        ("jobs", "run_seconds", sa.Double()),
        ("jobs", "scenario_bytes", sa.BigInteger()),
        ("jobs", "result_bytes", sa.BigInteger()),
        ("tasks", "owner", sa.Integer()),
        ("tasks", "operations", sa.Double()),
    ]
    for table, name, kind in counts:
        op.add_column(table, sa.Column(name, kind, nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("notes", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("jobs", sa.Column("worked_at", _Moment))
    op.add_column("jobs", sa.Column("storage_limit", sa.BigInteger))
    op.add_column(
        "tasks", sa.Column("begun", sa.Boolean, nullable=False, server_default=sa.false())
    )
    for order in (["due_at"], ["operations", "due_at"]):
        columns = ["begun", "state", "owner", *order]
        op.create_index(f"ix_tasks_{'_'.join(columns)}", "tasks", columns)
    op.create_table(
        "turns",
        sa.Column("owner", sa.Integer, autoincrement=False),
        sa.Column("served_at", _Moment),
        sa.Column("opened_at", _Moment),
        sa.PrimaryKeyConstraint("owner", name="pk_turns"),
    )
    op.create_table(
        "snapshots",
        sa.Column("job_id", sa.String(32)),
        sa.Column("position", sa.Integer),
        sa.Column("part", sa.Integer),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("job_id", "position", "part", name="pk_snapshots"),
        sa.ForeignKeyConstraint(
            ["job_id", "position"],
            ["tasks.job_id", "tasks.position"],
            name="fk_snapshots_job_id",
            ondelete="CASCADE",
        ),
    )
    if op.get_bind().dialect.name == "postgresql":
        # To compress a snapshot would take longer than to store it.
        op.execute("ALTER TABLE snapshots ALTER COLUMN data SET STORAGE EXTERNAL")
    for statement in _FILLS:
        op.execute(statement)
