"""Jobs through `cohortcast serve`: the wait for a small one, and the memory of a large one."""

import statistics
import tempfile
import time
from pathlib import Path

from tests.support.scenarios import example, psa
from tests.support.services import Service

SMALL_JOBS = 41
TARGET_SECONDS = 0.5
TARGET_MEGABYTES = 1000


def verdict(met):
    return "met" if met else "MISSED"


def peak_megabytes(process):
    """The most that a process has ever held, as Linux records it."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def small_job(api, label, scenario):
    times = []
    for _ in range(SMALL_JOBS):
        start = time.perf_counter()
        api.read(api.finish(scenario)["links"]["results"])
        times.append(time.perf_counter() - start)
    median = statistics.median(times)
    print(
        f"{label}, submit to result: median {median * 1000:.0f} ms ({min(times) * 1000:.0f} to "
        f"{max(times) * 1000:.0f} over {SMALL_JOBS}). "
        f"Target {TARGET_SECONDS} s: {verdict(median <= TARGET_SECONDS)}"
    )


def million_draws(service):
    start = time.perf_counter()
    job = service.api.finish(example("sick-sicker") | {"analysis": psa(1_000_000)})
    seconds = time.perf_counter() - start
    with service.api.stream("GET", job["links"]["results"] + "/draws.csv") as response:
        assert sum(part.count(b"\n") for part in response.iter_bytes()) == 4_000_001
    api, worker = peak_megabytes(service.process), max(map(peak_megabytes, service.workers))
    print(
        f"Sick-Sicker, a million draws on two workers: {seconds:.1f} s. Peak memory: API "
        f"{api:.0f} MB with the download, worker {worker:.0f} MB. "
        f"Target {TARGET_MEGABYTES} MB: {verdict(max(api, worker) <= TARGET_MEGABYTES)}"
    )


def main():
    with tempfile.TemporaryDirectory() as data, Service(data) as service:
        sick_sicker = example("sick-sicker")
        small_job(service.api, "Sick-Sicker projection", sick_sicker | {"analysis": {}})
        small_job(service.api, "Sick-Sicker, 1,000 draws", sick_sicker | {"analysis": psa(1000)})
        small_job(service.api, "Adherence projection", {"preset": "adherence-counselling"})
        million_draws(service)


if __name__ == "__main__":
    main()
