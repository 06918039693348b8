import pickle
from itertools import islice

import numpy as np
import pandas as pd
import pytest

from cohortcast import InputError, JobError
from harness.scenarios import alive_or_dead, drug_trial, slow, years_lived

TRIAL = drug_trial({"type": "projection"})


def test_a_job_gives_its_tables_as_rows_and_as_a_frame(client):
    seen = []
    job = client.submit(TRIAL, {"risk": np.float32(0.5)}).wait(progress=lambda *p: seen.append(p))
    assert (job.status, seen[-1]) == ("succeeded", (1, 1))
    (row,) = job.rows("outcomes", strategy="usual", outcome="qalys")
    assert row["value"] == pytest.approx(years_lived(0.5))
    assert job.frame("outcomes").to_dict("records") == job.rows("outcomes")
    assert list(job.frame("icer", limit=0).columns) == job.results()["tables"]["icer"]["columns"]
    assert TRIAL["parameters"]["risk"] == 0.2
    job.delete()
    with pytest.raises(InputError, match="No job has this id"):
        job.refresh()


def test_a_batch_stacks_its_jobs_tables(client):
    batch = client.submit_batch([alive_or_dead(name=str(n)) for n in range(3)]).wait()
    assert batch.frame("outcomes", outcome="cost")["name"].tolist() == ["0", "1", "2"]
    ids = [job.id for job in client.batch(batch.id).jobs]
    assert [job.id for job in client.jobs(batch=batch.id)] == ids[::-1]


def test_jobs_are_listed_page_by_page(client):
    batch = client.submit_batch([alive_or_dead()] * 51).cancel()
    assert len({job.id for job in islice(client.jobs(batch=batch.id), 60)}) == 51
    batch.delete()


def test_the_services_problem_is_raised(client):
    with pytest.raises(InputError, match=r"/scenarios/1/structure/.*between 0 and 1") as caught:
        client.submit_batch([alive_or_dead(), alive_or_dead(2)])
    assert caught.value.problem["type"] == "urn:cohortcast:invalid-scenario"
    assert pickle.loads(pickle.dumps(caught.value)).problem == caught.value.problem


def test_a_wait_may_time_out_and_a_cancelled_job_raises(client):
    job = client.submit(slow(1_000_000))
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.05)
    with pytest.raises(JobError, match="cancelled"):
        job.cancel().wait()


def test_ones_own_idempotency_key_gives_the_same_job(client):
    first, second = (client.submit(alive_or_dead(), idempotency_key="client") for _ in range(2))
    assert first.id == second.id


@pytest.fixture(scope="module")
def trial(client):
    return client.submit(TRIAL).wait()


@pytest.mark.parametrize(
    "collection",
    [list, tuple, set, frozenset, iter, np.array, pd.Series, pd.Index, pd.Categorical],
)
def test_a_filter_is_any_collection_and_an_empty_one_keeps_no_row(client, trial, collection):
    rows = trial.rows("trace", cycle=collection([1, 3]), strategy=collection(["drug", "usual"]))
    assert rows == [row for row in trial.rows("trace") if row["cycle"] in (1, 3)] != []
    none = trial.frame("trace", cycle=collection([]), limit=5)
    assert (len(none), list(none.columns)) == (0, list(rows[0]))
    assert next(client.jobs(collection(["succeeded", "cancelled"]))).id
    assert list(client.jobs(model=collection([]))) == []


def test_one_value_may_be_numpys_and_what_is_no_value_is_refused(trial):
    assert trial.rows("trace", cycle=np.int8(2), limit=None) == trial.rows(
        "trace", cycle=range(2, 3)
    )
    for wrong in (None, [None], np.nan, {"a": 1}, b"drug", pd.DataFrame({"drug": [1]})):
        with pytest.raises(InputError, match="Cannot filter by strategy"):
            trial.rows("trace", strategy=wrong)
    with pytest.raises(InputError, match="Did you mean 'cycle'"):
        trial.rows("trace", cycles=[])
    with pytest.raises(InputError, match="fewer values"):
        trial.rows("trace", cycle=range(10**5))


def test_a_batch_tells_of_a_deleted_job_and_of_the_files_that_it_cannot_replace(client):
    batch = client.submit_batch([alive_or_dead(name=name) for name in "ab"]).wait()
    batch.download(".", tables_only=True)
    batch.jobs[0].delete()
    with pytest.raises(JobError, match=r"(?s)1 of 2 jobs did not succeed.*deleted"):
        batch.refresh().wait()
    with pytest.warns(UserWarning, match="Not from this batch.*outcomes.csv"):
        assert list(batch.download(".", tables_only=True)) == [batch.jobs[0].id]
