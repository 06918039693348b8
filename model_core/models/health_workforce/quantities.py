"""What the model reads, and what it gives."""

from dataclasses import replace

from model_core import limits
from model_core.models.checks import AMOUNT, PROBABILITY, SHARE, Range
from model_core.models.interface import Input, Outcome

CADRES = ("doctors", "nurses", "pharmacy_staff")
UNIT_COSTS = ("unit_cost.training", "unit_cost.team", "unit_cost.treatment")

_RISK = "probability a year"
_MONEY = "the scenario's currency"
_AT_LEAST_ONE = Range(1, rule=f"It must lie between 1 and {limits.MAGNITUDE:g}.")

INPUTS = (
    Input("initial_teams", "teams", "Care teams at time 0.", AMOUNT),
    Input("initial_team_prevalence", "share", "Teams with HIV at time 0.", SHARE),
    Input("initial_team_need", "share", "Of teams with HIV at time 0, those who need ART.", SHARE),
    Input("inflow", "teams a year", "New teams, all free of HIV.", AMOUNT),
    Input("emigration", _RISK, "The chance that a team emigrates.", PROBABILITY),
    Input(
        "work_lifetime",
        "years",
        "Each year, one in this many teams who need no ART dies or retires.",
        _AT_LEAST_ONE,
    ),
    Input("hiv_incidence", _RISK, "The chance that a healthy team is infected.", PROBABILITY),
    Input("team_art_coverage", "share", "Of teams who need ART, those who get it.", SHARE),
    Input(
        "team_treated_mortality",
        _RISK,
        "The mortality of teams on ART.",
        PROBABILITY,
        default="treated_mortality",
    ),
    Input(
        "team_untreated_mortality",
        _RISK,
        "The mortality of teams who need ART and lack it.",
        PROBABILITY,
        default="untreated_mortality",
    ),
    Input("initial_patients", "people", "All who need ART at time 0, treated or not.", AMOUNT),
    Input("new_infections", "people a year", "New HIV infections in the population.", AMOUNT),
    Input("general_mortality", _RISK, "Mortality from infection to needing ART.", PROBABILITY),
    Input("treated_mortality", _RISK, "The mortality of patients on ART.", PROBABILITY),
    Input("untreated_mortality", _RISK, "The mortality of patients who lack ART.", PROBABILITY),
    Input("patients_per_team", "people", "The patients that one team can treat.", _AT_LEAST_ONE),
    Input("target_coverage", "share", "The coverage that need is reckoned for.", SHARE, default=1),
    *(
        Input(
            f"staff_per_team.{cadre}",
            "people",
            f"The {cadre.replace('_', ' ')} in one team.",
            AMOUNT,
            optional=True,
        )
        for cadre in CADRES
    ),
    Input("unit_cost.training", _MONEY, "The cost of one new team.", AMOUNT, optional=True),
    Input("unit_cost.team", _MONEY, "The cost of a team for a year.", AMOUNT, optional=True),
    Input("unit_cost.treatment", _MONEY, "The cost of a year of ART.", AMOUNT, optional=True),
    Input(
        "discount_rate",
        "share a year",
        "Discounts the totals of cost, deaths and treated years.",
        Range(0, 1, "A discount rate must lie between 0 and 1: write 0.03 for 3%."),
        default=0,
    ),
)

STEADY = "steady_state_"

_NO_PATIENTS = "Capacity has no value where nobody needs ART."
_UNSETTLED = (
    "There is no steady state where a group has no way out, as with a mortality of 0, or where "
    "the level that it reaches depends on where it starts."
)
_STOCKS = (
    Outcome("teams", "teams", "more"),
    Outcome("healthy_teams", "teams", "more"),
    Outcome("infected_teams", "teams", "less"),
    Outcome("patients", "people"),
    Outcome("coverage", "share", "more"),
    Outcome("capacity", "places for each patient", "more", optional=True, why_null=_NO_PATIENTS),
    Outcome("teams_needed", "teams", "less"),
    Outcome("teams_needed_without_feedback", "teams", "less"),
    *(Outcome(f"{cadre}_needed", "people", "less") for cadre in CADRES),
)
OUTCOMES = (
    *_STOCKS,
    *(
        replace(
            stock,
            name=STEADY + stock.name,
            optional=True,
            why_null=f"{_UNSETTLED} {stock.why_null}".strip(),
        )
        for stock in _STOCKS
    ),
    Outcome("treated_years", "years", "more"),
    Outcome("deaths", "people", "less"),
    Outcome("cost", _MONEY, "less"),
)
