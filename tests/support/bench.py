"""The ledger on a real database, with the test in the place of the broker and the workers."""

from datetime import UTC, datetime, timedelta
from itertools import count

import sqlalchemy as sa

from harness.scenarios import as_rows, uncertain
from model_core.study import complete, prepare
from model_core.table import stack
from service.jobs import schema
from service.jobs.intake import Intake, Sender, Submission
from service.jobs.ledger import Ledger
from service.jobs.migrate import migrate
from service.jobs.records import Records
from service.jobs.results import StoredTables, encode_tables
from service.jobs.sweeper import Sweeper

LEASE = 6
STUDY = prepare(uncertain(12_000))  # three shards
SUBMISSION = Submission.of(STUDY, shard_runs=1)


class Bench:
    """Its clock moves a millisecond at each look, and as the test says."""

    def __init__(self, database):
        migrate(database)
        self.database = database
        self.moment = datetime(2030, 1, 1, tzinfo=UTC)
        self.messages = 0
        self.names = map(str, count())
        self.records = Records(database, schema.NOBODY)
        self.ledger = Ledger(database, self._announce, LEASE)
        self.intake = Intake(self.ledger, max_queued_jobs=10)
        self.sweeper = Sweeper(self.ledger, lambda: self.messages, max_job_seconds=10)

    def now(self, _connection):
        self.wait(0.001)
        return self.moment

    def wait(self, seconds):
        self.moment += timedelta(seconds=seconds)

    def submit(self, submission=SUBMISSION, owner=schema.NOBODY):
        return self.intake.submit(submission, Sender(owner))

    @property
    def job(self):
        return self.records.job(self.id)

    def claim(self):
        """As a new worker would, on taking a message."""
        assert self.messages
        self.messages -= 1
        return self.ledger.claim(next(self.names))

    def finish(self, claim):
        if claim.shard:
            tables = STUDY.analysis.evaluate(claim.shard, lambda _: None)
            self.ledger.finish_shard(claim, encode_tables(tables))
        else:
            stored = StoredTables(self.database, claim.task.job_id)
            summary = STUDY.analysis.merge(stored, lambda: None)
            self.ledger.finish_job(claim, encode_tables(summary.tables), [], {})

    def drain(self):
        """Gives the job of each task, in the order in which one worker takes them."""
        order = []
        while self.messages:
            if claim := self.claim():
                order.append(claim.task.job_id)
                self.finish(claim)
        return order

    def sweep_for(self, seconds):
        for _ in range(seconds):
            self.wait(1)
            self.sweeper.sweep()

    def count(self, table):
        with self.database.reading() as connection:
            return connection.scalar(sa.select(sa.func.count()).select_from(table))

    def assert_undisturbed_results(self):
        stored = StoredTables(self.database, self.id)
        tables = {name: stack(list(stored.read(name))) for name in stored.listing()}
        assert self.job.status == "succeeded"
        assert as_rows(tables) == as_rows(complete(STUDY).tables)

    def _announce(self, tasks):
        self.messages += tasks
