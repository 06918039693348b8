"""100,000 draws of the health-workforce model, against a plain loop over the same draws."""

import numpy as np

import model_core
from benchmarks.timing import ratio, show
from harness.plain import health_workforce as plain_workforce
from model_core.models.interface import Batch, Want
from model_core.study import prepare

DRAWS = 100_000

RANGES = {
    "inflow": (150, 250),
    "emigration": (0.05, 0.13),
    "work_lifetime": (14, 20),
    "hiv_incidence": (0.002, 0.006),
    "treated_mortality": (0.03, 0.07),
    "untreated_mortality": (0.18, 0.28),
}
SCENARIO = {
    "preset": "health-workforce-ssa",
    "parameters": {
        **{p: {"distribution": "uniform", "min": a, "max": b} for p, (a, b) in RANGES.items()},
        "unit_cost": {"training": 250_000, "team": 150_000, "treatment": 300},
    },
    "strategies": [{"name": "base"}],
    "analysis": {"type": "psa", "draws": DRAWS, "seed": 1},
}


def plain_loop(scenario, drawn):
    """Every outcome of every draw, in Python floats."""
    years, latency = (scenario["structure"][field] for field in ("years", "latency_years"))
    p = plain_workforce.flat(scenario["parameters"])
    names = [path.rpartition(".")[2] for path in drawn]
    results = []
    for values in zip(*(column.tolist() for column in drawn.values()), strict=True):
        vars(p).update(zip(names, values, strict=True))
        p.team_treated_mortality = p.treated_mortality
        p.team_untreated_mortality = p.untreated_mortality
        timeline, totals = plain_workforce.project(lambda _: p, years, latency)
        results.append(timeline[-1] | totals | plain_workforce.settle(p, latency))
    return results


def measure():
    results = model_core.run(SCENARIO)
    table = results.tables["parameter_draws"]
    drawn = {path: table[path] for path in table.columns[1:]}
    model = prepare(results.scenario).analysis.model
    expected = plain_loop(results.scenario, {path: values[:1000] for path, values in drawn.items()})
    for name in expected[0]:
        theirs = [outcomes[name] for outcomes in expected]
        np.testing.assert_allclose(results.tables["draws"][name][:1000], theirs, rtol=1e-9)

    def batched():
        for start in range(0, DRAWS, size := model.work.batch_size):
            values = {path: column[start : start + size] for path, column in drawn.items()}
            model.run(Batch(size, values), Want.TIMELINE_SUMS)

    def plain():
        plain_loop(results.scenario, drawn)

    name = f"Health workforce, {DRAWS:,} draws: a plain loop over the model"
    yield ratio(name, plain, batched, 3, at_least=50)


if __name__ == "__main__":
    show(measure())
