import pickle
from itertools import islice

import numpy as np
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
