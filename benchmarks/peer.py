"""Sick-Sicker in heormodel, built as its quick start builds a model, and run on one core."""

import numpy as np
import pandas as pd
from heormodel.models import CohortSpec, MarkovModel
from heormodel.params import Beta, Gamma, LogNormal, ParameterSet
from heormodel.run import SeedManager, run_psa

from benchmarks import sick_sicker

_TREATMENTS = {f"strategy {i}": given for i, given in enumerate(sick_sicker.STRATEGIES)}


def sample(scenario):
    def prior(d):
        if d["distribution"] == "gamma":
            return Gamma(d["shape"], d.get("scale") or 1 / d["rate"])
        if d["distribution"] == "beta":
            return Beta(d["alpha"], d["beta"])
        return LogNormal(d["meanlog"], d["sdlog"])

    priors = ParameterSet({p: prior(d) for p, d in sick_sicker.distributions(scenario).items()})
    return priors.sample(scenario["analysis"]["draws"], seed=SeedManager(1).generator())


def run(form, drawn):
    """Cost and QALYs. Axes: outcome, strategy, draw."""

    def matrices(p, strategy):
        a, b = _TREATMENTS[strategy]
        rate = p["rate.death"] if form == sick_sicker.CONSTANT else sick_sicker.DEATH_RATES
        ratios = 1, p["hazard_ratio.sick"], p["hazard_ratio.sicker"]
        lives = np.exp(-np.multiply.outer(rate, ratios))
        onset, recovery = -np.expm1(-p["rate.onset"]), -np.expm1(-p["rate.recovery"])
        worsening = -np.expm1(-p["rate.progression"] * (p["hazard_ratio.treatment_b"] if b else 1))
        if_alive = [[1 - onset, onset, 0], [recovery, 1 - recovery - worsening, worsening]]
        moves = np.zeros((*np.shape(rate), 4, 4))
        moves[..., :3, :3] = lives[..., None] * [*if_alive, [0, 0, 1]]
        moves[..., :3, 3], moves[..., 3, 3] = 1 - lives, 1
        treatment = a * p["cost.treatment_a"] + b * p["cost.treatment_b"]
        costs = p["cost.healthy"], p["cost.sick"] + treatment, p["cost.sicker"] + treatment, 0
        when_sick = p["utility.treatment_a" if a else "utility.sick"]
        utilities = p["utility.healthy"], when_sick, p["utility.sicker"], 0
        return CohortSpec(moves, np.array(costs), np.array(utilities))

    model = MarkovModel(
        states=("healthy", "sick", "sicker", "dead"),
        interventions=tuple(_TREATMENTS),
        transitions_and_rewards=matrices,
        n_cycles=sick_sicker.CYCLES,
        cycle_correction="half_cycle",
    )
    draws = pd.DataFrame(drawn).rename_axis("iteration")
    outcomes = run_psa(model, draws, sequential=True, progress=False).outcomes
    return np.array([outcomes.costs_wide().T, outcomes.effects_wide().T])
