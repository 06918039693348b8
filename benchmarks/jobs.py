"""Jobs on both back ends: how long users wait, and how much memory it takes."""

import json
import time
from functools import partial

import model_core
from benchmarks.memory import MOST_MEGABYTES, peak_megabytes
from benchmarks.systems import BACKENDS, started
from benchmarks.timing import Row, ratio_of, seconds, show
from harness.scenarios import ENDLESS, example, psa, showing

SICK_SICKER = example("sick-sicker")
SMALL = SICK_SICKER | {"analysis": {"type": "projection"}}
MILLION = SICK_SICKER | {"analysis": psa(1_000_000)}


def small_job(backend, api):
    times = [seconds(lambda: api.finish(SMALL)) * 1000 for _ in range(41)]
    return Row(f"A small job with `Prefer: wait`, {backend}", times, "ms", at_most=150)


def million_draws(backend, two):
    """`two` has two workers."""
    outcomes = list(model_core.run(MILLION).tables["outcomes"].rows())

    def as_a_job(system):
        start = time.perf_counter()
        job = system.api.finish(MILLION)
        took = time.perf_counter() - start
        assert system.api.read(f"{job['links']['results']}/outcomes")["rows"] == outcomes
        system.api.delete(job["links"]["self"])
        return took

    with started(backend, workers=1) as one:
        as_a_job(one), as_a_job(two)
        core = partial(model_core.run, MILLION)
        rounds = [(seconds(core), as_a_job(one), as_a_job(two)) for _ in range(3)]
        peak = max(peak_megabytes(process.pid) for process in one.family + two.family)
    name = f"A million draws, {backend}"
    yield ratio_of(f"{name}: one worker over the core", [(b, a) for a, b, _ in rounds], at_most=2)
    yield ratio_of(f"{name}: one worker over two", [(b, c) for _, b, c in rounds], at_least=1.7)
    yield Row(f"{name}: peak memory of any process", [peak], "MB", at_most=MOST_MEGABYTES)


def large_table(system):
    job = system.api.finish(MILLION)
    before = system.process.memory_info().rss / 1e6
    for form, suffix, mark in (("CSV", ".csv", b"\n"), ("JSON", "", b"{")):
        start = time.perf_counter()
        with system.api.stream("GET", f"{job['links']['results']}/draws{suffix}") as response:
            waited = time.perf_counter() - start
            assert sum(part.count(mark) for part in response.iter_bytes()) == 4_000_001
        yield Row(f"Reading 4 million rows as {form}: wait for the first byte", [waited], "s")
    added = peak_megabytes(system.process.pid) - before
    yield Row("Reading 4 million rows: memory added to the API", [added], "MB", at_most=100)


def passing(backend, api):
    big = api.part_done(api.submit(MILLION | {"analysis": psa(5_000_000)}))
    past_job = seconds(lambda: api.finish(SMALL))
    api.delete(big["links"]["self"])
    batch = api.submit_batch([SICK_SICKER] * 300)
    past_batch = seconds(lambda: api.finish(SMALL))
    api.delete(batch["links"]["self"])
    note = f"Behind a batch: {past_batch:.2f} s"
    return Row(f"A small job behind a large one, {backend}", [past_job], "s", note=note)


def cancelling(backend, system):
    """Both workers are in the middle of a batch of draws that would take minutes."""
    job = system.api.submit(ENDLESS | {"analysis": psa(2000)})
    system.worker_on(job)
    time.sleep(3)
    took = seconds(lambda: (system.api.post(job["links"]["cancel"]), system.api.finish(SMALL)))
    return Row(f"From cancelling to another job's result, {backend}", [took], "s", at_most=2)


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

    times = {name: seconds(partial(refused, body)) for name, body in bodies.items()}
    slowest = max(times, key=times.get)
    name = f"The slowest refusal of {len(times)} oversized scenarios"
    return Row(name, [times[slowest]], "s", at_most=1, note=slowest)


def measure():
    for backend in BACKENDS:
        with started(backend) as system:
            yield small_job(backend, system.api)
            yield from million_draws(backend, system)
            yield passing(backend, system.api)
            yield cancelling(backend, system)
    with started("embedded") as system:
        yield from large_table(system)
        yield refusals(system.api)


if __name__ == "__main__":
    show(measure())
