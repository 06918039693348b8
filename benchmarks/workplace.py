"""A PSA of the workplace model: against plain batched NumPy, as it grows, and its memory."""

from collections.abc import Iterator

import numpy as np

import model_core
from benchmarks.memory import memory_row
from benchmarks.plain_workplace import PlainMine
from benchmarks.timing import Row, ratio, show
from model_core.models.interface import Batch, Want
from model_core.presets import load_preset
from model_core.study import prepare

PRESET = "workplace-mining"
DRAWS = 1_000
GROWTH = 10


def psa(draws, **changes):
    return {"preset": PRESET, "analysis": {"type": "psa", "draws": draws, "seed": 1}} | changes


def with_more_cells(preset):
    """The preset with each sex cut into equal parts, which leaves every total as it is."""
    header, *lines = preset["tables"]["workforce"]["csv"].splitlines()
    rows = [
        [f"{sex}_{part}", band, grade, float(people) / GROWTH]
        for sex, band, grade, people in (line.split(",") for line in lines)
        for part in range(GROWTH)
    ]
    return psa(
        DRAWS,
        structure={"sexes": sorted({row[0] for row in rows})},
        tables={"workforce": {"columns": header.split(","), "rows": rows}},
    )


def plain_numpy(preset, drawn):
    mine = PlainMine(preset, drawn)
    return [mine.outcomes(uptake) for uptake in (0, preset["parameters"]["art_uptake"])]


def in_batches(model, drawn):
    for batch in np.unique(batches := np.arange(DRAWS) // model.work.batch_size):
        model.run(Batch(DRAWS, drawn).only(batches == batch), Want.TIMELINES)


def measure() -> Iterator[Row]:
    preset = load_preset(PRESET)
    few, many, finer = psa(DRAWS), psa(GROWTH * DRAWS), with_more_cells(preset)
    tables, model = model_core.run(few).tables, prepare(few).analysis.model
    drawn = {
        path: tables["parameter_draws"][path] for path in tables["parameter_draws"].columns[1:]
    }
    for strategy, outcomes in enumerate(plain_numpy(preset, drawn)):
        for name, values in outcomes.items():
            np.testing.assert_allclose(tables["draws"][name][strategy::2], values, rtol=1e-9)
    finer_costs = model_core.run(finer).tables["draws"]["cost"]
    np.testing.assert_allclose(finer_costs, tables["draws"]["cost"], rtol=1e-9)

    name = f"Workplace, {DRAWS:,} draws"
    yield ratio(
        f"{name}: plain batched NumPy over the model",
        lambda: plain_numpy(preset, drawn),
        lambda: in_batches(model, drawn),
        at_least=5,
    )
    yield ratio(
        f"{name}: the same over the whole PSA, with checking, sampling and tables",
        lambda: plain_numpy(preset, drawn),
        lambda: model_core.run(few),
        repeats=3,
    )
    for grown, scenario in (("draws", many), ("cells", finer)):
        yield ratio(
            f"Workplace: {GROWTH} times the {grown}",
            lambda scenario=scenario: model_core.run(scenario),
            lambda: model_core.run(few),
            repeats=3,
            at_most=12,
        )
    yield memory_row(f"Workplace, {GROWTH * DRAWS:,} draws", many)


if __name__ == "__main__":
    show(measure())
