"""The workplace model's inputs."""

from model_core import limits
from model_core.models.checks import AMOUNT, DISCOUNT_RATE, SHARE, Range, between
from model_core.models.interface import Description, Input
from model_core.models.stratified.strata import with_dimensions
from model_core.models.workplace.quantities import OUTCOMES, TIMELINES
from model_core.models.workplace.structure import QUARTERS, WorkplaceStructure

STRATA = ("sex", "age_band", "grade")
_BY_CD4 = ("cd4", *STRATA)
CAUSES = ("death", "disability", "other")

RATE = Range(
    0, QUARTERS, f"A yearly rate must lie between 0 and {QUARTERS}, which is everyone in a quarter."
)
_POSITIVE = between(1e-9, limits.MAGNITUDE)
_DAYS_IN_YEAR = Range(1, 366, "It must lie between 1 and 366 days.")
_DAYS_IN_QUARTER = Range(0, 92, "It must lie between 0 and the 92 days of a quarter.")
_YEARLY, _MONEY = "a year", "input currency a year"


def _input(
    path: str,
    unit: str,
    description: str,
    allowed: Range = AMOUNT,
    by: tuple[str, ...] = STRATA,
    *,
    default: float | None = None,
    optional: bool = False,
) -> Input:
    return Input(path, unit, with_dimensions(description, by), allowed, default, optional, by)


def _by_treatment(path: str, unit: str, description: str, allowed: Range = AMOUNT) -> list[Input]:
    return [
        _input(f"{path}.{name}", unit, f"{description}, {words}.", allowed, _BY_CD4)
        for name, words in (("no_art", "off ART"), ("art", "on ART"))
    ]


_STAFF = (
    _input("salary", _MONEY, "Basic pay, unless the table `workforce` gives it.", optional=True),
    _input("salary_scale", "multiplier", "Multiplies every salary.", default=1),
    _input(
        "target_headcount",
        "people",
        "The posts in each grade. Default: its starting headcount.",
        by=("grade",),
        optional=True,
    ),
    _input("target_scale", "multiplier", "Multiplies the posts.", by=("grade",), default=1),
    _input(
        "recruit_sex_weight",
        "weight",
        "The sexes among a grade's recruits. Default: as in the table.",
        by=("sex", "grade"),
        optional=True,
    ),
    _input(
        "recruit_age_weight",
        "weight",
        "The age bands among the recruits of a sex and grade. Default: as in the table.",
        optional=True,
    ),
    _input("ageing", _YEARLY, "Moves to the next age band, or from the last to retirement.", RATE),
    _input("promotion", _YEARLY, "Moves to the next grade.", RATE),
    *(
        _input(f"{group}_separation.{cause}", _YEARLY, f"{who} exits: {cause}.", RATE, by)
        for group, who, by in (
            ("hiv_negative", "HIV-negative", STRATA),
            ("hiv_positive", "HIV-positive", _BY_CD4),
        )
        for cause in CAUSES
    ),
    *(
        _input(
            f"art_separation.{cause}",
            _YEARLY,
            f"Exits on ART: {cause}. Default: as in `hiv_positive_separation`.",
            RATE,
            _BY_CD4,
            optional=True,
        )
        for cause in CAUSES
    ),
)

_HIV = (
    _input(
        "start_prevalence",
        "share",
        "Prevalence at the start, before `grade_risk`, unless the table `workforce` gives it.",
        SHARE,
        optional=True,
    ),
    _input("start_tested_share", "share", "The HIV-positive who know it at the start.", SHARE),
    _input("start_cd4_weight", "weight", "The CD4 bands at the start.", by=_BY_CD4),
    _input("start_on_art", "share", "The HIV-positive on ART at the start.", SHARE, default=0),
    _input("recruit_prevalence", "share", "Prevalence among recruits.", SHARE),
    _input("recruit_on_art", "share", "The HIV-positive recruits on ART.", SHARE, default=0),
    _input(
        "recruit_tested_share",
        "share",
        "The HIV-positive recruits who know it. Default: those on ART.",
        SHARE,
        optional=True,
    ),
    _input(
        "on_art_cd4_weight",
        "weight",
        "The CD4 bands of those on ART at the start or when recruited. Default: as for the others.",
        by=_BY_CD4,
        optional=True,
    ),
    _input("recruit_cd4_weight", "weight", "The CD4 bands of HIV-positive recruits.", by=_BY_CD4),
    _input("incidence", _YEARLY, "Infections among the HIV-negative, before `grade_risk`.", RATE),
    _input("incidence_scale", "multiplier", "Multiplies incidence, as for prevention.", default=1),
    _input(
        "incidence_uncertainty",
        "multiplier",
        "Multiplies incidence too, so that a distribution here outlasts a change of scale.",
        default=1,
    ),
    _input(
        "grade_risk",
        "weight",
        "Multiplies incidence and `start_prevalence`, once scaled to a mean of 1 over the staff.",
        by=("grade",),
        default=1,
    ),
    _input("infection_cd4_weight", "weight", "The CD4 bands of the newly infected.", by=_BY_CD4),
    *(
        _input(
            f"cd4_moves.{name}",
            "a quarter",
            f"Where each CD4 band is a quarter later, {who}. Each row sums to 1.",
            SHARE,
            ("cd4", "next_cd4", *STRATA),
        )
        for name, who in (
            ("no_care", "untested or in no care"),
            ("wellness", "in wellness care or on failing ART"),
            ("art", "on either line of ART"),
        )
    ),
)

