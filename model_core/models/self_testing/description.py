"""The self-testing model's inputs."""

from collections.abc import Sequence
from dataclasses import replace

from model_core.models.checks import AMOUNT, DISCOUNT_RATE, SHARE, Range, between
from model_core.models.interface import CURRENCY, Description, Input
from model_core.models.self_testing.quantities import OUTCOMES, TIMELINES
from model_core.models.self_testing.structure import (
    CHANNELS,
    OUTREACH,
    SETTINGS,
    SelfTestingStructure,
)
from model_core.models.stratified import national
from model_core.models.stratified.strata import with_dimensions

_SEX, _STRATA, _BY_CD4 = ("sex",), ("sex", "age"), ("cd4", "sex")
_YEARLY = "a year"
RESULTS = ("negative", "positive")  # of a test

_COUNT, _EITHER_WAY, _RATIO = between(0, 1e12), between(-1e12, 1e12), between(0, 1e6)


def _input(
    path: str,
    unit: str,
    description: str,
    allowed: Range = _RATIO,
    by: tuple[str, ...] = (),
    default: float | None = None,
) -> Input:
    return Input(path, unit, with_dimensions(description, by), allowed, default, varies_by=by)


def _share(path: str, description: str, by: tuple[str, ...] = ()) -> Input:
    return _input(path, "share", description, SHARE, by)


def _ratio(path: str, description: str, by: tuple[str, ...] = ()) -> Input:
    return _input(path, "ratio", description, by=by)


def _rate(path: str, description: str, by: tuple[str, ...] = _BY_CD4) -> Input:
    return _input(path, _YEARLY, description, by=by)


def _optional(wanted: Input) -> Input:
    return replace(wanted, default=None, optional=True)


def channel_inputs(channels: Sequence[str]) -> list[Input]:
    """Those that every channel has."""
    return [
        _input(f"{group}.{channel}", unit, description, allowed, default=default)
        for group, unit, description, allowed, default in (
            ("share", "share", "The channel's part of the kits. The parts sum to 1.", SHARE, None),
            ("feasible_kits", "kits a year", "The most that it can hand out.", _COUNT, None),
            ("wastage", "share", "The kits handed out that are wasted.", SHARE, None),
            ("kit_uptake", "share", "The kits not wasted that people take up.", SHARE, 1),
            ("kit_cost", CURRENCY, "One kit handed out.", AMOUNT, None),
        )
        for channel in channels
    ]


def early_kits(channels: Sequence[str]) -> list[Input]:
    description = "Kits before the policy year."
    return [_input(f"early_kits.{c}", "kits a year", description, _COUNT, (), 0) for c in channels]


def _kit_patterns(channels: Sequence[str]) -> list[Input]:
    description = "Relative uptake of the channel's kits."
    return [_ratio(f"kit_pattern.{channel}", description, _STRATA) for channel in channels]


def extra_inputs(channels: Sequence[str]) -> list[Input]:
    """Of a scenario's own channels. It is not given their defaults, so the reader supplies them."""
    wanted = (*channel_inputs(channels), *_kit_patterns(channels), *early_kits(channels))
    return [one if one.default is None else replace(one, optional=True) for one in wanted]


# They describe an epidemic that is under way at the start, so are given together or not at all.
EPIDEMIC = tuple(
    map(
        _optional,
        (
            _share("start_prevalence", "The adults who have HIV as the first year opens."),
            _ratio(
                "start_prevalence_pattern", "Relative prevalence, scaled to give that.", _STRATA
            ),
            _share("start_diagnosed_share", "Those with HIV who know it.", _STRATA),
            _share("start_on_art", "Those with HIV who are on ART.", _STRATA),
            _share("start_tested_share", "The undiagnosed who have had a negative test.", _STRATA),
            _input("start_cd4_weight", "weight", "The bands of the untreated.", by=_BY_CD4),
            _input("start_art_cd4_weight", "weight", "The bands where ART began.", by=_BY_CD4),
        ),
    )
)

