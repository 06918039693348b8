"""What the model reports, with units."""

from collections.abc import Sequence

from model_core.models.interface import CURRENCY, Outcome
from model_core.models.self_testing.structure import CHANNELS

STOCKS = ("population", "plhiv", "diagnosed", "on_art")
COUNTED_FLOWS = ("infections", "aids_deaths", "other_deaths", "art_starts", "art_years")
FLOWS = (*COUNTED_FLOWS, "life_years_lost")
COSTS = ("cost", "cost_art", "cost_provider_tests", "cost_kits", "cost_other")
KIT_FATES = ("kits_handed_out", "kits_used", "kits_wasted", "kits_declined", "kits_surplus")
HARMS = ("infections", "aids_deaths", "life_years_lost")


def every_year(channels: Sequence[str]) -> list[str]:
    """The flows that history has too."""
    return [*FLOWS, "provider_tests", *(f"yield_{channel}" for channel in channels)]


def policy_years(channels: Sequence[str]) -> list[str]:
    """The flows from the policy year."""
    by_channel = (f"{fate}_{channel}" for fate in KIT_FATES[:2] for channel in channels)
    return [*COSTS, *KIT_FATES, *by_channel]


def uptakes(channels: Sequence[str]) -> list[str]:
    return [f"uptake_{channel}" for channel in channels]


_UNITS = {
    **dict.fromkeys(every_year(CHANNELS), "share"),
    **dict.fromkeys(policy_years(CHANNELS), "kits"),
    **dict.fromkeys((*STOCKS, *FLOWS), "people"),
    **dict.fromkeys(COSTS, CURRENCY),
    **dict.fromkeys(("prevalence", *uptakes(CHANNELS)), "share"),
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
TIMELINES = {name: _UNITS[name] for name in (*_CHIEF, *STOCKS, *_UNITS)}

OUTCOMES = (
    *(Outcome(name, _UNITS[name], "less") for name in (*HARMS, *COSTS)),
    *(Outcome(name, _UNITS[name]) for name in (*KIT_FATES, "provider_tests")),
)
