"""What the model reports, with units."""

from model_core.models.interface import CURRENCY, Outcome
from model_core.models.self_testing.structure import CHANNELS

STOCKS = ("population", "plhiv", "diagnosed", "on_art")
COUNTED_FLOWS = ("infections", "aids_deaths", "other_deaths", "art_starts", "art_years")
FLOWS = (*COUNTED_FLOWS, "life_years_lost")
COSTS = ("cost", "cost_art", "cost_provider_tests", "cost_kits", "cost_other")
KIT_FATES = ("kits_handed_out", "kits_used", "kits_wasted", "kits_declined", "kits_surplus")
_YIELDS = tuple(f"yield_{channel}" for channel in CHANNELS)
_KITS = (*KIT_FATES, *(f"{fate}_{channel}" for fate in KIT_FATES[:2] for channel in CHANNELS))

# The timelines other than stocks, by the years that they have.
EVERY_YEAR = (*FLOWS, "provider_tests", *_YIELDS)
POLICY_YEARS = (*COSTS, *_KITS)

_UNITS = {
    **dict.fromkeys((*STOCKS, *FLOWS), "people"),
    **dict.fromkeys(COSTS, CURRENCY),
    **dict.fromkeys(_KITS, "kits"),
    **dict.fromkeys(_YIELDS, "share"),
    "art_years": "person-years",
    "life_years_lost": "life-years",
    "provider_tests": "tests",
}
_CHIEF = (
    "plhiv",
    "diagnosed",
    "on_art",
    "infections",
    "aids_deaths",
    "kits_used",
    "provider_tests",
)
TIMELINES = {name: _UNITS[name] for name in (*_CHIEF, *STOCKS, *EVERY_YEAR, *POLICY_YEARS)}

_HARMS = ("infections", "aids_deaths", "life_years_lost")
OUTCOMES = (
    *(Outcome(name, _UNITS[name], "less") for name in (*_HARMS, *COSTS)),
    *(Outcome(name, _UNITS[name]) for name in (*KIT_FATES, "provider_tests")),
)
