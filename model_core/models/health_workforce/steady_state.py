"""The levels at which teams and patients settle, in closed form: section IV of the paper.

A level is NaN where there is none, or more than one.
"""

import numpy as np

from model_core.arrays import Floats
from model_core.models.health_workforce.rates import Rates
from model_core.models.health_workforce.stocks import Stocks, Teams, mixed

# A mortality of 0 on ART makes full coverage a false root, so the search stops just short of it.
_ALMOST_ALL = 1 - 1e-10


def steady_state(rates: Rates, latency_years: int) -> Stocks:
    staying = 1 - rates.working_exit
    healthy = rates.inflow / (rates.working_exit + rates.hiv_incidence * staying)
    latent = [rates.hiv_incidence * staying * healthy]
    for _ in range(latency_years):
        latent.append(latent[-1] * staying)
    newly_in_need = latent.pop()

    share_treated = rates.team_art_coverage
    if share_treated is None:
        share_treated = _shared_coverage(sum(latent, start=healthy), newly_in_need, rates)
    exit_in_need = mixed(share_treated, rates.treated_exit, rates.untreated_exit)
    teams = Teams(healthy, latent, _level(newly_in_need, exit_in_need))

    at_target = mixed(rates.target_coverage, rates.treated_mortality, rates.untreated_mortality)
    return Stocks(
        teams,
        _patients(teams.total * rates.patients_per_team, rates),
        _level(rates.new_patients, at_target),
        _level(rates.new_patients, rates.untreated_mortality),
    )


def _level(arrivals: Floats, share_leaving: Floats) -> Floats:
    return np.where(share_leaving > 0, arrivals / share_leaving, np.nan)


def _patients(places: Floats, rates: Rates) -> Floats:
    """The number at which deaths equal new patients."""
    excess = rates.new_patients - places * rates.treated_mortality
    all_treated = _level(rates.new_patients, rates.treated_mortality)
    some_untreated = places + _level(excess, rates.untreated_mortality)
    # With no arrivals and no deaths on ART, any number that the teams can treat would last.
    any_would_last = (rates.treated_mortality == 0) & (excess == 0) & (places > 0)
    return np.where((excess < 0) | any_would_last, all_treated, some_untreated)


def _shared_coverage(working: Floats, newly_in_need: Floats, rates: Rates) -> Floats:
    """The coverage c that teams and patients share, which the paper does not derive.

    Teams settle at working + newly_in_need / exit(c), and patients at new_patients / mortality(c).
    Both divisors are linear in c. So places less those treated, times both, is a quadratic in c:
    coverage rises where it is positive, and falls where it is negative.
    """
    scale = rates.patients_per_team * (working + newly_in_need) + rates.new_patients
    scale = np.where(scale > 0, scale, 1)
    places, arrivals = rates.patients_per_team / scale, rates.new_patients / scale
    exit_0, exit_slope = rates.untreated_exit, rates.treated_exit - rates.untreated_exit
    death_0 = rates.untreated_mortality
    death_slope = rates.treated_mortality - death_0
    supply_0 = places * (working * exit_0 + newly_in_need)
    supply_slope = places * working * exit_slope

    square = supply_slope * death_slope - arrivals * exit_slope
    linear = supply_0 * death_slope + supply_slope * death_0 - arrivals * exit_0
    constant = supply_0 * death_0
    discriminant = linear**2 - 4 * square * constant
    root = np.sqrt(np.maximum(discriminant, 0))
    # Of the two ways to write the root at which it falls, the one that cancels no digits.
    falling = np.where(linear < 0, 2 * constant / (root - linear), -(linear + root) / (2 * square))

    reaches_all = (square * _ALMOST_ALL + linear) * _ALMOST_ALL + constant >= 0
    dips = (discriminant > 0) & (linear < 0) & (-linear < 2 * square * _ALMOST_ALL)
    return np.where(reaches_all, np.where(dips, np.nan, 1), falling)
