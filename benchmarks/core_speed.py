"""The Sick-Sicker PSA in the core, against NumPy written for that one model."""

import statistics
import time
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

import model_core

SCENARIO = YAML(typ="safe").load(Path(__file__).parents[1] / "examples" / "sick-sicker.yaml")
DRAWS = SCENARIO["analysis"]["draws"]
CYCLES = SCENARIO["structure"]["cycles"]
BLOCK = 5000
REPEATS = 21
TARGET = 5


def sample(draws):
    generator = np.random.default_rng(1)
    drawn = {}
    for group, members in SCENARIO["parameters"].items():
        for name, d in members.items():
            if not isinstance(d, dict):
                continue
            if d["distribution"] == "gamma":
                values = generator.gamma(d["shape"], d.get("scale") or 1 / d["rate"], draws)
            elif d["distribution"] == "beta":
                values = generator.beta(d["alpha"], d["beta"], draws)
            else:
                values = generator.lognormal(d["meanlog"], d["sdlog"], draws)
            drawn[f"{group}.{name}"] = values
    return drawn


def years_in_states(p, progression):
    """Discounted years healthy, sick and sicker, with the half-cycle correction."""
    ratios = 1, p["hazard_ratio.sick"], p["hazard_ratio.sicker"]
    lives = [np.exp(-p["rate.death"] * ratio) for ratio in ratios]
    onset = lives[0] * -np.expm1(-p["rate.onset"])
    recovery = lives[1] * -np.expm1(-p["rate.recovery"])
    worsening = lives[1] * -np.expm1(-progression)
    stays = lives[0] - onset, lives[1] - recovery - worsening, lives[2]
    healthy, sick, sicker = np.ones_like(onset), np.zeros_like(onset), np.zeros_like(onset)
    years = [healthy / 2, sick.copy(), sicker.copy()]
    for boundary in range(1, CYCLES + 1):
        healthy, sick, sicker = (
            healthy * stays[0] + sick * recovery,
            sick * stays[1] + healthy * onset,
            sicker * stays[2] + sick * worsening,
        )
        weight = 1.03**-boundary / (2 if boundary == CYCLES else 1)
        for total, occupancy in zip(years, (healthy, sick, sicker), strict=True):
            total += weight * occupancy
    return years


def by_hand(drawn):
    """Cost and QALYs. Axes: outcome, strategy, draw."""
    results = np.empty((2, 4, DRAWS))
    for start in range(0, DRAWS, BLOCK):
        rows = slice(start, start + BLOCK)
        p = {path: values[rows] for path, values in drawn.items()}
        slowings = 1, p["hazard_ratio.treatment_b"]
        years = [years_in_states(p, p["rate.progression"] * slowing) for slowing in slowings]
        for strategy, (a, b) in enumerate([(0, 0), (1, 0), (0, 1), (1, 1)]):
            healthy, sick, sicker = years[b]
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


def check_answers_agree():
    tables = model_core.run(SCENARIO).tables
    drawn = tables["parameter_draws"]
    expected = by_hand({path: drawn[path] for path in drawn.columns})
    for outcome, values in zip(("cost", "qalys"), expected, strict=True):
        np.testing.assert_allclose(tables["draws"][outcome], values.T.ravel(), rtol=1e-9)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main():
    check_answers_agree()
    pairs = [
        (seconds(lambda: model_core.run(SCENARIO)), seconds(lambda: by_hand(sample(DRAWS))))
        for _ in range(REPEATS)
    ]
    core, floor = (statistics.median(times) for times in zip(*pairs, strict=True))
    ratios = sorted(ours / theirs for ours, theirs in pairs)
    ratio = statistics.median(ratios)
    print(
        f"Sick-Sicker PSA, {DRAWS:,} draws: core {core * 1000:.0f} ms, "
        f"NumPy {floor * 1000:.0f} ms, "
        f"ratio {ratio:.1f} ({ratios[0]:.1f} to {ratios[-1]:.1f} over {REPEATS} pairs). "
        f"Target {TARGET}: {'met' if ratio <= TARGET else 'MISSED'}"
    )


if __name__ == "__main__":
    main()
