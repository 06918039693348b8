"""What the model reports, with units."""

from collections.abc import Collection, Iterable

from model_core.arrays import Floats
from model_core.models.interface import Outcome


class Stocks:
    """People as a year opens."""

    workforce: Floats
    hiv_positive: Floats
    on_art: Floats
    eligible: Floats
    eligible_in_care: Floats
    diagnosed: Floats


class Flows:
    """What a quarter adds. The costs come first, and then the rest of the money."""

    cost_inpatient: Floats
    cost_outpatient: Floats
    cost_absence: Floats
    cost_benefits: Floats
    cost_replacement: Floats
    cost_art: Floats
    cost_dependant_art: Floats
    cost_programme: Floats
    payroll: Floats
    days_absent: Floats
    hiv_positive_years: Floats
    hiv_positive_deaths: Floats
    infections: Floats
    deaths: Floats
    disabilities: Floats
    other_separations: Floats
    retirements: Floats
    retrenchments: Floats
    recruits: Floats
    years_short_of_target: Floats


STOCKS, FLOWS = tuple(Stocks.__annotations__), tuple(Flows.__annotations__)
COST_PARTS = tuple(name for name in FLOWS if name.startswith("cost_"))
COSTS = ("cost", *COST_PARTS)

STOCK_RATIOS = {
    "prevalence": ("hiv_positive", "workforce"),
    "art_coverage": ("on_art", "eligible"),
    "art_coverage_in_care": ("on_art", "eligible_in_care"),
    "diagnosed_share": ("diagnosed", "hiv_positive"),
    "art_coverage_of_diagnosed": ("on_art", "diagnosed"),
    "art_coverage_of_hiv_positive": ("on_art", "hiv_positive"),
}
_PER_YEAR = {f"{cost}_per_hiv_positive_year": (cost, "hiv_positive_years") for cost in COSTS}
_OF_PAYROLL = {f"{cost}_share_of_payroll": (cost, "payroll") for cost in COSTS}
OUTCOME_RATIOS = _PER_YEAR | _OF_PAYROLL
FLOW_RATIOS = {name: parts for name, parts in OUTCOME_RATIOS.items() if parts[0] == "cost"}

# These come last among the timelines, and are not in the breakdown.
CASCADE_SERIES = (
    *("diagnosed", "diagnosed_share"),
    *("art_coverage_of_diagnosed", "art_coverage_of_hiv_positive"),
)
STOCK_SERIES = tuple(name for name in (*STOCKS, *STOCK_RATIOS) if name not in CASCADE_SERIES)
FLOW_SERIES = ("cost", *FLOWS, *FLOW_RATIOS)

_CURRENCY = "input currency / exchange_rate"
_UNITS = {
    **dict.fromkeys((*STOCKS, *FLOWS), "people"),
    **dict.fromkeys((*COSTS, "payroll"), _CURRENCY),
    **dict.fromkeys((*STOCK_RATIOS, *_OF_PAYROLL), "share"),
    **dict.fromkeys(_PER_YEAR, f"{_CURRENCY}, a person-year"),
    "days_absent": "days",
    **dict.fromkeys(("hiv_positive_years", "years_short_of_target"), "person-years"),
}
_CHIEF = (
    *("workforce", "prevalence", "infections", "on_art", "art_coverage", "days_absent"),
    "cost_share_of_payroll",
)
TIMELINES = {name: _UNITS[name] for name in (*_CHIEF, *STOCK_SERIES, *FLOW_SERIES, *CASCADE_SERIES)}

OUTCOMES = (
    *(Outcome(name, _UNITS[name], "less") for name in COSTS),
    *(Outcome(name, _UNITS[name]) for name in ("payroll", "hiv_positive_years")),
    Outcome("hiv_positive_deaths", "people", "less"),
    *(
        Outcome(name, _UNITS[name], "less", optional=True, why_null=why_null)
        for names, why_null in ((_PER_YEAR, "Nobody has HIV."), (_OF_PAYROLL, "The payroll is 0."))
        for name in names
    ),
)


def without(absent: Collection[str], names: Iterable[str]) -> list[str]:
    """Leaves out the flows that a scenario has no inputs for, and their ratios."""
    return [name for name in names if OUTCOME_RATIOS.get(name, (name,))[0] not in absent]
