"""How often a calibration's intervals hold the values that its data were simulated from."""

import numpy as np

import model_core

INTERVAL = 0.9
_YEARS, _SURVEYED = (2, 5, 10), 300
_SCENARIO = {
    "model": "markov",
    "parameters": {
        "onset": {"distribution": "beta", "alpha": 2, "beta": 18},
        "fatality": {"distribution": "beta", "alpha": 2, "beta": 8},
    },
    "structure": {
        "cycles": 10,
        "states": [
            {"name": "well", "initial": 1, "values": {"life_years": 1}},
            {"name": "sick", "values": {"life_years": 1}},
            {"name": "dead"},
        ],
        "transitions": [
            {"from": "well", "to": "sick", "probability": "onset"},
            {"from": "sick", "to": "dead", "probability": "fatality"},
        ],
    },
}


def _prevalence(onset, fatality, years):
    well, sick = 1, 0
    for _ in range(years):
        well, sick = well * (1 - onset), sick * (1 - fatality) + well * onset
    return sick / (well + sick)


def coverage(data_sets, draws):
    """By parameter. Each data set has its own truth, which is drawn from the priors."""
    generator = np.random.default_rng(1)
    held = {"onset": 0, "fatality": 0}
    share = {
        "outcome": "occupancy",
        "where": {"state": "sick"},
        "among": {"state": ["well", "sick"]},
    }
    for seed in range(data_sets):
        truth = {"onset": generator.beta(2, 18), "fatality": generator.beta(2, 8)}
        events = generator.binomial(_SURVEYED, [_prevalence(**truth, years=n) for n in _YEARS])
        targets = [
            share | {"time": year, "events": count, "trials": _SURVEYED}
            for year, count in zip(_YEARS, events, strict=True)
        ]
        settings = {"targets": targets, "draws": draws, "seed": seed, "interval": INTERVAL}
        results = model_core.run(_SCENARIO | {"analysis": {"type": "calibration"} | settings})
        for row in results.tables["estimates"].rows():
            held[row["parameter"]] += row["lower"] <= truth[row["parameter"]] <= row["upper"]
    return {path: count / data_sets for path, count in held.items()}
