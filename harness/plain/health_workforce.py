"""The health-workforce model in plain Python, for one parameter set. It shares no code with it."""

from types import SimpleNamespace


def project(inputs_in, years, latency, feedback=True, linked=False, same_year=True):
    """Each year's stocks, and the totals. `inputs_in(year)` gives that year's inputs."""
    p = inputs_in(0)
    positive = p.initial_teams * p.initial_team_prevalence
    healthy, in_need = p.initial_teams - positive, positive * p.initial_team_need
    latent = [(positive - in_need) / latency] * latency
    patients = at_target = unaided = p.initial_patients
    totals = {"treated_years": 0, "deaths": 0, "cost": 0}
    weight = 1
    timeline = []
    for year in range(years + 1):
        p = inputs_in(year)
        teams = healthy + sum(latent) + in_need
        timeline.append(_stocks(p, healthy, teams, patients, at_target, unaided))
        if year == years:
            break
        share = timeline[-1]["coverage"] if linked else p.team_art_coverage
        stay = 1 - 1 / p.work_lifetime - p.emigration
        in_need = (
            stay * latent[-1]
            + (1 - p.team_treated_mortality - p.emigration) * share * in_need
            + (1 - p.team_untreated_mortality - p.emigration) * (1 - share) * in_need
        )
        latent = [p.hiv_incidence * stay * healthy] + [stay * cohort for cohort in latent[:-1]]
        healthy = p.inflow + (1 - p.hiv_incidence) * stay * healthy
        serving = healthy + sum(latent) + in_need if same_year else teams

        arrivals = inputs_in(year + 1 - latency).new_infections
        for earlier in range(year + 1 - latency, year + 1):
            arrivals *= 1 - inputs_in(earlier).general_mortality
        on, off = p.treated_mortality if feedback else p.untreated_mortality, p.untreated_mortality
        treated = min(p.patients_per_team * serving, patients)
        survivors = (1 - on) * treated + (1 - off) * (patients - treated)
        cost = p.training * p.inflow + p.team * serving + p.treatment * treated
        totals["treated_years"] += weight * treated
        totals["deaths"] += weight * (patients - survivors)
        totals["cost"] += weight * cost
        weight /= 1 + p.discount_rate
        patients = arrivals + survivors
        reached = p.target_coverage * at_target
        at_target = arrivals + (1 - on) * reached + (1 - off) * (at_target - reached)
        unaided = arrivals + (1 - off) * unaided
    return timeline, totals


def settle(p, latency):
    """Section IV's formulas, for a fixed coverage of teams."""
    leave = 1 / p.work_lifetime + p.emigration
    healthy = p.inflow / (leave + p.hiv_incidence * (1 - leave))
    share, on, off = p.team_art_coverage, p.treated_mortality, p.untreated_mortality
    lasting = share * (1 - p.team_treated_mortality - p.emigration) + (1 - share) * (
        1 - p.team_untreated_mortality - p.emigration
    )
    years = sum((1 - leave) ** k for k in range(latency)) + (1 - leave) ** latency / (1 - lasting)
    teams = healthy * (1 + p.hiv_incidence * (1 - leave) * years)
    arrivals = p.new_infections * (1 - p.general_mortality) ** latency
    places = p.patients_per_team * teams
    patients = (arrivals + places * (off - on)) / off if places <= arrivals / on else arrivals / on
    at_target = arrivals / (p.target_coverage * on + (1 - p.target_coverage) * off)
    stocks = _stocks(p, healthy, teams, patients, at_target, arrivals / off)
    return {f"steady_state_{name}": level for name, level in stocks.items()}


def flat(parameters):
    """A scenario's numbers, with the members of groups by their own names."""
    groups = parameters["staff_per_team"] | parameters["unit_cost"]
    return SimpleNamespace(**parameters, **groups)


def _stocks(p, healthy, teams, patients, at_target, unaided):
    capacity = p.patients_per_team * teams / patients
    needed = p.target_coverage * at_target / p.patients_per_team
    return {
        "teams": teams,
        "healthy_teams": healthy,
        "infected_teams": teams - healthy,
        "patients": patients,
        "coverage": min(capacity, 1),
        "capacity": capacity,
        "teams_needed": needed,
        "teams_needed_without_feedback": p.target_coverage * unaided / p.patients_per_team,
        "doctors_needed": needed * p.doctors,
        "nurses_needed": needed * p.nurses,
        "pharmacy_staff_needed": needed * p.pharmacy_staff,
    }
