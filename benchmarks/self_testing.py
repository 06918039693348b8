"""The self-testing model: a PSA against plain NumPy, and a search against one mix at a time."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import model_core
from benchmarks.memory import memory_row
from benchmarks.stratified import DRAWS, against_plain_numpy, psa
from benchmarks.timing import Row, ratio_of, seconds, show
from harness.plain.self_testing import plain_outcomes
from model_core.models.interface import Batch, Want
from model_core.study import prepare

MODEL = "Self-testing"
PSA = psa("self-testing-1m")
PLAIN_BLOCK, PLAIN_DRAWS = 50, 50  # its quickest block, and the draws that are timed
SAMPLE = 20  # of the mixes, to run one at a time
EXAMPLES = Path(__file__).parents[1] / "examples" / "self-testing"
SEARCH = yaml.safe_load((EXAMPLES / "search-scale-up.yaml").read_text())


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
        for _ in range(2)
    ]
    name = (
        f"{MODEL} search, {len(mixes):,} feasible mixes: one at a time, each with its history "
        f"(scaled from {SAMPLE}), over the search"
    )
    return ratio_of(name, pairs)


def measure() -> Iterator[Row]:
    results = model_core.run(PSA)
    plain_numpy = partial(plain_outcomes, results.scenario)
    yield against_plain_numpy(MODEL, PSA, results, plain_numpy, PLAIN_BLOCK, PLAIN_DRAWS)
    yield against_one_at_a_time()
    yield memory_row(f"{MODEL} search", SEARCH)
    yield memory_row(f"{MODEL}, {DRAWS:,} draws", PSA)


if __name__ == "__main__":
    show(measure())
