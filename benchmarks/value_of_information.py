"""EVPPI on the Sick-Sicker model: how its time grows with the draws, and its memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import model_core
from benchmarks.memory import memory_row
from benchmarks.timing import Row, ratio, show
from harness.scenarios import example, psa
from model_core.analyses.value_of_information.estimator import Decision

FEW, MANY, MOST = 10_000, 100_000, 1_000_000
WTP = np.linspace(0, 200_000, 41)
TEN = ["rate", "hazard_ratio", "utility.sick", "cost.treatment_a", "cost.treatment_b"]


def evppi(tables, paths, draws):
    """The estimate and its standard error, from the first draws of a PSA."""
    cost, gain = (tables["draws"][name].reshape(MANY, -1)[:draws].T for name in ("cost", "qalys"))
    known = [tables["parameter_draws"][path][:draws] for path in paths]
    decision = Decision(cost.copy(), gain.copy(), WTP, lambda: None)
    return decision.value(decision.expected(known))


def measure() -> Iterator[Row]:
    scenario = example("sick-sicker")
    tables = model_core.run(scenario | {"analysis": psa(MANY)}).tables
    ten = [path for path in tables["parameter_draws"].columns if path.startswith(tuple(TEN))]
    for name, paths in (("one parameter", ["utility.sick"]), ("a group of ten", ten)):
        many, few = (partial(evppi, tables, paths, draws) for draws in (MANY, FEW))
        (precise, _), (rough, error) = many(), few()
        assert (np.abs(precise - rough) <= 4 * error + 0.001 * precise.max()).all()
        yield ratio(
            f"EVPPI of {name}: time at {MANY:,} draws against {FEW:,}",
            many,
            few,
            at_most=MANY // FEW,
        )
    analysis = psa(MOST, evppi=[TEN])
    yield memory_row(f"EVPPI of a group of ten, {MOST:,} draws", scenario | {"analysis": analysis})


if __name__ == "__main__":
    show(measure())
