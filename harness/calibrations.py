"""Calibrations of models so small that their posteriors are known."""

import model_core
from harness.scenarios import showing, slow

# The values that each example's survey was simulated from.
TRUTHS = {
    "workplace-fit": {
        "start_prevalence": 0.16,
        "incidence_uncertainty": 1.3,
        "recruit_prevalence": 0.04,
    },
    "select-fit": {
        "incidence_scale": 1.25,
        "grade_risk.semi_skilled": 0.65,
        "grade_risk.skilled": 0.18,
    },
}


def normal(mean=0, sd=1):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def uniform(least=0, most=1):
    return {"distribution": "uniform", "min": least, "max": most}


def seen(value, sd, outcome="x", **more):
    return {"outcome": outcome, "value": value, "sd": sd} | more


def calibration(targets, **more):
    return {"type": "calibration", "targets": targets, "seed": 1} | more


def fitting(outcomes, priors, targets, top=None, **settings):
    """A scenario whose outcomes are formulas of its priors. A lone formula is the outcome `x`."""
    values = outcomes if isinstance(outcomes, dict) else {"x": outcomes}
    states = [{"name": "here", "initial": 1, "values": values}]
    analysis = calibration(targets, **settings)
    return showing(0, 1, {"states": states}, parameters=priors, analysis=analysis, **top or {})


def slow_fit(draws, seed=1):
    """About a second for each 200 draws, in some 15 sweeps."""
    return slow(1) | {"analysis": calibration([seen(100, 1)], draws=draws, seed=seed)}


def fitted(*arguments, **settings):
    return model_core.run(fitting(*arguments, **settings))


def as_input(table):
    return {"columns": table.columns, "rows": [list(row.values()) for row in table.rows()]}


def assert_recovers(name, results):
    intervals = {
        r["parameter"]: (r["lower"], r["upper"]) for r in results.tables["estimates"].rows()
    }
    assert intervals.keys() == TRUTHS[name].keys()
    for path, (lower, upper) in intervals.items():
        assert lower < TRUTHS[name][path] < upper, (path, lower, upper)
