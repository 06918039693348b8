"""The select population model's inputs. Numbers in brackets are the paper's sections."""

from model_core.models.checks import AMOUNT, DISCOUNT_RATE, SHARE, Range
from model_core.models.interface import CURRENCY, Description, Input
from model_core.models.select_population.quantities import OUTCOMES, TIMELINES
from model_core.models.select_population.structure import MOST_LAG, SelectStructure
from model_core.models.stratified import national
from model_core.models.stratified.strata import with_dimensions

STRATA = ("sex", "age_band", "grade")
_UNGRADED, _BY_STAGE, _BY_STATE = STRATA[:2], (*STRATA, "stage"), (*STRATA, "state")
DIMENSIONS = (*STRATA, "state", "stage", "art_stage")

RATE = Range(0, 1, "A yearly rate here is a share of people, from 0 to 1: give 5% as 0.05.")
_MEDIAN = Range(1e-3, 1e9, "A median must be positive: give from 0.001 to 1e+09 months.")
_LAG = Range(-MOST_LAG, MOST_LAG, f"It must lie between -{MOST_LAG} and {MOST_LAG} years.")
_CHANGE = Range(-0.5, 1, "It must lie between -0.5 and 1: give 3% as 0.03.")
_YEAR = Range(1900, 9999, "Give a calendar year, from 1900 to 9999.")
_WAIT = Range(0, 60, "It must lie between 0 and 60 months.")
_TERM = Range(0, 120, "It must lie between 0 and 120 months. For longer, use 'long_term_income'.")
_YEARLY, _MONEY = "a year", f"{CURRENCY} a year"
_TIMES, _SALARIES = "multiplier", "yearly salaries"


def _input(
    path: str,
    unit: str,
    description: str,
    allowed: Range = AMOUNT,
    by: tuple[str, ...] = STRATA,
    *,
    default: float | None = 0,
    optional: bool = False,
) -> Input:
    description = with_dimensions(description, by)
    return Input(path, unit, description, allowed, None if optional else default, optional, by)


def _by_treatment(
    path: str, unit: str, description: str, allowed: Range, default: float | None = 0
) -> list[Input]:
    return [
        _input(
            f"{path}.{name}", unit, f"{description}, {who}.", allowed, _BY_STAGE, default=default
        )
        for name, who in (("no_art", "in an HIV stage"), ("art", "in an ART stage"))
    ]


_HIV = (
    _input(
        "incidence_scale",
        _TIMES,
        "Multiplies incidence in all three populations, and `start_prevalence`.",
        by=_UNGRADED,
        default=1,
    ),
    *(
        wanted
        for name, who, by in (
            ("entrants", "potential entrants", _UNGRADED),
            ("members", "members", STRATA),
            ("former_members", "former members", STRATA),
        )
        for wanted in (
            _input(
                f"incidence_ratio.{name}",
                _TIMES,
                f"Incidence among {who}, over the nation's (3.1.2).",
                by=by,
                default=1,
            ),
            _input(
                f"incidence_lag.{name}",
                "years",
                f"How far {who} are behind the nation. A lead is negative.",
                _LAG,
                ("sex", "grade"),
            ),
        )
    ),
    _input(
        "entry_probability",
        "ratio",
        "The chance of entry in an HIV stage, over that of the uninfected (3.2.2).",
        by=(*_UNGRADED, "stage"),
        default=1,
    ),
    _input(
        "entrant_prevalence_ratio",
        _TIMES,
        "Multiplies the ungraded entrants' prevalence (3.2.4).",
        default=1,
    ),
    _input(
        "start_prevalence",
        "share",
        "Prevalence at the start, unless the table `workforce` gives it. Default: the entrants'.",
        SHARE,
        optional=True,
    ),
    *(
        _input(path, "share", description, SHARE, optional=True)
        for path, description in (
            ("start_on_art", "The members with HIV on ART at the start. Default: as for entrants."),
            ("entrant_on_art", "The entrants with HIV on ART. Default: as `national_art` gives."),
        )
    ),
    _input(
        "prevalence_at_15",
        "share",
        "Potential entrants who have HIV, in stage 1, on turning 15 as a year ends. It is read in "
        "the years before the start too.",
        SHARE,
        ("sex",),
    ),
    *(
        _input(
            f"national_art.{name}",
            _YEARLY,
            f"Potential entrants who {what} ART. It is read in the years before the start too.",
            RATE,
            (*_UNGRADED, "stage"),
        )
        for name, what in (("initiation", "start"), ("interruption", "stop"))
    ),
    *_by_treatment("median_months", "months", "The median term (3.3.8)", _MEDIAN, None),
    _input("prevention.effect", "share", "The fall in members' incidence (5.2.2).", SHARE),
    _input("art.initiation", _YEARLY, "Members who start ART (5.2.3).", RATE, _BY_STAGE),
    _input(
        "art.former_initiation",
        _YEARLY,
        "Former members who start ART, at no cost to the employer.",
        RATE,
        _BY_STAGE,
    ),
    *(
        _input(
            f"art.{name}",
            _YEARLY,
            f"{who} who stop ART, and enter the HIV stage of their ART stage's number.",
            RATE,
            _BY_STAGE,
        )
        for name, who in (("interruption", "Members"), ("former_interruption", "Former members"))
    ),
    _input(
        "art.entry_weight",
        "weight",
        "The ART stages entered from each HIV stage (2.3.10).",
        by=(*_BY_STAGE, "art_stage"),
        default=None,
    ),
)

