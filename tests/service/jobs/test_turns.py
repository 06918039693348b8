"""The order in which tasks are taken, and what a key may store."""

from dataclasses import replace
from itertools import groupby

import pytest

from service.jobs import schema, storage
from service.jobs.intake import Intake, Sender
from service.problems import StorageFullError
from tests.support.bench import SUBMISSION

SMALL = replace(SUBMISSION, operations=SUBMISSION.operations / 100)


def turns_in(order):
    return [job for job, _ in groupby(order)]


def test_a_keys_jobs_end_one_after_another(bench):
    ids = [bench.id, *(bench.submit() for _ in range(3))]
    assert turns_in(bench.drain()) == ids


def test_keys_take_turns_and_a_merge_waits_for_none(bench):
    flood = [bench.id, bench.submit(), bench.submit()]
    bench.finish(bench.claim())
    other = bench.submit(owner=7)
    first = flood[0]
    assert bench.drain()[:7] == [other, first, other, first, first, other, other]


def test_a_far_smaller_job_passes_its_keys_large_one_which_still_gets_on(bench):
    bench.finish(bench.claim())
    like, small, _ = bench.submit(), bench.submit(SMALL), bench.submit(SMALL)
    order = bench.drain()
    assert order[:4] == [small, bench.id, small, bench.id]
    assert order.index(like) > max(i for i, job in enumerate(order) if job in (bench.id, small))


@pytest.mark.parametrize("backend", ["deployed"], indirect=True)
def test_a_job_that_a_frozen_worker_has_locked_holds_up_no_other(bench):
    """SQLite has one lock, and the supervisor kills a frozen worker that holds it."""
    other = bench.submit()
    with bench.ledger.transaction() as frozen:
        frozen.lock(bench.id)
        assert bench.claim().task == (other, 0)


def stored(bench):
    with bench.database.reading() as connection:
        return storage.by_owner(connection)


def test_what_a_key_stores_is_its_scenarios_and_chunks(bench):
    bench.drain()
    cancelled = bench.submit()
    bench.finish(bench.claim())
    bench.ledger.cancel(cancelled)
    with bench.database.reading() as connection:
        results = sum(len(row.data) for row in connection.execute(schema.chunks.select()))
    assert stored(bench) == {schema.NOBODY: results + 2 * len(SUBMISSION.document)}


def test_no_shard_takes_a_key_past_its_limit(bench):
    bench.drain()
    one = stored(bench)[schema.NOBODY]
    Intake(bench.ledger, 10, max_stored_bytes=one * 3 // 2).submit(SUBMISSION, Sender())
    with pytest.raises(StorageFullError, match="max_stored_bytes"):
        bench.drain()
    assert one < stored(bench)[schema.NOBODY] <= one * 3 // 2
