"""What the model reports, with units."""

from dataclasses import replace

from model_core.models.interface import CURRENCY, Outcome

CADRES = ("doctors", "nurses", "pharmacy_staff")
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
_TOTALS = (
    Outcome("treated_years", "years", "more"),
    Outcome("deaths", "people", "less"),
    Outcome("cost", CURRENCY, "less"),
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
    *_TOTALS,
)

TOTALLED = tuple(outcome.name for outcome in _TOTALS)
UNTOTALLED = {"new_teams": "teams", "teams_lost": "teams", "new_patients": "people"}
TIMELINES = {o.name: str(o.unit) for o in (*_STOCKS, *_TOTALS)} | UNTOTALLED