# Read only before the policy year.
EARLY = (
    _input("start_population", "people", "Adults as the first year opens.", _COUNT, _STRATA),
    _optional(
        _input("start_adults", "people", "If given, `start_population` is scaled to it.", _COUNT)
    ),
    *EPIDEMIC,
    _optional(
        _input("entrant_growth", _YEARLY, "Of entrants, if they are not given.", between(-0.1, 0.1))
    ),
    _share("early_linkage", "The eligible who start ART on any positive test.", _BY_CD4),
    *early_kits(OUTREACH),
)

_PEOPLE = (
    _optional(
        _input(
            "entrants",
            "people a year",
            "Those who join, aged 15, as a year ends. Default: as many as are 15 at the start.",
            _COUNT,
            _SEX,
        )
    ),
    _share("entrant_prevalence", "Entrants who have HIV, most of them from birth.", _SEX),
    _share("entrant_art_share", "Those of them who have ever been on ART.", _SEX),
    _share("entrant_diagnosed_share", "The diagnosed among the others with HIV.", _SEX),
    _share("entrant_tested_share", "The tested among active HIV-negative entrants.", _SEX),
    _input("entrant_cd4_weight", "weight", "The bands of untreated entrants.", by=_BY_CD4),
    _input("entrant_art_cd4_weight", "weight", "The bands where entrants began ART.", by=_BY_CD4),
    _input("migrants", "people a year", "Immigrants less emigrants.", _EITHER_WAY, _SEX),
    _input("migrant_pattern", "share", "Those of each age as a year ends.", _EITHER_WAY, _STRATA),
    _share("sexually_active", "Those who have ever had sex. It must not fall with age.", _STRATA),
    _input("fertility", "births", "To an active HIV-negative woman, summed over her ages."),
    _ratio("fertility_pattern", "The share of those births at each age.", ("age",)),
    _input("life_expectancy", "years", "What an AIDS death loses.", between(0, 200), _STRATA),
)

_HIV = (
    _input("incidence_scale", "multiplier", "Multiplies national incidence.", by=_SEX, default=1),
    _rate("acute_progression", "Moves from acute infection to the highest band.", ()),
    _rate("progression", "Moves to the next band, off ART. The lowest has none."),
    _rate("aids_mortality", "AIDS deaths among those never on ART."),
    _ratio("progression_scale", "Multiplies `progression`.", _BY_CD4),
    _ratio("aids_mortality_scale", "Multiplies `aids_mortality`.", _BY_CD4),
    _ratio("progression_ratio", "Multiplies `progression` and `aids_mortality`.", _STRATA),
    _rate("art_mortality.early", "AIDS deaths in the first half year of ART."),
    _rate("art_mortality.later", "AIDS deaths after that, by the band at the start."),
    _ratio("art_mortality_ratio", "Multiplies both rates of `art_mortality`.", _STRATA),
    _ratio("acute_infectiousness", "Transmission in acute infection.", _SEX),
    _ratio("infectiousness", "Transmission in one sex act, off ART.", _BY_CD4),
    _ratio("sex_frequency", "Sex acts, off ART.", _BY_CD4),
    _share("diagnosis_cut", "The fall in transmission after a diagnosis.", _BY_CD4),
    _ratio("art_infectiousness", "Transmission by those ever on ART, all told.", _BY_CD4),
    _input("partner_age_gap.mean", "years", "A man's age less his partner's.", between(-20, 20)),
    _input("partner_age_gap.sd", "years", "Its standard deviation.", between(1, 100)),
)

