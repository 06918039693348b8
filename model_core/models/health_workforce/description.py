"""The health-workforce model's inputs."""

from model_core import limits
from model_core.models.checks import AMOUNT, DISCOUNT_RATE, PROBABILITY, SHARE, between
from model_core.models.health_workforce.quantities import CADRES, OUTCOMES, TIMELINES
from model_core.models.health_workforce.structure import HealthWorkforceStructure
from model_core.models.interface import CURRENCY, Description, Input

UNIT_COSTS = ("unit_cost.training", "unit_cost.team", "unit_cost.treatment")

_RISK = "probability a year"
_AT_LEAST_ONE = between(1, limits.MAGNITUDE)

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
    Input("unit_cost.training", CURRENCY, "The cost of one new team.", AMOUNT, optional=True),
    Input("unit_cost.team", CURRENCY, "The cost of a team for a year.", AMOUNT, optional=True),
    Input("unit_cost.treatment", CURRENCY, "The cost of a year of ART.", AMOUNT, optional=True),
    Input(
        "discount_rate",
        "share a year",
        "Discounts the totals of cost, deaths and treated years.",
        DISCOUNT_RATE,
        default=0,
    ),
)
INITIAL = tuple(wanted.path for wanted in INPUTS if wanted.path.startswith("initial_"))
# Today's new patients were infected before time 0, so these are read further back.
LAGGED = ("new_infections", "general_mortality")

DESCRIPTION = Description(
    name="health_workforce",
    summary="The care teams that antiretroviral therapy (ART) needs, given that treatment "
    "keeps patients alive and so raises future need. Outcomes are of the final year and the "
    "steady state, but for the totals of treated years, deaths and cost.",
    structure=HealthWorkforceStructure,
    clock=(),
    inputs=INPUTS,
    outcomes=OUTCOMES,
    cost="cost",
    effect="deaths",
    timelines=TIMELINES,
)
