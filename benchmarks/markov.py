"""The Markov model in the core: against a peer, against a floor, and as its size grows."""

from functools import partial

import numpy as np

import model_core
from benchmarks import peer, sick_sicker
from benchmarks.timing import ratio, show
from model_core.models.interface import Batch, Want
from model_core.study import prepare

GROWTH = 10


def against_others(form):
    scenario = sick_sicker.scenario(form)
    tables = model_core.run(scenario).tables
    drawn = {path: tables["parameter_draws"][path] for path in sick_sicker.distributions(scenario)}
    strategies = len(sick_sicker.STRATEGIES)
    ours = np.array([tables["draws"][o].reshape(-1, strategies).T for o in ("cost", "qalys")])
    analysis = prepare(scenario).analysis

    def whole():
        model_core.run(scenario)

    def sampling_and_model():
        size = analysis.model.work.batch_size
        for start in range(0, analysis.runs, size):
            values = analysis.sampler.draw(1, range(start, start + size))
            analysis.model.run(Batch(size, values), Want.TIMELINE_SUMS)

    def floor():
        sick_sicker.floor(form, sick_sicker.sample(scenario))

    def theirs():
        peer.run(form, peer.sample(scenario))

    name = f"Sick-Sicker, {form}"
    if form != sick_sicker.TUNNEL:
        few = {path: values[:200] for path, values in drawn.items()}
        np.testing.assert_allclose(peer.run(form, few), ours[..., :200], rtol=1e-9)
        yield ratio(f"{name}: heormodel over the core", theirs, whole, 3, at_least=100)
    np.testing.assert_allclose(sick_sicker.floor(form, drawn), ours, rtol=1e-9)
    most = 3 if form == sick_sicker.TUNNEL else 2
    yield ratio(f"{name}: the core over the floor", whole, floor, 11, at_most=most)
    yield ratio(f"{name}: sampling and model alone", sampling_and_model, floor, 11)


def chain(draws=5000, cycles=60, states=10, strategies=3):
    """An illness of many stages. No two strategies move their cohorts alike."""
    stages = [f"stage_{number}" for number in range(states - 1)]
    values = {"cost": "price", "qalys": 0.8}
    return {
        "model": "markov",
        "parameters": {
            "worsens": {"distribution": "beta", "alpha": 30, "beta": 70},
            "dies": {"distribution": "beta", "alpha": 2, "beta": 198},
            "price": {"distribution": "gamma", "mean": 1000, "sd": 100},
        },
        "structure": {
            "cycles": cycles,
            "discount": {"cost": 0.03, "qalys": 0.03},
            "states": [
                *({"name": stage, "initial": 1, "values": values} for stage in stages),
                {"name": "dead"},
            ],
            "transitions": [
                {"from": stage, "to": to, "probability": chance}
                for stage, following in zip(stages, [*stages[1:], stages[0]], strict=True)
                for to, chance in ((following, "worsens"), ("dead", "dies"))
            ],
        },
        "strategies": [
            {"name": str(number), "parameters": {"dies": f"dies / {number + 1}"}}
            for number in range(strategies)
        ],
        "analysis": {"type": "psa", "draws": draws, "seed": 1},
    }


def growth():
    for size, count in {"draws": 5000, "cycles": 60, "states": 10, "strategies": 3}.items():
        larger, smaller = (partial(model_core.run, chain(**{size: count * n})) for n in (GROWTH, 1))
        larger()
        yield ratio(f"Markov, {GROWTH} times the {size}", larger, smaller, at_most=12)


def measure():
    for form in sick_sicker.FORMS:
        yield from against_others(form)
    yield from growth()


if __name__ == "__main__":
    show(measure())
