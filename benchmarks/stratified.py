"""What the benchmarks of the three stratified models share."""

import numpy as np

import model_core
from benchmarks.timing import ratio_of, seconds

DRAWS = 1_000


def psa(preset, draws=DRAWS, **changes):
    return {"preset": preset, "analysis": {"type": "psa", "draws": draws, "seed": 1}} | changes


def drawn_in(results, draws):
    """Each parameter's values in a slice of the draws, by its path."""
    table = results.tables["parameter_draws"]
    return {path: table[path][draws] for path in table.columns[1:]}


def totals_in(results, outcome):
    """Axes: strategy, draw."""
    return results.tables["draws"][outcome].reshape(DRAWS, -1).T


def against_plain_numpy(model, scenario, results, plain, block, timed, repeats=2):
    """`plain` takes `block` draws at a time, and gives outcomes with the axes strategy, draw.

    Each block takes as long as the next, so only the first `timed` draws are timed.
    """
    blocks = [drawn_in(results, slice(at, at + block)) for at in range(0, timed, block)]
    for outcome, totals in plain(blocks[0]).items():
        np.testing.assert_allclose(totals_in(results, outcome)[:, :block], totals, rtol=1e-9)
    pairs = [
        (
            seconds(lambda: list(map(plain, blocks))) * DRAWS / timed,
            seconds(lambda: model_core.run(scenario)),
        )
        for _ in range(repeats)
    ]
    name = f"{model}, {DRAWS:,} draws: plain batched NumPy over the whole PSA"
    return ratio_of(name, pairs, at_least=5)