_STAFF = (
    _input("salary", _MONEY, "Basic pay, unless the table `workforce` gives it.", optional=True),
    _input("salary_scale", _TIMES, "Multiplies every salary.", default=1),
    _input(
        "light_mortality_ratio",
        "ratio",
        "Light mortality over heavy, which is the nation's. The table `light_mortality` replaces "
        "it.",
        by=_UNGRADED,
        optional=True,
    ),
    _input("heavy_mortality_weight", "share", "The rest is light (3.3.9.2).", SHARE, default=1),
    _input("mortality_ratio", _TIMES, "Multiplies non-AIDS mortality.", by=_BY_STATE, default=1),
    *(
        _input(name, _YEARLY, f"The independent rate of {what} (3.3.9.1).", RATE, _BY_STATE)
        for name, what in (
            ("disability", "non-AIDS disability"),
            ("ill_health", "non-AIDS ill-health retirement"),
            ("retirement", "early retirement"),
            ("withdrawal", "resignation and retrenchment"),
        )
    ),
    *_by_treatment("aids_disability", _YEARLY, "Added to `disability`", RATE),
    *_by_treatment("aids_ill_health", _YEARLY, "Added to `ill_health`", RATE),
    _input(
        "recovery", _YEARLY, "The disabled who recover, and count as withdrawn.", RATE, _BY_STATE
    ),
    _input("promotion", _YEARLY, "Moves to the next grade, if any (3.3.6).", RATE, _BY_STATE),
    _input(
        "entrant_weight",
        "weight",
        "Each single age, sex and grade among entrants, unless they hold the profile. Default: as "
        "in the table.",
        optional=True,
    ),
)

# These may be formulas of `age`, if they may vary by age band.
PEOPLE = (*_HIV, *_STAFF)

PRICES = (
    _input("group_life.salaries", _SALARIES, "Paid on a death (6.2.2.1)."),
    _input(
        "group_life.accelerator",
        "share",
        "1 if the disability lump sum takes the place of this, and 0 if the disabled stay covered.",
        SHARE,
        default=1,
    ),
    _input("disability_lump_sum.salaries", _SALARIES, "Paid on a disability (6.2.2.2)."),
    _input("short_term_income.salaries", "share of salary", "Paid for a term (6.2.3)."),
    _input("long_term_income.salaries", "share of salary", "Paid until retirement (6.2.3)."),
    _input("funeral.salaries", _SALARIES, "Paid on a member's death."),
    _input("loading", "share", "Expenses and profit, added to each benefit's claims."),
    _input("medical_cost.non_aids", _MONEY, "Medical care for every member."),
    *_by_treatment("medical_cost", _MONEY, "Further care due to HIV (6.3)", AMOUNT),
    _input("art.cost", _MONEY, "ART for one member.", by=_BY_STAGE),
    *(
        _input(
            f"spouse_art.per_hiv_{status}",
            "people",
            f"The spouses on ART at the employer's cost, for each HIV-{status} member.",
            optional=True,
        )
        for status in ("positive", "negative")
    ),
    _input(
        "spouse_art.cost",
        _MONEY,
        "ART for one spouse. Default: `art.cost` in stage 1.",
        optional=True,
    ),
    *(
        wanted
        for name, what in (("productivity_loss", "Lost at work"), ("sick_leave", "Lost to leave"))
        for wanted in (
            _input(f"{name}.non_aids", "share of salary", f"{what}, by every member.", SHARE),
            *_by_treatment(name, "share of salary", f"{what} through HIV (6.4.2)", SHARE),
        )
    ),
    _input("recruitment.salaries", _SALARIES, "To replace a member who leaves (6.4.1)."),
    _input("training.salaries", _SALARIES, "To train that replacement."),
)