_CARE = tuple(
    _input(path, unit, description, allowed, _BY_CD4)
    for path, unit, description, allowed in (
        ("testing", _YEARLY, "Tests among the untested.", AMOUNT),
        ("wellness_uptake", _YEARLY, "Moves from no care to wellness care.", AMOUNT),
        ("art_eligibility", "share", "Those who may start ART.", SHARE),
        ("direct_art_ratio", "ratio", "Uptake from no care, over that from wellness care.", AMOUNT),
        ("treatment_failure", _YEARLY, "Failures, on either line.", AMOUNT),
        ("resuppression", _YEARLY, "Returns to the first line from its failure.", AMOUNT),
        ("second_line_uptake", _YEARLY, "Moves to the second line, as the first fails.", AMOUNT),
        ("loss_to_follow_up.wellness", _YEARLY, "Moves from wellness care to no care.", AMOUNT),
        ("loss_to_follow_up.art", _YEARLY, "Moves from ART, failing or not, to no care.", AMOUNT),
    )
)

_ART_STARTS = (
    _input(
        "art_uptake",
        _YEARLY,
        "ART starts among the eligible in wellness care, where there is no coverage target.",
        by=_BY_CD4,
        optional=True,
    ),
    _input(
        "art_coverage_target",
        "share",
        "Where above 0, the diagnosed start ART until this share of the eligible are on it.",
        SHARE,
        default=0,
    ),
)

_PRICES = (
    *_by_treatment("inpatient_cost", _MONEY, "Inpatient care due to HIV"),
    *_by_treatment("outpatient_cost", _MONEY, "Outpatient care due to HIV"),
    *_by_treatment("absent_days", "days a quarter", "Sick leave due to HIV", _DAYS_IN_QUARTER),
    _input("art_cost", _MONEY, "ART for one person, with its tests and management.", by=_BY_CD4),
    *(
        _input(
            f"dependant_art.per_hiv_{status}",
            "people",
            f"The dependants on ART at the employer's cost, for each HIV-{status} employee.",
            optional=True,
        )
        for status in ("positive", "negative")
    ),
    _input(
        "dependant_art.cost",
        _MONEY,
        "ART for one dependant. Default: `art_cost` in the highest CD4 band.",
        optional=True,
    ),
    _input(
        "programme_cost_per_employee",
        _MONEY,
        "Screening, counselling and management, for every employee.",
        optional=True,
    ),
    _input("working_days", "days a year", "Divides a salary into a day's pay.", _DAYS_IN_YEAR),
    _input("death_benefit_salaries", "yearly salaries", "Paid on a death."),
    _input("disability_benefit_salaries", "yearly salaries", "Paid on a disability."),
    _input("replacement_cost_salaries", "yearly salaries", "To recruit and train one person."),
    _input(
        "exchange_rate",
        "input currency for one of the results'",
        "Divides every sum of money.",
        _POSITIVE,
        (),
        default=1,
    ),
    _input(
        "discount_rate", _YEARLY, "Discounts money, and not people.", DISCOUNT_RATE, (), default=0
    ),
)

# Read for the opening state: these alone, and these as well as later.
OPENING_ONLY = ("start_prevalence", "start_tested_share", "start_cd4_weight", "start_on_art")
OPENING = (*OPENING_ONLY, "grade_risk", "on_art_cd4_weight")

# A scenario may have these names for parameters of its own.
ADDED = (
    *("start_on_art", "recruit_on_art", "recruit_tested_share", "on_art_cd4_weight"),
    *("art_separation", "art_coverage_target", "dependant_art", "programme_cost_per_employee"),
)

DESCRIPTION = Description(
    name="workplace",
    summary="What HIV costs an employer, and whether antiretroviral therapy (ART) pays. It "
    "projects the table `workforce` quarterly, by sex, age band, grade, care state and CD4 band.",
    structure=WorkplaceStructure,
    clock=("year", "time"),
    inputs=(*_STAFF, *_HIV, *_CARE, *_ART_STARTS, *_PRICES),
    outcomes=OUTCOMES,
    cost="cost",
    effect="hiv_positive_deaths",
    dimensions=("cd4", "next_cd4", *STRATA),
    timelines=TIMELINES,
)
