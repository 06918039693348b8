"""A PSA of the workplace model: against plain batched NumPy, as it grows, and its memory."""

from collections.abc import Iterator

import numpy as np

import model_core
from benchmarks.memory import memory_row
from benchmarks.stratified import DRAWS, against_plain_numpy, psa, totals_in
from benchmarks.timing import Row, ratio, show
from harness.plain.workplace_batched import PlainMine
from model_core.presets import load_preset

MODEL = "Workplace"
PRESET = load_preset("workplace-mining")
PSA = psa(PRESET["name"])
PLAIN_BLOCK, PLAIN_DRAWS = 250, 500  # its quickest block, and the draws that are timed
GROWTH = 10


def with_more_cells():
    """The preset with each sex cut into equal parts, which leaves every total as it is."""
    header, *lines = PRESET["tables"]["workforce"]["csv"].splitlines()
    rows = [
        [f"{sex}_{part}", band, grade, float(people) / GROWTH]
        for sex, band, grade, people in (line.split(",") for line in lines)
        for part in range(GROWTH)
    ]
    return psa(
        PRESET["name"],
        structure={"sexes": sorted({row[0] for row in rows})},
        tables={"workforce": {"columns": header.split(","), "rows": rows}},
    )


def plain_numpy(drawn):
    mine = PlainMine(PRESET, drawn)
    totals = [mine.outcomes(uptake) for uptake in (0, PRESET["parameters"]["art_uptake"])]
    return {name: [own[name] for own in totals] for name in totals[0]}


def measure() -> Iterator[Row]:
    results = model_core.run(PSA)
    yield against_plain_numpy(MODEL, PSA, results, plain_numpy, PLAIN_BLOCK, PLAIN_DRAWS, 5)

    many, finer = psa(PRESET["name"], GROWTH * DRAWS), with_more_cells()
    costs = (totals_in(run, "cost") for run in (model_core.run(finer), results))
    np.testing.assert_allclose(*costs, rtol=1e-9)
    for grown, scenario in (("draws", many), ("cells", finer)):
        yield ratio(
            f"{MODEL}: {GROWTH} times the {grown}",
            lambda scenario=scenario: model_core.run(scenario),
            lambda: model_core.run(PSA),
            repeats=2,
            at_most=12,
        )
    yield memory_row(f"{MODEL}, {GROWTH * DRAWS:,} draws", many)


if __name__ == "__main__":
    show(measure())
