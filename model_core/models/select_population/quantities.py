"""What the model reports, with units. A name with no `former` in it is of members alone."""

from model_core.models.interface import CURRENCY, Outcome
from model_core.models.select_population.structure import MODES, STATES

BENEFITS = ("group_life", "disability_lump_sum", "short_term_income", "long_term_income", "funeral")
PARTS = (
    *BENEFITS,
    *("medical", "art", "productivity", "sick_leave", "recruitment", "training", "programme"),
    "spouse_art",
)
CAUSES = ("aids", "non_aids")
COSTS = tuple(
    f"cost{part}{cause}"
    for part in ("", *(f"_{part}" for part in PARTS))
    for cause in ("", *(f"_{cause}" for cause in CAUSES))
)
MONEY = (*COSTS, "group_risk_cost", "payroll")

STOCKS = (
    *("members", "hiv_positive", "on_art", *STATES),
    *("former_members", "former_hiv_positive", *(f"former_{mode}" for mode in MODES)),
)
_HARMS = ("infections", "aids_deaths", "aids_disabilities", "aids_ill_health_retirements")
FLOWS = (
    *_HARMS,
    *("non_aids_deaths", "non_aids_disabilities", "non_aids_ill_health_retirements"),
    *("retirements", "withdrawals", "entrants", "reweighting", "promotions", "art_starts"),
    *("former_aids_deaths", "former_non_aids_deaths", "all_aids_deaths", "profile_withdrawals"),
)
# The outcomes that add up a stock over the years.
PERSON_YEARS = {
    "member_years": "members",
    "hiv_positive_years": "hiv_positive",
    "art_years": "on_art",
}

SHARES_OF_PAYROLL = {
    "group_risk_rate": ("group_risk_cost", "payroll"),
    **{f"{cost}_share_of_payroll": (cost, "payroll") for cost in COSTS},
}
RATIOS = {
    "prevalence": ("hiv_positive", "members"),
    **SHARES_OF_PAYROLL,
    "art_coverage": ("on_art", "hiv_positive"),
}
STOCK_RATIOS = ("prevalence", "art_coverage")

BREAKDOWN_STOCKS = ("members", "hiv_positive", "on_art", "prevalence")
BREAKDOWN_FLOWS = (
    *("infections", "aids_deaths", "non_aids_deaths", "aids_disabilities", "non_aids_disabilities"),
    *("payroll", "group_risk_cost", "group_risk_rate"),
)

_UNITS = {
    **dict.fromkeys(MONEY, CURRENCY),
    **dict.fromkeys((*STOCKS, *FLOWS), "people"),
    **dict.fromkeys(PERSON_YEARS, "person-years"),
    **dict.fromkeys(RATIOS, "share"),
}
_CHIEF = (
    *("members", "prevalence", "infections", "on_art", "aids_deaths", "aids_disabilities"),
    "group_risk_rate",
)
TIMELINES = {name: _UNITS[name] for name in (*_CHIEF, *STOCKS, *FLOWS, *MONEY, *RATIOS)}

OUTCOMES = (
    *(Outcome(name, _UNITS[name], None if name == "payroll" else "less") for name in MONEY),
    *(Outcome(name, _UNITS[name], "less") for name in (*_HARMS, "all_aids_deaths")),
    *(Outcome(name, _UNITS[name]) for name in PERSON_YEARS),
    *(
        Outcome(name, _UNITS[name], "less", optional=True, why_null="The payroll is 0.")
        for name in SHARES_OF_PAYROLL
    ),
)


def is_reported(name: str, *, spouses: bool) -> bool:
    return spouses or not name.startswith("cost_spouse_art")


def series_names(*, spouses: bool) -> list[str]:
    """In the order of the table `timeline`."""
    names = sorted(
        (*STOCKS, *FLOWS, *MONEY, *RATIOS), key=lambda name: name == "profile_withdrawals"
    )
    return [name for name in names if is_reported(name, spouses=spouses)]
