"""Jobs on both back ends: how long users wait, and how much memory it takes."""

import json
import statistics
import time

from benchmarks.systems import BACKENDS, peak_megabytes, started, verdict
from tests.support.scenarios import ENDLESS, example, psa, showing

SMALL_JOBS = 41
SICK_SICKER = example("sick-sicker")
SMALL = SICK_SICKER | {"analysis": {"type": "projection"}}
MILLION = SICK_SICKER | {"analysis": psa(1_000_000)}


def seconds(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def small_job(api, label, scenario):
    def there_and_back():
        api.read(api.finish(scenario)["links"]["results"])

    times = sorted(seconds(there_and_back) for _ in range(SMALL_JOBS))
    median = statistics.median(times)
    print(
        f"  {label}, submit to result: median {median * 1000:.0f} ms ({times[0] * 1000:.0f} to "
        f"{times[-1] * 1000:.0f} over {SMALL_JOBS}). Target 500 ms: {verdict(median <= 0.5)}"
    )


def million_draws(system):
    api, start = system.api, time.perf_counter()
    job = api.finish(MILLION)
    took, before = time.perf_counter() - start, system.process.memory_info().rss / 1e6
    for suffix, mark, count in ((".csv", b"\n", 4_000_001), ("", b"{", 4_000_001)):
        with api.stream("GET", f"{job['links']['results']}/draws{suffix}") as response:
            assert sum(part.count(mark) for part in response.iter_bytes()) == count
    added, most = peak_megabytes(system.process) - before, max(map(peak_megabytes, system.family))
    print(
        f"  A million draws on two workers: {took:.1f} s, and no process above {most:.0f} MB. "
        f"Target 1,000 MB: {verdict(most <= 1000)}\n"
        f"  Streaming its 4 million rows as CSV and JSON adds {added:.0f} MB to the API. "
        f"Target 100 MB: {verdict(added < 100)}"
    )


def passing(api):
    big = api.part_done(api.submit(MILLION | {"analysis": psa(5_000_000)}))
    past_job = seconds(api.finish, SMALL)
    api.delete(big["links"]["self"])
    batch = api.submit_batch([SICK_SICKER] * 1000)
    past_batch = seconds(api.finish, SMALL)
    api.delete(batch["links"]["self"])
    print(
        f"  A small job passes a large one in {past_job:.2f} s, and a batch in {past_batch:.2f} s"
    )


def cancelling(system):
    """Both workers are in the middle of a batch of draws that would take minutes."""
    job = system.api.submit(ENDLESS | {"analysis": psa(2000)})
    system.worker_on(job)
    time.sleep(3)
    took = seconds(system.api.post, job["links"]["cancel"]) + seconds(system.api.finish, SMALL)
    print(
        f"  From cancelling to another job's result: {took:.2f} s. Target 2 s: {verdict(took <= 2)}"
    )


def refusals(api):
    rows = [[n, 0.123456] for n in range(150_001)]
    lines = "".join(f"      - [{key}, {value}]\n" for key, value in rows)
    csv = "k,v\n" + "".join(f"{key},{value}\n" for key, value in rows)
    bodies = {
        "body size": " " * 2**26,
        "nesting": "[" * 10**6,
        "aliases": "a0: &a0 [1]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
        "formula length": json.dumps(showing("1" + "+1" * 10**6)),
        "9 ** 9 ** 9": json.dumps(showing("9 ** 9 ** 9")),
        "draws": json.dumps(showing(1, analysis=psa(10**12))),
        "cycles": json.dumps(showing(1, 10**9)),
        "states": json.dumps(showing(1, 1, {"states": [{"name": str(n)} for n in range(10**4)]})),
        "work": json.dumps(ENDLESS | {"analysis": psa(10**7)}),
        "JSON rows": json.dumps(showing(1, tables={"t": {"columns": ["k", "v"], "rows": rows}})),
        "CSV rows": json.dumps(showing(1, tables={"t": {"csv": csv}})),
        "YAML rows": f"model: markov\ntables:\n  t:\n    columns: [k, v]\n    rows:\n{lines}",
    }

    def refused(body):
        assert api.post("/v1/jobs", content=body).status_code in (413, 422)

    times = {name: seconds(refused, body) for name, body in bodies.items()}
    slowest = sorted(times, key=times.get, reverse=True)[:4]
    print(
        f"  The slowest of {len(times)} refusals: "
        f"{', '.join(f'{name} {times[name]:.2f} s' for name in slowest)}. "
        f"Target 1 s: {verdict(times[slowest[0]] <= 1)}"
    )


def main():
    for backend in BACKENDS:
        print(backend)
        with started(backend) as system:
            small_job(system.api, "Sick-Sicker projection", SMALL)
            small_job(system.api, "Sick-Sicker, 1,000 draws", SICK_SICKER | {"analysis": psa(1000)})
            small_job(system.api, "Adherence projection", {"preset": "adherence-counselling"})
            million_draws(system)
            passing(system.api)
            cancelling(system)
            refusals(system.api)


if __name__ == "__main__":
    main()
