"""Teams and patients at one time, and what is reported of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model_core import limits
from model_core.arrays import Floats
from model_core.models.health_workforce.rates import Rates


@dataclass(frozen=True)
class Teams:
    """Axes, here and below: strategy, draw."""

    healthy: Floats
    latent: list[Floats]  # by whole years since infection
    in_need: Floats  # of ART

    @cached_property
    def all_latent(self) -> Floats:
        return sum(self.latent[1:], start=self.latent[0])

    @cached_property
    def infected(self) -> Floats:
        return self.all_latent + self.in_need

    @cached_property
    def total(self) -> Floats:
        return self.healthy + self.infected


@dataclass(frozen=True)
class Stocks:
    teams: Teams
    patients: Floats
    # The patients there would be if the target share of them were treated in every year.
    patients_at_target: Floats
    patients_without_feedback: Floats


def coverage(places: Floats, patients: Floats) -> Floats:
    """It is 1 where there are no patients, since nobody then goes without."""
    return np.where(patients == 0, 1, np.minimum(places / patients, 1))


def mixed(share_treated: Floats, treated: Floats, untreated: Floats) -> Floats:
    """A risk over a group of whom some are treated."""
    return share_treated * treated + (1 - share_treated) * untreated


def reported(stocks: Stocks, rates: Rates) -> dict[str, Floats]:
    teams = stocks.teams
    places = teams.total * rates.patients_per_team
    capacity = places / stocks.patients
    teams_per_patient = rates.target_coverage / rates.patients_per_team
    needed = stocks.patients_at_target * teams_per_patient
    if capacity.max() <= limits.MAGNITUDE:
        covered = np.minimum(capacity, 1)
    else:
        covered = coverage(places, stocks.patients)
        capacity = np.where(capacity <= limits.MAGNITUDE, capacity, np.nan)
    return {
        "teams": teams.total,
        "healthy_teams": teams.healthy,
        "infected_teams": teams.infected,
        "patients": stocks.patients,
        "coverage": covered,
        "capacity": capacity,
        "teams_needed": needed,
        "teams_needed_without_feedback": stocks.patients_without_feedback * teams_per_patient,
        **{f"{cadre}_needed": needed * people for cadre, people in rates.staff_per_team.items()},
    }
