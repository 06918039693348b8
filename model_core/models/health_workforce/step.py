"""The yearly equations: section III of the paper."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.health_workforce.rates import Rates
from model_core.models.health_workforce.stocks import Stocks, Teams, coverage, mixed


def opening(initial: Mapping[str, Floats], latency_years: int) -> Stocks:
    """Teams with HIV who need no ART yet are spread evenly over the years of latency."""
    teams, patients = initial["initial_teams"], initial["initial_patients"]
    infected = teams * initial["initial_team_prevalence"]
    in_need = infected * initial["initial_team_need"]
    latent = [(infected - in_need) / latency_years] * latency_years
    return Stocks(Teams(teams - infected, latent, in_need), patients, patients, patients)


def team_coverage(stocks: Stocks, rates: Rates) -> Floats:
    if rates.team_art_coverage is None:
        return coverage(stocks.teams.total * rates.patients_per_team, stocks.patients)
    return rates.team_art_coverage


def advance(stocks: Stocks, rates: Rates, *, same_year: bool) -> tuple[Stocks, dict[str, Floats]]:
    """One year: the stocks at its end, and its flows."""
    teams, teams_lost = _advance_teams(stocks.teams, team_coverage(stocks, rates), rates)
    serving = teams.total if same_year else stocks.teams.total
    treated = np.minimum(serving * rates.patients_per_team, stocks.patients)
    untreated = stocks.patients - treated
    deaths = treated * rates.treated_mortality + untreated * rates.untreated_mortality
    at_target = mixed(rates.target_coverage, rates.treated_mortality, rates.untreated_mortality)
    closing = Stocks(
        teams,
        # Rounding could take the survivors of a mortality of 1 just below 0.
        np.maximum(stocks.patients - deaths, 0) + rates.new_patients,
        stocks.patients_at_target * (1 - at_target) + rates.new_patients,
        stocks.patients_without_feedback * (1 - rates.untreated_mortality) + rates.new_patients,
    )

    flows = {
        "new_teams": rates.inflow,
        "teams_lost": teams_lost,
        "new_patients": rates.new_patients,
        "treated_years": treated,
        "deaths": deaths,
    }
    bought = {
        "unit_cost.training": rates.inflow,
        "unit_cost.team": serving,
        "unit_cost.treatment": treated,
    }
    if costs := [price * bought[path] for path, price in rates.unit_costs.items()]:
        flows["cost"] = sum(costs[1:], start=costs[0])
    return closing, flows


def _advance_teams(teams: Teams, share_treated: Floats, rates: Rates) -> tuple[Teams, Floats]:
    """The teams a year on, and how many died, retired or emigrated."""
    staying = 1 - rates.working_exit
    exit_in_need = mixed(share_treated, rates.treated_exit, rates.untreated_exit)
    healthy = teams.healthy * staying
    infected = healthy * rates.hiv_incidence
    *latent, newly_in_need = (cohort * staying for cohort in teams.latent)
    lost_in_need = teams.in_need * exit_in_need
    closing = Teams(
        healthy - infected + rates.inflow,
        [infected, *latent],
        teams.in_need - lost_in_need + newly_in_need,
    )
    return closing, (teams.healthy + teams.all_latent) * rates.working_exit + lost_in_need
