"""The ledger on a real database, with the test in the place of the broker and the workers."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from harness.scenarios import as_rows, uncertain
from model_core.study import complete, prepare
from model_core.table import stack
from service.jobs import presence, schema
from service.jobs.change import TaskId
from service.jobs.intake import Intake, Sender, Submission
from service.jobs.ledger import Ledger
from service.jobs.migrate import migrate
from service.jobs.records import Records
from service.jobs.results import StoredTables, encode_tables
from service.jobs.sweeper import Sweeper
from service.problems import InternalError, NotFoundError, QueueFullError

LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)
STUDY = prepare(uncertain(12_000))  # three shards
SUBMISSION = Submission.of(STUDY, shard_runs=1)


class Bench:
    def __init__(self, database):
        migrate(database)
        self.database = database
        self.messages = []
        self.ledger = Ledger(database, self.messages.extend, lease_seconds=20)
        self.intake = Intake(self.ledger, max_queued_jobs=10)
        self.sweeper = Sweeper(self.ledger, lambda: len(self.messages), max_job_seconds=3600)
        self.id = self.intake.submit(SUBMISSION, Sender())

    @property
    def job(self):
        return Records(self.database, schema.NOBODY).job(self.id)

    def claim(self):
        return self.ledger.claim(self.messages.pop(0), "worker")

    def finish(self, claim):
        if claim.shard:
            tables = STUDY.analysis.evaluate(claim.shard, lambda _: None)
            self.ledger.finish_shard(claim, encode_tables(tables))
        else:
            summary = STUDY.analysis.merge(
                StoredTables(self.database, claim.task.job_id), lambda: None
            )
            self.ledger.finish_job(claim, encode_tables(summary.tables), [], {})

    def drain(self):
        while self.messages:
            if claim := self.claim():
                self.finish(claim)

    def sweep(self):
        self.sweeper.sweep()

    def let_time_pass(self):
        with self.database.writing() as connection:
            connection.execute(schema.tasks.update().values(due_at=LONG_AGO))

    def count(self, table):
        with self.database.reading() as connection:
            return connection.scalar(sa.select(sa.func.count()).select_from(table))

    def assert_undisturbed_results(self):
        stored = StoredTables(self.database, self.id)
        tables = {name: stack(list(stored.read(name))) for name in stored.listing()}
        assert self.job.status == "succeeded"
        assert as_rows(tables) == as_rows(complete(STUDY).tables)


@pytest.fixture
def bench(empty_database):
    return Bench(empty_database)


def test_one_shard_is_queued_at_a_time_and_the_last_to_finish_queues_the_merge(bench):
    claims = []
    for _ in range(3):
        assert len(bench.messages) == 1
        claims.append(bench.claim())
    for claim in reversed(claims):
        assert bench.messages == []
        bench.finish(claim)
    assert bench.messages == [(bench.id, 3)]
    bench.drain()
    bench.assert_undisturbed_results()
    assert bench.count(schema.tasks) == 0


def test_of_many_workers_with_the_same_message_one_gets_the_task(bench):
    task = bench.messages[0]
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda n: bench.ledger.claim(task, f"w{n}"), range(8)))
    assert sum(claim is not None for claim in claims) == 1


def test_shards_that_finish_at_once_queue_one_merge(bench):
    claims = [bench.claim() for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(bench.finish, claims))
    assert bench.messages == [(bench.id, 3)]


def test_a_worker_that_lost_its_lease_can_change_nothing(bench):
    stale = bench.claim()
    bench.let_time_pass()
    bench.sweep()
    fresh = bench.ledger.claim(stale.task, "another")
    assert fresh.attempt == 2
    assert not bench.ledger.renew(stale, 10)
    bench.ledger.fail(stale, InternalError("late"))
    bench.finish(stale)
    assert (bench.job.status, bench.count(schema.chunks)) == ("running", 0)
    bench.finish(fresh)
    bench.drain()
    bench.assert_undisturbed_results()


def test_a_heartbeat_keeps_the_lease_and_progress_never_goes_back(bench):
    claim = bench.claim()
    bench.let_time_pass()
    assert bench.ledger.renew(claim, 700)
    bench.sweep()
    assert bench.ledger.renew(claim, 100)
    assert bench.job.runs_done == 700
    bench.finish(claim)
    assert bench.job.runs_done == 5000


def test_a_lost_message_is_sent_again_once_for_any_number_of_sweeps(bench):
    lost = bench.messages.pop()
    bench.sweep()
    assert bench.messages == []
    bench.let_time_pass()
    bench.sweep()
    bench.sweep()
    assert bench.messages == [lost]


def test_work_that_loses_three_workers_fails(bench):
    task = bench.messages[0]
    for _ in range(3):
        assert bench.ledger.claim(task, "doomed")
        bench.let_time_pass()
        bench.sweep()
    assert (bench.job.status, bench.job.error["type"]) == ("failed", "urn:cohortcast:worker-lost")


def test_restarts_are_not_held_against_a_job(bench):
    for _ in range(4):
        bench.claim()
        bench.messages.clear()
        bench.sweeper.recover()
    bench.drain()
    bench.assert_undisturbed_results()


def test_a_job_past_its_deadline_fails(bench):
    bench.claim()
    with bench.database.writing() as connection:
        connection.execute(schema.jobs.update().values(started_at=LONG_AGO))
    bench.sweep()
    assert (bench.job.status, bench.job.error["type"]) == ("failed", "urn:cohortcast:out-of-time")


def test_cancelling_stops_the_worker_and_leaves_nothing(bench):
    bench.finish(bench.claim())
    running = bench.claim()
    bench.ledger.cancel(bench.id)
    assert not bench.ledger.renew(running, 1)
    bench.finish(running)
    bench.drain()
    assert bench.job.status == "cancelled"
    assert bench.count(schema.chunks) == bench.count(schema.tasks) == 0


def test_headline_outcomes_are_plain_rows(bench):
    bench.drain()
    with bench.database.reading() as connection:
        query = "SELECT mean FROM outcomes WHERE strategy = 'drug' AND outcome = 'qalys'"
        assert connection.scalar(sa.text(query)) == complete(STUDY).tables["outcomes"]["mean"][-1]


def test_deleting_removes_every_row_and_a_reader_is_told(bench):
    bench.drain()
    pieces = StoredTables(bench.database, bench.id).read("draws")
    next(pieces)
    bench.ledger.delete(bench.id)
    assert {t.name for t in schema.metadata.sorted_tables if bench.count(t)} <= {
        "ballast",
        "tallies",
    }
    with pytest.raises(NotFoundError):
        next(pieces)


def test_a_long_wait_in_the_queue_makes_no_duplicates(bench):
    for _ in range(5):
        bench.intake.submit(SUBMISSION, Sender())
    bench.let_time_pass()
    bench.sweep()
    assert len(bench.messages) == 6


def test_a_lost_message_that_a_spent_one_hides_is_sent_again(bench):
    lost, bench.messages[:] = bench.messages[0], [TaskId("0" * 32, 0)]
    presence.report(bench.database, "worker")
    bench.let_time_pass()
    bench.sweep()
    assert lost in bench.messages


def test_a_batch_keeps_one_task_in_the_queue_even_when_that_job_is_removed(bench):
    bench.drain()
    batch = bench.intake.submit_batch([SUBMISSION] * 4, Sender())
    records = Records(bench.database, schema.NOBODY)
    ids = [job.id for job in records.batch_jobs(batch)]
    for remove, job_id in ((bench.ledger.cancel, ids[0]), (bench.ledger.delete, ids[1])):
        assert bench.messages == [(job_id, 0)]
        bench.messages.clear()
        remove(job_id)
    while bench.messages:
        assert len(bench.messages) <= 2  # a merge, and the next job's shard
        bench.finish(bench.claim())
    assert records.batch_counts(batch) == {"cancelled": 1, "succeeded": 2}


def test_the_sweeper_restarts_a_stalled_batch(bench):
    bench.drain()
    bench.intake.submit_batch([SUBMISSION], Sender())
    first = bench.messages.pop()
    with bench.database.writing() as connection:
        connection.execute(schema.tasks.update().values(state="waiting"))
    bench.sweep()
    assert bench.messages == [first]


def test_submissions_at_once_cannot_pass_the_limit(bench):
    with ThreadPoolExecutor(8) as pool:
        tries = [pool.submit(bench.intake.submit, SUBMISSION, Sender()) for _ in range(16)]
    assert sum(isinstance(attempt.exception(), QueueFullError) for attempt in tries) == 7
    assert bench.count(schema.jobs) == 10
