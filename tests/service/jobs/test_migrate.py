from datetime import UTC, datetime

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from model_core.table import Labels, Table
from service.jobs import storage
from service.jobs.ledger import Ledger
from service.jobs.migrate import SchemaError, migrate, require_current, revisions
from service.jobs.records import Records, scenario_of
from service.jobs.results import StoredTables, encode_tables
from service.jobs.schema import NOBODY, metadata


def test_the_migrations_give_the_schema_that_the_code_expects(empty_database):
    migrate(empty_database)
    migrate(empty_database)
    with empty_database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_newer_database_is_refused(empty_database):
    migrate(empty_database)
    with empty_database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SchemaError, match="Upgrade Cohortcast"):
        migrate(empty_database)


def test_a_filled_database_comes_through_every_migration(empty_database):
    first, *later = revisions()
    migrate(empty_database, first)
    table = Table({"strategy": Labels.of(["a"]), "value": np.array([0.1])})
    (chunk,) = encode_tables({"outcomes": table})["outcomes"]
    done, queued = "a" * 32, "b" * 32
    job = {
        "model": "markov",
        "analysis": "projection",
        "runs": 1,
        "runs_done": 0,
        "warnings": ["w"],
    }
    job["created_at"] = datetime(2026, 1, 1, tzinfo=UTC)
    task = {"position": 0, "state": "queued", "attempt": 0, "losses": 0, "runs_done": 0}
    place = {"job_id": done, "position": 0, "row_count": 1}
    rows = [
        (
            "jobs",
            job | {"id": done, "status": "succeeded", "idempotency_key": "k", "request_hash": "h"},
        ),
        ("jobs", job | {"id": queued, "status": "queued"}),
        ("scenarios", {"job_id": done, "document": "{}"}),
        ("tasks", task | {"job_id": queued}),
        ("outcomes", {"job_id": done, "strategy": "a", "outcome": "cost", "value": 0.1}),
        ("result_tables", place | {"name": "outcomes", "column_names": table.columns}),
        ("chunks", place | {"table_name": "outcomes", "task": 0, "data": chunk.data}),
    ]
    old = sa.MetaData()
    with empty_database.writing() as connection:
        old.reflect(connection, only=list(dict(rows)))
        for name, row in rows:
            connection.execute(old.tables[name].insert().values(row))

    def contents():
        with empty_database.reading() as connection:
            return [connection.execute(table.select()).all() for table in old.sorted_tables]

    before = contents()
    for revision in later:
        with pytest.raises(SchemaError, match="Run `cohortcast migrate`"):
            require_current(empty_database)
        migrate(empty_database, revision)
        assert contents() == before
    require_current(empty_database)

    records = Records(empty_database, NOBODY)
    assert (records.job(done).warnings, records.job(done).created_at) == (["w"], job["created_at"])
    assert records.submitted_with("k", batch=False) == (done, "h")
    assert scenario_of(empty_database, done) == "{}"
    (stored,) = StoredTables(empty_database, done).read("outcomes")
    assert list(stored.rows()) == list(table.rows())
    assert Ledger(empty_database, lambda _: None, 20).claim("worker").task == (queued, 0)
    assert records.job(done).notes == []
    with empty_database.reading() as connection:
        assert storage.by_owner(connection) == {NOBODY: len("{}") + len(chunk.data)}


def test_an_older_batch_is_given_its_size_and_its_waiting_jobs_their_keys_turn(empty_database):
    migrate(empty_database, "0003")
    old = sa.MetaData()
    batch = {"owner": 7, "created_at": datetime(2026, 1, 1, tzinfo=UTC)}
    job = {"model": "markov", "analysis": "projection", "status": "queued", "warnings": []}
    with empty_database.writing() as connection:
        old.reflect(connection, only=["batches", "jobs", "tasks"])
        connection.execute(old.tables["batches"].insert().values(id="b" * 32, **batch))
        for job_id, state in (("1" * 32, "queued"), ("2" * 32, "waiting")):
            shared = {"batch_id": "b" * 32, "runs_done": 0}
            task = {"job_id": job_id, "position": 0, "state": state, "attempt": 0, "losses": 0}
            connection.execute(
                old.tables["jobs"].insert().values(id=job_id, runs=1, **job, **batch, **shared)
            )
            connection.execute(old.tables["tasks"].insert().values(**task, **shared))
    migrate(empty_database)
    assert Records(empty_database, 7).batch("b" * 32).size == 2
    ledger = Ledger(empty_database, lambda _: None, 20)
    assert [ledger.claim(worker).task.job_id for worker in "ab"] == ["1" * 32, "2" * 32]
