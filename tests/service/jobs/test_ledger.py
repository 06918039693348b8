"""The life of a job and of a batch in the ledger."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import sqlalchemy as sa

from model_core.study import complete
from service.api import shapes
from service.api.finished import finished_job
from service.jobs import schema, snapshots
from service.jobs.intake import Sender, Submission
from service.jobs.results import StoredTables
from service.jobs.stacks import stacked_tables
from service.problems import InternalError, NotFoundError, QueueFullError
from tests.support.bench import LEASE, STUDY, SUBMISSION


def test_one_shard_is_queued_at_a_time_and_the_last_to_finish_queues_the_merge(bench):
    claims = []
    for _ in range(3):
        assert bench.messages == 1
        claims.append(bench.claim())
    for claim in reversed(claims):
        assert bench.messages == 0
        bench.finish(claim)
    assert bench.drain() == [bench.id]
    bench.assert_undisturbed_results()
    assert bench.count(schema.tasks) == 0


def test_of_many_workers_at_once_one_gets_each_task(bench):
    with ThreadPoolExecutor(8) as pool:
        claims = [*filter(None, pool.map(bench.ledger.claim, "abcdefgh"))]
    claims += filter(None, map(bench.ledger.claim, "ijk"))
    assert sorted((c.task.position, c.attempt) for c in claims) == [(0, 1), (1, 1), (2, 1)]


def test_shards_that_finish_at_once_queue_one_merge(bench):
    claims = [bench.claim() for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(bench.finish, claims))
    assert (bench.messages, bench.claim().task) == (1, (bench.id, 3))


def test_a_worker_that_lost_its_lease_can_change_nothing(bench):
    stale = bench.claim()
    bench.sweep_for(LEASE + 1)
    other, fresh = bench.claim(), bench.claim()
    assert (fresh.task, fresh.attempt) == (stale.task, 2)
    assert not bench.ledger.renew(stale, 10)
    bench.ledger.fail(stale, InternalError("late"))
    bench.ledger.pause(stale, b"late", 10)
    bench.finish(stale)
    assert bench.job.status == "running"
    assert bench.count(schema.chunks) == bench.count(schema.snapshots) == 0
    bench.finish(fresh)
    bench.finish(other)
    bench.drain()
    bench.assert_undisturbed_results()


def test_a_worker_that_never_heard_of_its_claim_is_given_the_task_again(bench):
    unheard, again = bench.ledger.claim("worker"), bench.ledger.claim("worker")
    assert (again.task, again.attempt) == (unheard.task, 2)
    bench.finish(again)
    bench.drain()
    bench.assert_undisturbed_results()


def test_a_heartbeat_keeps_the_lease_and_progress_never_goes_back(bench):
    claim = bench.claim()
    for runs_done in (700, 100, 100):
        bench.sweep_for(LEASE - 1)
        assert bench.ledger.renew(claim, runs_done)
    assert bench.job.runs_done == 700
    bench.finish(claim)
    assert bench.job.runs_done == 5000


def test_a_paused_shard_keeps_its_latest_snapshot_until_it_is_done(bench, monkeypatch):
    monkeypatch.setattr(snapshots, "_PART", 3)
    claim, *others = (bench.claim() for _ in range(3))
    for runs_done, snapshot in enumerate([b"first", b"the second", b"3rd", b"last"], 1):
        bench.ledger.pause(claim, snapshot, runs_done)
        claim = bench.claim()
        assert snapshots.load(bench.database, claim.task) == snapshot
        assert bench.job.runs_done == runs_done
    for each in (claim, *others):
        bench.finish(each)
    assert bench.count(schema.snapshots) == 0
    bench.drain()
    bench.assert_undisturbed_results()


def test_cancelling_stops_the_worker_and_leaves_nothing(bench):
    bench.finish(bench.claim())
    paused, running = bench.claim(), bench.claim()
    bench.ledger.pause(paused, b"half", 1)
    bench.ledger.cancel(bench.id)
    assert not bench.ledger.renew(running, 1)
    bench.finish(running)
    bench.drain()
    assert bench.job.status == "cancelled"
    assert not any(map(bench.count, (schema.chunks, schema.tasks, schema.snapshots)))


def test_headline_outcomes_are_plain_rows(bench):
    bench.drain()
    with bench.database.reading() as connection:
        query = "SELECT mean FROM outcomes WHERE strategy = 'drug' AND outcome = 'qalys'"
        assert connection.scalar(sa.text(query)) == complete(STUDY).tables["outcomes"]["mean"][-1]


def test_notes_go_wherever_warnings_do(bench):
    noted = replace(STUDY, notes=["Row 1 is a title."])
    bench.id = bench.submit(Submission.of(noted, shard_runs=1))
    assert shapes.Job.of(bench.job).notes == noted.notes
    bench.drain()
    job = replace(bench.job, provenance={"versions": {}, "seed": 1, "scenario_hash": ""})
    assert [
        shapes.Validation.of(noted, None).notes,
        shapes.Results.of(job, {}, [], lambda _: []).notes,
        finished_job(job, noted.scenario, {}, None).notes,
    ] == [noted.notes] * 3


def test_deleting_removes_every_row_and_a_reader_is_told_wherever_it_stands(bench, monkeypatch):
    monkeypatch.setattr("service.jobs.results._DISCARDED_AT_ONCE", 2)
    bench.drain()
    stored = StoredTables(bench.database, bench.id)
    pieces = stored.read("draws")
    next(pieces)
    assert list(stored.read("no_such_table")) == []
    bench.ledger.delete(bench.id)
    left = {table.name for table in schema.metadata.sorted_tables if bench.count(table)}
    assert left <= {"ballast", "tallies", "turns"}
    for step in (stored.listing, lambda: stored.read("draws"), lambda: next(pieces)):
        with pytest.raises(NotFoundError):
            step()


def test_a_stack_is_refused_if_one_of_its_jobs_goes_at_any_point(bench):
    batch = bench.intake.submit_batch([SUBMISSION] * 2, Sender())
    bench.drain()
    names = {job.id: job.name for job in bench.records.batch(batch).jobs}
    pieces = stacked_tables(bench.database, batch, names).read("outcomes")
    next(pieces)
    bench.ledger.delete([*names][1])
    for step in (lambda: stacked_tables(bench.database, batch, names), lambda: next(pieces)):
        with pytest.raises(NotFoundError):
            step()


def test_a_batch_keeps_one_task_in_the_queue_even_when_that_job_is_removed(bench):
    bench.drain()
    batch = bench.intake.submit_batch([SUBMISSION] * 4, Sender())
    ids = [job.id for job in bench.records.batch(batch).jobs]
    for remove, job_id in ((bench.ledger.cancel, ids[0]), (bench.ledger.delete, ids[1])):
        assert bench.messages == 1
        bench.messages = 0
        remove(job_id)
    while bench.messages:
        assert bench.messages <= 2  # a merge, and the next job's shard
        bench.finish(bench.claim())
    statuses = [job.status for job in bench.records.batch(batch).jobs]
    assert statuses == ["cancelled", "succeeded", "succeeded"]


@pytest.mark.parametrize("shards", [0, 1, 3])
def test_a_batch_gives_every_idle_worker_a_task_with_no_help_from_the_sweeper(bench, shards):
    bench.drain()
    bench.intake.submit_batch(
        [replace(SUBMISSION, shards=SUBMISSION.shards[:shards])] * 3, Sender()
    )
    tasks = {bench.claim().task for _ in range(3 * max(shards, 1))}
    assert (len({task.job_id for task in tasks}), bench.messages) == (3, 0)


def test_a_batchs_deletion_that_is_cut_short_at_any_statement_removes_nothing(bench):
    batch = bench.intake.submit_batch([SUBMISSION] * 3, Sender())
    bench.drain()
    before, allowed = (bench.records.batch(batch), bench.count(schema.chunks)), 0

    def cut(*_):
        nonlocal left
        if (left := left - 1) == -1:
            raise InterruptedError

    sa.event.listen(bench.database.engine, "before_cursor_execute", cut)
    while True:
        left, allowed = allowed, allowed + 1
        try:
            bench.ledger.delete_batch(batch)
            break
        except InterruptedError:
            assert (bench.records.batch(batch), bench.count(schema.chunks)) == before
    left = -1
    assert allowed > 3
    assert (bench.count(schema.batches), bench.count(schema.jobs)) == (0, 1)


def test_a_batch_goes_with_its_last_jobs_even_if_they_go_at_once(bench):
    batch = bench.intake.submit_batch([SUBMISSION] * 8, Sender())
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(bench.ledger.delete, [job.id for job in bench.records.batch(batch).jobs]))
    assert bench.count(schema.batches) == 0


def test_submissions_at_once_cannot_pass_the_limit(bench):
    with ThreadPoolExecutor(8) as pool:
        tries = [pool.submit(bench.submit) for _ in range(16)]
    assert sum(isinstance(attempt.exception(), QueueFullError) for attempt in tries) == 7
    assert bench.count(schema.jobs) == 10
