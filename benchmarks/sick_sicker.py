"""Three forms of the Sick-Sicker model, as scenarios and as NumPy written for that one model."""

import copy
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

EXAMPLE = YAML(typ="safe").load(Path(__file__).parents[1] / "examples" / "sick-sicker.yaml")
CYCLES = EXAMPLE["structure"]["cycles"]
STRATEGIES = [(0, 0), (1, 0), (0, 1), (1, 1)]  # whether each gives treatment A, and B
CONSTANT, BY_AGE, TUNNEL = FORMS = "constant rates", "mortality by age", "75-step tunnel"

_STEPS = np.arange(CYCLES)
DEATH_RATES = 0.0008 * np.exp(0.08 * _STEPS)  # an assumed Gompertz curve, from age 25
_PROGRESSION_RATES = (0.08 * (_STEPS + 1)) ** 1.1 - (0.08 * _STEPS) ** 1.1
_WEIGHTS = 1.03 ** -np.arange(CYCLES + 1.0) * [0.5, *[1] * (CYCLES - 1), 0.5]


def scenario(form=CONSTANT, draws=10_000):
    """The tunnel has mortality by age too."""
    written = copy.deepcopy(EXAMPLE)
    written["analysis"]["draws"] = draws
    rates = written["parameters"]["rate"]
    if form != CONSTANT:
        rows = [[25 + cycle, rate] for cycle, rate in enumerate(DEATH_RATES.tolist())]
        written["tables"] = {"life": {"columns": ["age", "rate"], "rows": rows}}
        rates["death"] = "lookup(life.rate, 25 + time)"
    if form == TUNNEL:
        rates["progression"] = "(0.08 * (state_cycle + 1)) ** 1.1 - (0.08 * state_cycle) ** 1.1"
    return written


def distributions(written):
    return {
        f"{group}.{name}": member
        for group, members in written["parameters"].items()
        for name, member in members.items()
        if isinstance(member, dict)
    }


def sample(written):
    generator, draws = np.random.default_rng(1), written["analysis"]["draws"]
    drawn = {}
    for path, d in distributions(written).items():
        if d["distribution"] == "gamma":
            drawn[path] = generator.gamma(d["shape"], d.get("scale") or 1 / d["rate"], draws)
        elif d["distribution"] == "beta":
            drawn[path] = generator.beta(d["alpha"], d["beta"], draws)
        else:
            drawn[path] = generator.lognormal(d["meanlog"], d["sdlog"], draws)
    return drawn


def floor(form, drawn):
    """Cost and QALYs. Axes: outcome, strategy, draw. It checks nothing, and keeps no timeline."""
    years_in_states, block = {
        CONSTANT: (_constant, 5000),
        BY_AGE: (_by_age, 5000),
        TUNNEL: (_tunnel, 1000),
    }[form]
    draws = len(drawn["rate.onset"])
    results = np.empty((2, len(STRATEGIES), draws))
    for start in range(0, draws, block):
        rows = slice(start, start + block)
        p = {path: values[rows] for path, values in drawn.items()}
        years = years_in_states(p)
        for strategy, (a, b) in enumerate(STRATEGIES):
            healthy, sick, sicker = years[:, b]
            treatment = a * p["cost.treatment_a"] + b * p["cost.treatment_b"]
            results[0, strategy, rows] = (
                healthy * p["cost.healthy"]
                + sick * (p["cost.sick"] + treatment)
                + sicker * (p["cost.sicker"] + treatment)
            )
            results[1, strategy, rows] = (
                healthy * p["utility.healthy"]
                + sick * p["utility.treatment_a" if a else "utility.sick"]
                + sicker * p["utility.sicker"]
            )
    return results


# Each of these gives discounted years. Axes: state, whether treatment B is given, draw.


def _constant(p):
    onset, recovery, slowing, years = _start(p)
    lives = [np.exp(-p["rate.death"] * ratio) for ratio in _ratios(p)]
    onset, recovery = lives[0] * onset, lives[1] * recovery
    for b, worsening in enumerate(lives[1] * -np.expm1(-p["rate.progression"] * slowing)):
        stays = lives[0] - onset, lives[1] - recovery - worsening, lives[2]
        healthy, sick, sicker = 1, 0, 0
        for weight in _WEIGHTS[1:]:
            healthy, sick, sicker = (
                healthy * stays[0] + sick * recovery,
                sick * stays[1] + healthy * onset,
                sicker * stays[2] + sick * worsening,
            )
            _count(years[:, b], weight, healthy, sick, sicker)
    return years


def _by_age(p):
    onset, recovery, slowing, years = _start(p)
    worsening = -np.expm1(-p["rate.progression"] * slowing)
    stays_healthy, stays_sick = 1 - onset, 1 - recovery - worsening
    healthy, sick, sicker = 1, 0, 0
    for rate, weight in zip(DEATH_RATES, _WEIGHTS[1:], strict=True):
        lives = [np.exp(-rate * ratio) for ratio in _ratios(p)]
        healthy, sick, sicker = healthy * lives[0], sick * lives[1], sicker * lives[2]
        healthy, sick, sicker = (
            healthy * stays_healthy + sick * recovery,
            sick * stays_sick + healthy * onset,
            sicker + sick * worsening,
        )
        _count(years, weight, healthy, sick, sicker)
    return years


def _tunnel(p):
    """Row c of `entered` is who fell sick in cycle c, over the chance of surviving that long.

    What is left of them after k cycles is the same multiple for every c, so nothing is shifted.
    """
    onset, recovery, slowing, years = _start(p)
    lives = [np.exp(-DEATH_RATES[:, None] * ratio) for ratio in _ratios(p)]
    survived = lives[1].cumprod(axis=0)
    for b, ratio in enumerate(slowing):
        worsening = -np.expm1(-_PROGRESSION_RATES[:, None] * ratio)
        left = np.ones_like(worsening)
        np.cumprod(1 - recovery - worsening[:-1], axis=0, out=left[1:])
        left, worsened = left[::-1], (left * worsening)[::-1]
        entered = np.empty_like(left)
        healthy, sick, sicker = 1, 0, 0
        for c, weight in enumerate(_WEIGHTS[1:]):
            alive = healthy * lives[0][c]
            entered[c] = alive * onset / survived[c]
            healthy = alive * (1 - onset) + sick * lives[1][c] * recovery
            worse = np.einsum("kn,kn->n", entered[:c], worsened[CYCLES - c :])
            sicker = sicker * lives[2][c] + survived[c] * worse
            sick = survived[c] * np.einsum("kn,kn->n", entered[: c + 1], left[CYCLES - c - 1 :])
            _count(years[:, b], weight, healthy, sick, sicker)
    return years


def _start(p):
    ratio = p["hazard_ratio.treatment_b"]
    years = np.zeros((3, 2, len(ratio)))
    years[0] = _WEIGHTS[0]
    slowing = np.array([np.ones_like(ratio), ratio])
    return -np.expm1(-p["rate.onset"]), -np.expm1(-p["rate.recovery"]), slowing, years


def _ratios(p):
    return 1, p["hazard_ratio.sick"], p["hazard_ratio.sicker"]


def _count(years, weight, *occupancies):
    for total, occupancy in zip(years, occupancies, strict=True):
        total += weight * occupancy
