"""Many clients, and many stored jobs, on both back ends."""

import http.client
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.jobs import SICK_SICKER, SMALL, seconds
from benchmarks.systems import BACKENDS, started, verdict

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


def polling(system):
    batch = system.api.submit_batch([SICK_SICKER] * 500)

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
    print(
        f"  {CLIENTS} clients, {len(answers):,} polls while {counts['succeeded']} jobs ran: "
        f"{errors} errors, median {shares[9] * 1000:.0f} ms, "
        f"95th percentile {shares[18] * 1000:.0f} ms"
    )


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
        ratios = {
            name: statistics.median(
                seconds(many.api.get, paths[many][name]) / seconds(few.api.get, paths[few][name])
                for _ in range(101)
            )
            for name in paths[few]
        }
    print(
        f"  With 100,000 jobs against 100: {', '.join(f'{n} {r:.2f}' for n, r in ratios.items())}. "
        f"Target 2: {verdict(max(ratios.values()) <= 2)}"
    )


def main():
    for backend in BACKENDS:
        print(backend)
        with started(backend) as system:
            polling(system)
        stored_jobs(backend)


if __name__ == "__main__":
    main()
