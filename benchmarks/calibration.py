"""Calibration: whether its intervals hold the truth, and how much of its time is the model's."""

import time
from collections.abc import Iterator

from scipy import stats

from benchmarks.timing import Row, show
from harness.calibrations import assert_recovers
from harness.coverage import INTERVAL, coverage
from harness.scenarios import example
from model_core.study import complete, prepare

DATA_SETS = 100
DRAWS = 1000
REPEATS = 5
EXAMPLE = "workplace-fit"


def share_in_the_model(scenario):
    """Percent of the processor's time, from the first draw to the last table."""
    study = prepare(scenario)
    model, spent = study.analysis.model, []
    run = model.run

    def timed(batch, want):
        start = time.process_time()
        result = run(batch, want)
        spent.append(time.process_time() - start)
        return result

    model.run = timed
    start = time.process_time()
    results = complete(study)
    whole = time.process_time() - start
    assert_recovers(EXAMPLE, results)
    return 100 * sum(spent) / whole, whole, results.tables["diagnostics"]["model_runs"][0]


def measure() -> Iterator[Row]:
    least, most = stats.binom.interval(0.95, DATA_SETS, INTERVAL)
    for path, share in coverage(DATA_SETS, DRAWS).items():
        yield Row(
            f"Simulated data sets whose {INTERVAL:.0%} interval holds the true `{path}`",
            [share * DATA_SETS],
            f"of {DATA_SETS}",
            note=f"An exact method gives {least:.0f} to {most:.0f}, 19 times in 20",
        )
    scenario = example(f"calibration/{EXAMPLE}")
    scenario["analysis"]["draws"] = DRAWS
    share_in_the_model(scenario)
    shares, times, runs = zip(*(share_in_the_model(scenario) for _ in range(REPEATS)), strict=True)
    yield Row(
        "A workplace calibration's time that is spent in the model",
        list(shares),
        "%",
        at_least=80,
        note=f"{runs[0]:,} runs in {min(times):.2g} s",
    )


if __name__ == "__main__":
    show(measure())