_OVERALL = tuple(
    _input(path, unit, description, allowed, (), default=default, optional=default is None)
    for path, unit, description, allowed, default in (
        ("growth_rate", _YEARLY, "Of the members, or of the profile held (3.3.4.2).", _CHANGE, 0),
        ("entrants", "people a year", "If `structure.growth` is `entrants`.", AMOUNT, None),
        *(
            (f"{name}.start_year", "year", f"When {what} begins. Default: at once.", _YEAR, None)
            for name, what in (
                ("prevention", "prevention"),
                ("art", "ART"),
                ("programme", "the HIV programme"),
            )
        ),
        ("programme.setup_cost", CURRENCY, "Paid as the programme begins (6.4.3).", AMOUNT, 0),
        ("programme.yearly_cost", _MONEY, "The programme's staff and running costs.", AMOUNT, 0),
        ("short_term_income.waiting_months", "months", "Before it is paid.", _WAIT, 0),
        ("short_term_income.term_months", "months", "The longest that it is paid.", _TERM, 12),
        ("long_term_income.waiting_months", "months", "Before it is paid.", _WAIT, 0),
        ("income_escalation", _YEARLY, "The rise in an income benefit once claimed.", _CHANGE, 0),
        ("valuation_interest", _YEARLY, "Discounts an income benefit to its claim.", _CHANGE, 0),
        ("salary_inflation", _YEARLY, "Of salaries and the programme's costs.", _CHANGE, 0),
        ("medical_inflation", _YEARLY, "Of medical and ART costs.", _CHANGE, 0),
        ("discount_rate", _YEARLY, "Discounts money, and not people.", DISCOUNT_RATE, 0),
    )
)

OWN_INPUTS = (*PEOPLE, *PRICES, *_OVERALL)
# A scenario may have these names for parameters of its own.
ADDED = (
    *("start_on_art", "entrant_on_art", "prevalence_at_15", "national_art", "spouse_art"),
    *("art.interruption", "art.former_interruption"),
)
SPOUSES = ("spouse_art.per_hiv_positive", "spouse_art.per_hiv_negative")
# Read for the opening state: these alone, and these as well as later.
OPENING_ONLY = ("start_prevalence", "start_on_art")
OPENING = (
    *OPENING_ONLY,
    *(wanted.path for wanted in national.INPUTS if wanted.path.startswith(national.INCIDENCE)),
    *("incidence_scale", "incidence_ratio.entrants", "incidence_lag.entrants"),
    *("entry_probability", "entrant_prevalence_ratio", "entrant_on_art"),
    *("median_months.no_art", "prevalence_at_15", "national_art.initiation"),
)
# These too, if anyone opens on ART.
OPENING_ON_ART = ("median_months.art", "art.entry_weight", "national_art.interruption")

DESCRIPTION = Description(
    name="select_population",
    summary="HIV in a selected group, such as a workforce, and the benefits that it will claim. It "
    "projects the table `workforce` yearly by sex, age, grade and HIV stage, with its entrants and "
    "former members.",
    structure=SelectStructure,
    clock=("year", "time", "age"),
    inputs=(*national.INPUTS, *OWN_INPUTS),
    outcomes=OUTCOMES,
    cost="cost",
    effect="all_aids_deaths",
    dimensions=DIMENSIONS,
    timelines=TIMELINES,
)
