"""The self-testing model: a PSA against plain NumPy, and a search against one mix at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

import model_core
from benchmarks.memory import memory_row
from benchmarks.timing import Row, ratio_of, seconds, show
from model_core.models.interface import Batch, Want
from model_core.study import prepare
from tests.support.plain_self_testing import plain_outcomes

DRAWS = 1000
PLAIN_DRAWS = 200  # its time is scaled up, which flatters it: more draws fit its caches less
SAMPLE = 40  # of the mixes, to run one at a time
REPEATS = 2
PSA = {"preset": "self-testing-1m", "analysis": {"type": "psa", "draws": DRAWS, "seed": 1}}
EXAMPLES = Path(__file__).parents[1] / "examples" / "self-testing"
SEARCH = yaml.safe_load((EXAMPLES / "search-scale-up.yaml").read_text())


def against_plain_numpy() -> Row:
    results = model_core.run(PSA)
    sampled, draws = results.tables["parameter_draws"], results.tables["draws"]
    drawn = {path: sampled[path][:PLAIN_DRAWS] for path in sampled.columns[1:]}

    def plain():
        for name, values in plain_outcomes(results.scenario, drawn).items():
            ours = draws[name].reshape(DRAWS, -1)[:PLAIN_DRAWS].T
            np.testing.assert_allclose(ours, values, rtol=1e-9)

    pairs = [
        (seconds(plain) * DRAWS / PLAIN_DRAWS, seconds(lambda: model_core.run(PSA)))
        for _ in range(REPEATS)
    ]
    name = f"Self-testing PSA, {DRAWS:,} draws: plain NumPy (scaled from {PLAIN_DRAWS}) over ours"
    return ratio_of(name, pairs, at_least=5)


def against_one_at_a_time() -> Row:
    """One model runs each mix alone, so it is not charged for checking a scenario each time."""
    mixes = model_core.run(SEARCH).tables["allocations"]
    shares, every = SEARCH["analysis"]["shares"], len(mixes) // SAMPLE
    alone = {"preset": SEARCH["preset"], "strategies": [{"name": "mix"}]}
    model = prepare(alone).analysis.model

    def one_by_one():
        for row in range(0, every * SAMPLE, every):
            run = model.run(Batch(1, {p: mixes[p][row : row + 1] for p in shares}), Want.TIMELINES)
            for name, values in run.outcomes.items():
                np.testing.assert_allclose(values.item(), mixes[name][row], rtol=1e-9)

    pairs = [
        (seconds(one_by_one) * len(mixes) / SAMPLE, seconds(lambda: model_core.run(SEARCH)))
        for _ in range(REPEATS)
    ]
    name = (
        f"Self-testing search, {len(mixes):,} feasible mixes: one at a time, each with its history "
        f"(scaled from {SAMPLE}), over the search"
    )
    return ratio_of(name, pairs)


def measure() -> Iterator[Row]:
    yield against_plain_numpy()
    yield against_one_at_a_time()
    yield memory_row("Self-testing search", SEARCH)
    yield memory_row(f"Self-testing PSA, {DRAWS:,} draws", PSA)


if __name__ == "__main__":
    show(measure())
