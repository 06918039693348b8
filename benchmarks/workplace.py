"""A PSA of the workplace model: its speed, its memory, and how its time grows."""

import resource
import statistics
import sys
import time

import numpy as np

import model_core
from model_core.presets import load_preset

PRESET = {"preset": "workplace-mining"}
DRAWS = 10_000
FEW = 1_000
SPLIT = 10
REPEATS = 3
MOST_MEGABYTES = 1_000


def with_more_cells():
    """The preset with each sex cut into equal parts, which leaves every total as it is."""
    header, *lines = load_preset("workplace-mining")["tables"]["workforce"]["csv"].splitlines()
    rows = [
        [f"{sex}_{part}", band, grade, float(people) / SPLIT]
        for sex, band, grade, people in (line.split(",") for line in lines)
        for part in range(SPLIT)
    ]
    return PRESET | {
        "structure": {"sexes": sorted({row[0] for row in rows})},
        "tables": {"workforce": {"columns": header.split(","), "rows": rows}},
    }


def timed(scenario, draws):
    """Seconds, and each draw's cost."""
    start = time.perf_counter()
    results = model_core.run(scenario | {"analysis": {"type": "psa", "draws": draws, "seed": 1}})
    return time.perf_counter() - start, results.tables["draws"]["cost"]


def peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def verdict(figure, most):
    return f"Target {most:,}: {'met' if figure <= most else 'MISSED'}"


def main():
    runs = [timed(PRESET, FEW) for _ in range(REPEATS)]
    times, costs = sorted(seconds for seconds, _ in runs), runs[0][1]
    few = statistics.median(times)
    print(f"Workplace PSA, {FEW:,} draws: {few:.2f} s ({times[0]:.2f} to {times[-1]:.2f})")

    many, _ = timed(PRESET, DRAWS)
    print(
        f"{DRAWS:,} draws: {many:.1f} s, {many / few:.1f} times as long. "
        f"{verdict(many / few, DRAWS // FEW)}"
    )
    finer, finer_costs = timed(with_more_cells(), FEW)
    np.testing.assert_allclose(finer_costs, costs, rtol=1e-9)
    print(
        f"{SPLIT} times the cells, {FEW:,} draws: {finer:.1f} s, {finer / few:.1f} times as long. "
        f"{verdict(finer / few, SPLIT)}"
    )
    peak = peak_megabytes()
    print(f"Peak memory over all of these: {peak:.0f} MB. {verdict(peak, MOST_MEGABYTES)}")


if __name__ == "__main__":
    main()
