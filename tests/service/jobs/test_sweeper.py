"""What the sweeper repairs, whom it blames, and which time counts."""

from datetime import timedelta

import pytest

from service.jobs import load, presence, schema
from service.jobs.intake import Sender
from tests.support.bench import LEASE, SUBMISSION

NIGHT = 12 * 3600


def test_a_lost_message_is_sent_again_once_for_any_number_of_sweeps(bench):
    bench.messages = 0
    bench.sweep_for(1)
    assert bench.messages == 0
    bench.sweep_for(5)
    assert bench.messages == 1


def test_a_long_wait_behind_a_busy_worker_makes_no_duplicates(bench):
    for _ in range(5):
        bench.submit()
    for _ in range(5):
        presence.report(bench.database, "busy")
        bench.sweep_for(LEASE - 1)
    assert bench.messages == 6


def test_a_spent_message_serves_for_a_lost_one(bench):
    bench.ledger.cancel(bench.id)
    bench.id = bench.submit()
    bench.messages -= 1
    bench.drain()
    bench.assert_undisturbed_results()


def test_work_that_loses_three_workers_fails(bench):
    for _ in range(3):
        while bench.messages:
            bench.claim()
        bench.sweep_for(LEASE + 1)
    assert (bench.job.status, bench.job.error["type"]) == ("failed", "urn:cohortcast:worker-lost")


def test_restarts_are_not_held_against_a_job(bench):
    for _ in range(4):
        bench.claim()
        bench.messages = 0
        bench.wait(NIGHT)
        bench.sweeper.recover()
        bench.sweep_for(1)
    bench.drain()
    bench.assert_undisturbed_results()


def test_a_sleep_costs_a_worker_neither_its_task_nor_its_jobs_time(bench):
    claim = bench.claim()
    for _ in range(3):
        bench.sweep_for(1)
        bench.wait(NIGHT)
        bench.sweep_for(3)
        assert bench.ledger.renew(claim, 1)
    bench.finish(claim)
    assert bench.drain() == [bench.id] * 3
    bench.assert_undisturbed_results()


def test_waiting_between_its_tasks_is_not_held_against_a_job(bench):
    while bench.messages:
        bench.sweep_for(11)
        bench.finish(bench.claim())
    bench.assert_undisturbed_results()


@pytest.mark.parametrize("workers", [1, 3])
def test_a_job_fails_when_it_has_run_for_too_long_with_any_number_of_workers(bench, workers):
    claims, seconds = [bench.claim() for _ in range(workers)], 0
    while bench.job.status == "running" and seconds < 20:
        seconds += 1
        bench.wait(1)
        for claim in claims:
            bench.ledger.renew(claim, 1)
        bench.sweeper.sweep()
    assert (seconds, bench.job.error["type"]) == (10, "urn:cohortcast:out-of-time")


def test_the_sweeper_restarts_a_stalled_batch(bench):
    bench.drain()
    bench.intake.submit_batch([SUBMISSION], Sender())
    bench.messages = 0
    with bench.database.writing() as connection:
        connection.execute(schema.tasks.update().values(state="waiting"))
    bench.sweep_for(1)
    assert len(bench.drain()) == 4


@pytest.mark.parametrize("stranded", ["between tasks", "with a dead worker"])
def test_a_started_job_that_no_worker_holds_counts_as_waiting(bench, stranded):
    def measured():
        with bench.database.reading() as connection:
            found = load.measure(connection, timedelta(seconds=LEASE))
        return found.waiting, found.running, found.longest_wait_seconds

    claim = bench.claim()
    assert measured() == (0, 1, None)
    if stranded == "between tasks":
        bench.finish(claim)
    bench.wait(600)
    assert measured() == (1, 1, pytest.approx(600, abs=1))