_CARE = (
    _input("provider_tests", "tests a year", "Providers' total, or 0 if none is known.", _COUNT),
    _rate("base_test_rate", "General testing of the never tested, in a year with no total.", ()),
    _ratio("test_pattern", "Multiplies the base rate of general testing.", _STRATA),
    _ratio("test_sex_ratio", "Multiplies it too.", _SEX),
    _ratio("retest_ratio.negative", "General testing after a negative test, over that before any."),
    _ratio("retest_ratio.diagnosed", "Providers' tests after a diagnosis, over those before it."),
    _ratio("retest_ratio.art", "The same for those ever on ART."),
    _rate("opportunistic_infections", "Opportunistic infections."),
    *(
        _input(f"{name}_opportunistic_infections", _YEARLY, description, default=0)
        for name, description in (
            ("acute", "The same in acute infection, where a test is negative."),
            ("negative", "Illnesses like them among the HIV-negative."),
        )
    ),
    _share("opportunistic_tested", "Patients with one who are tested."),
    _share("antenatal_tested", "Pregnant women who are tested."),
    _ratio("fertility_ratio", "Fertility with undiagnosed HIV, over that without.", ("cd4",)),
    _ratio("diagnosed_fertility_ratio", "Fertility after a diagnosis, over that before it."),
    *(
        _share(f"linkage.{setting}", "The eligible who start ART on a diagnosis here.", _BY_CD4)
        for setting in SETTINGS
    ),
    _input("retest_linkage", "ratio", "Linkage on a retest, over that on a first.", SHARE, (), 0),
    _rate("art_uptake", "Later starts of ART, among the diagnosed who are eligible."),
    _ratio("art_uptake_scale", "Multiplies `art_uptake`.", _BY_CD4),
    _share("art_eligibility", "Those who may start ART.", _BY_CD4),
    _share("on_art_share", "Those ever on ART who are not interrupting it.", _SEX),
)

_UPTAKE = (
    *_kit_patterns(("fixed_point", "taxi_rank", "workplace")),
    _share("employment", "Those in work. It multiplies `kit_pattern.workplace`.", _STRATA),
    _input("concordance.intercept", "log of a ratio", "Of couples' odds ratio.", between(0, 10)),
    _input("concordance.slope", "power", "Of women's prevalence, in it.", between(-5, 0)),
    _share("confirmation", "Positive self-tests that a provider confirms."),
    _share("kit_retest_ratio.diagnosed", "Use of kits after a diagnosis, over that before it."),
    _share("kit_retest_ratio.art", "The same for those ever on ART."),
)

_KITS = (
    _input("kits", "kits a year", "Kits for all channels, from the policy year.", _COUNT),
    *channel_inputs(CHANNELS),
    _input("displacement", "tests a kit", "General tests that a used kit replaces.", SHARE, (), 0),
    _input("feedback", "power", "Of relative pressure, in incidence.", between(0, 2), (), 1),
)

_PRICES = (
    *(
        _input(f"test_cost.{setting}.{result}", CURRENCY, "One test by a provider.", AMOUNT)
        for setting in SETTINGS
        for result in RESULTS
    ),
    _input("art_cost.first_year", f"{CURRENCY} a year", "One person's first year of ART.", AMOUNT),
    _input("art_cost.later", f"{CURRENCY} a year", "Each later year.", AMOUNT),
    _input("other_cost", f"{CURRENCY} a year", "The rest of the HIV programme.", AMOUNT, (), 0),
)

_DISCOUNTS = (
    _input("discount_rate", _YEARLY, "Discounts costs and health.", DISCOUNT_RATE, (), 0),
    _optional(
        _input("health_discount_rate", _YEARLY, "Discounts health in its place.", DISCOUNT_RATE)
    ),
)

# They say nothing of the country, so strategies that change no others share its `Conditions`.
PROGRAMME = (*_KITS, *_PRICES)
# A scenario may have these names for parameters of its own.
ADDED = (
    *(wanted.path for wanted in EPIDEMIC),
    *("start_adults", "entrant_growth", "kit_uptake", "health_discount_rate"),
)
INPUTS = (*EARLY, *_PEOPLE, *_HIV, *_CARE, *_UPTAKE, *PROGRAMME, *_DISCOUNTS)

DESCRIPTION = Description(
    name="self_testing",
    summary="Through which channels to hand out HIV self-test kits. It projects a country's adult "
    "epidemic quarterly, by sex, single age, testing history and CD4 band. It is a compact model, "
    "and not Thembisa.",
    structure=SelfTestingStructure,
    clock=("year", "age"),
    inputs=(*INPUTS, *national.INPUTS),
    outcomes=OUTCOMES,
    cost="cost",
    effect="life_years_lost",
    dimensions=("cd4", *_STRATA),
    timelines=TIMELINES,
)
