"""One key's small job, while another floods the service with jobs, slow checks and workbooks."""

import contextlib
import random
import statistics
import threading
import time
from collections import Counter, defaultdict
from datetime import datetime
from itertools import pairwise

import httpx

from benchmarks.jobs import MILLION, SICK_SICKER, SMALL
from benchmarks.systems import BACKENDS, started
from benchmarks.timing import Row, ratio_of, seconds, show
from harness.scenarios import psa
from model_core.study import prepare

SMALL_JOBS = {"projection": SMALL, "PSA of 100 draws": SICK_SICKER | {"analysis": psa(100)}}
REPEATS = 15
CLIENTS = 8  # of the flood, for checks and again for workbooks
_ROWS = "".join(f"      - [{n}, 0.5]\n" for n in range(140_000))
SLOW_BODY = f"preset: adherence-counselling\ntables:\n  t:\n    columns: [k, v]\n    rows:\n{_ROWS}"


def shard_alone():
    """Seconds for the core to evaluate one of the flood's shards, with nothing else running."""
    analysis = prepare(MILLION).analysis
    shards = analysis.plan()[:5]
    return statistics.median(seconds(lambda s=s: analysis.evaluate(s, int)) for s in shards)


def shard_in_flood(system, since):
    """Seconds for which one holds a worker during the flood: from the end of one to the next's."""
    ends = defaultdict(list)
    for line in system.logged():
        if line["message"] == "Shard done.":
            ends[line["process"]].append(datetime.fromisoformat(line["time"]).timestamp())
    return statistics.median(b - a for own in ends.values() for a, b in pairwise(own) if a > since)


@contextlib.contextmanager
def flooding(system, api):
    """Gives a count of the flood's answers, by route and status."""
    workbook = api.finish(SICK_SICKER)["links"]["results"] + ".xlsx"
    backlog = [api.submit(MILLION) for _ in range(60)]
    stop, answers = threading.Event(), Counter()

    def repeat(kind, method, path, **options):
        while not stop.is_set():
            with contextlib.suppress(httpx.TransportError):
                answers[kind, api.request(method, path, **options).status_code] += 1

    requests = [("check", "POST", "/v1/validate", SLOW_BODY), ("workbook", "GET", workbook, None)]
    threads = [
        threading.Thread(target=repeat, args=request, kwargs={"content": body})
        for *request, body in requests * CLIENTS
    ]
    for thread in threads:
        thread.start()
    try:
        time.sleep(10)  # for the flood to fill every process that it may
        yield answers
        assert api.look(backlog[-1])["status"] == "queued", "The flood ran dry."
    finally:
        stop.set()
        for job in backlog:
            api.delete(job["links"]["self"])
        for thread in threads:
            thread.join()


def times(api):
    def one(scenario):
        time.sleep(random.uniform(0, 0.5))  # so as not to fall in step with the shards
        return seconds(lambda: api.finish(scenario))

    return {name: [one(job) for _ in range(REPEATS)] for name, job in SMALL_JOBS.items()}


def under_flood(backend):
    with started(backend) as system:
        flooder, other = system.holder("flood"), system.holder("other")
        for job in SMALL_JOBS.values():
            other.finish(job)
        shards, idle = {"alone": shard_alone()}, times(other)
        with flooding(system, flooder) as answers:
            start = time.time()
            flooded = times(other)
            shards["in the flood"] = shard_in_flood(system, start)
    assert answers.keys() == {("check", 200), ("workbook", 200)}, answers
    for name in SMALL_JOBS:
        work = f"A {name} under another key's flood, {backend}"
        yield ratio_of(f"{work}: over idle", list(zip(flooded[name], idle[name], strict=True)))
        usual = statistics.median(idle[name])
        for where, shard in shards.items():
            ratios = [took / max(5 * usual, usual + shard) for took in flooded[name]]
            label = f"{work}: over the allowance, with a shard's time {where}"
            yield Row(label, ratios, at_most=1, note=f"A shard takes {shard:.2f} s")


def measure():
    for backend in BACKENDS:
        yield from under_flood(backend)


if __name__ == "__main__":
    show(measure())
