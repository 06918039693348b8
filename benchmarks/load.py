"""Many clients, and many stored jobs, on both back ends."""

import http.client
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.jobs import SICK_SICKER, SMALL
from benchmarks.systems import BACKENDS, started
from benchmarks.timing import Row, seconds, show

CLIENTS = 100
POLLS = 20
PAUSE = 0.5  # seconds between one client's polls

_COPIES = """
INSERT INTO jobs (id, model, analysis, status, runs, runs_done, warnings, created_at, owner)
WITH RECURSIVE numbers(n) AS (SELECT {first} UNION ALL SELECT n + 1 FROM numbers WHERE n < {last})
SELECT 'ffffffffffffffffffffffff' || CAST(10000000 + n AS TEXT), model, analysis, status, runs,
    runs_done, warnings, created_at, owner
FROM numbers, jobs WHERE jobs.id = :id
"""


def polling(backend, system):
    batch = system.api.submit_batch([SICK_SICKER] * 1000)

    def client(number):
        connection = http.client.HTTPConnection("127.0.0.1", system.api.base_url.port, timeout=60)
        time.sleep(PAUSE * number / CLIENTS)
        answers = []
        for _ in range(POLLS):
            start = time.perf_counter()
            connection.request("GET", batch["jobs"][number * 5]["links"]["self"])
            response = connection.getresponse()
            response.read()
            answers.append((response.status, time.perf_counter() - start))
            time.sleep(PAUSE)
        return answers

    with ThreadPoolExecutor(CLIENTS) as pool:
        answers = [answer for each in pool.map(client, range(CLIENTS)) for answer in each]
    counts = system.api.look(batch)["counts"]
    assert counts["queued"], "The jobs ran out before the polling did."
    system.api.delete(batch["links"]["self"])
    errors = sum(status != 200 for status, _ in answers)
    shares = statistics.quantiles([took for _, took in answers], n=20)
    note = f"{errors} errors in {len(answers):,} polls, while {counts['succeeded']} jobs ran"
    name = f"{CLIENTS} clients polling, {backend}: 95th percentile"
    return Row(name, [shares[-1] * 1000], "ms", note=note)


def stored_jobs(backend):
    """Two services take turns, so that the machine's moods fall on both."""
    with started(backend, workers=1) as few, started(backend, workers=1) as many:
        paths = {}
        for system, count in ((few, 100), (many, 100_000)):
            job = system.api.finish(SMALL)
            system.sql(_COPIES.format(first=2, last=count), id=job["id"])
            system.sql("ANALYZE")
            paths[system] = {
                "polling": job["links"]["self"],
                "listing": "/v1/jobs",
                "a middle page": f"/v1/jobs?cursor={count // 2 + 10}",
                "a rare status": "/v1/jobs?status=failed",
                "a model": "/v1/jobs?model=markov&status=succeeded",
            }

        def took(system, name):
            return seconds(lambda: system.api.get(paths[system][name]).raise_for_status())

        ratios = {
            name: statistics.median(took(many, name) / took(few, name) for _ in range(101))
            for name in paths[few]
        }
    worst = max(ratios, key=ratios.get)
    name = f"100,000 stored jobs over 100, {backend}"
    return Row(name, [ratios[worst]], at_most=2, note=f"The worst of {len(ratios)} reads: {worst}")


def measure():
    for backend in BACKENDS:
        with started(backend) as system:
            yield polling(backend, system)
        yield stored_jobs(backend)


if __name__ == "__main__":
    show(measure())
