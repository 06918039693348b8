"""What the model reports, with units. A name with no `former` in it is of members alone."""

from model_core.models.interface import Outcome
from model_core.models.select_population.structure import MODES, STATES

BENEFITS = ("group_life", "disability_lump_sum", "short_term_income", "long_term_income", "funeral")
PARTS = (
    *BENEFITS,
    *("medical", "art", "productivity", "sick_leave", "recruitment", "training", "programme"),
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
    *("former_aids_deaths", "former_non_aids_deaths", "all_aids_deaths"),
)
# The outcomes that add up a stock over the years.
PERSON_YEARS = {
    "member_years": "members",
    "hiv_positive_years": "hiv_positive",
    "art_years": "on_art",
}

# Each ratio's numerator and denominator.
SHARES_OF_PAYROLL = {
    "group_risk_rate": ("group_risk_cost", "payroll"),
    **{f"{cost}_share_of_payroll": (cost, "payroll") for cost in COSTS},
}
RATIOS = {"prevalence": ("hiv_positive", "members"), **SHARES_OF_PAYROLL}

# The timelines that come first, which a plot shows unless it is asked for others.
HEADLINES = (
    *("prevalence", "group_risk_rate", "cost_aids_share_of_payroll", "members", "on_art"),
    *("infections", "aids_deaths", "aids_disabilities", "art_starts", "former_disabled"),
)

BREAKDOWN_STOCKS = ("members", "hiv_positive", "on_art", "prevalence")
BREAKDOWN = (
    *BREAKDOWN_STOCKS,
    *("infections", "aids_deaths", "non_aids_deaths", "aids_disabilities", "non_aids_disabilities"),
    *("payroll", "group_risk_cost", "group_risk_rate"),
)

UNITS = {
    **dict.fromkeys(MONEY, "currency"),
    **dict.fromkeys((*STOCKS, *FLOWS), "people"),
    **dict.fromkeys(PERSON_YEARS, "person-years"),
    **dict.fromkeys(RATIOS, "share"),
}

OUTCOMES = (
    *(Outcome(name, UNITS[name], None if name == "payroll" else "less") for name in MONEY),
    *(Outcome(name, UNITS[name], "less") for name in (*_HARMS, "all_aids_deaths")),
    *(Outcome(name, UNITS[name]) for name in PERSON_YEARS),
    *(
        Outcome(name, UNITS[name], "less", optional=True, why_null="The payroll is 0.")
        for name in SHARES_OF_PAYROLL
    ),
)
