"""What the compiled loops work on: one record for each parameter set.

A set's people fit a processor's fastest cache, so the loops finish one set before the next, and
here draws are the first axis. A record's shapes are fixed, which lets a loop over ages be
vectorised.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from model_core.arrays import Floats
from model_core.models.self_testing.structure import (
    AGES,
    BANDS,
    HISTORIES,
    SETTINGS,
    SEXES,
)

Record = Any  # whose fields a compiled loop reads as attributes
Records = NDArray[np.void]

_ONE = ()
_STRATA = (SEXES, AGES)
_BY_CD4 = (BANDS, SEXES)


def _layout(**shapes: tuple[int, ...]) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64, shape) for name, shape in shapes.items()])


PEOPLE = _layout(
    inactive=_STRATA,  # not yet sexually active, and so HIV-negative
    negative=(HISTORIES, *_STRATA),
    acute=(HISTORIES, *_STRATA),
    undiagnosed=(HISTORIES, BANDS, *_STRATA),
    diagnosed=(BANDS, *_STRATA),  # and never on ART
    ever_art=(BANDS, *_STRATA),  # by the band at the start of ART
)
STATES = PEOPLE.itemsize // (8 * SEXES * AGES)

# A year's inputs that vary by age. They are apart from the rest since they seldom vary by draw.
PROFILES = _layout(
    incidence=_STRATA,
    other_mortality=_STRATA,
    migrants=_STRATA,
    debut=_STRATA,  # the chance that an inactive person becomes active on reaching an age
    fertility=_STRATA,  # 0 for men
    test_pattern=_STRATA,
    progression_ratio=_STRATA,
    art_mortality_ratio=_STRATA,
)

# A year's other inputs. Rates are yearly.
RATES = _layout(
    incidence_scale=(SEXES,),
    acute_progression=_ONE,
    progression=_BY_CD4,
    aids_mortality=_BY_CD4,
    art_mortality=_BY_CD4,
    art_start_mortality=_BY_CD4,  # a chance, once
    acute_infectiousness=(SEXES,),
    undiagnosed_infectiousness=_BY_CD4,
    diagnosed_infectiousness=_BY_CD4,
    art_infectiousness=_BY_CD4,
    negative_retest=_ONE,
    diagnosed_retest=_ONE,
    art_retest=_ONE,
    diagnosed_kit_use=_ONE,
    art_kit_use=_ONE,
    opportunistic_testing=_BY_CD4,
    antenatal_tested=_ONE,
    fertility_ratio=(BANDS,),
    diagnosed_fertility_ratio=_ONE,
    confirmation=_ONE,
    linkage=(len(SETTINGS), *_BY_CD4),  # with eligibility, as `art_uptake` is
    retest_linkage=_ONE,
    art_uptake=_BY_CD4,
    on_art_share=(SEXES,),
    entering=(STATES, SEXES),  # people, in the order of `PEOPLE`
)

# People as a year opens. "Positive" is on a test, so acute infection counts as negative.
CENSUS = _layout(
    population=_STRATA,
    active=_STRATA,
    plhiv=_STRATA,
    diagnosed=_STRATA,
    on_art=_STRATA,
    negative=_STRATA,  # and active
    negative_per_active=_STRATA,  # of people with no infection, not even an acute one
    positive=_STRATA,
    kit_positive=_STRATA,  # weighted by their use of kits
    general_negative=_STRATA,  # weighted by testing history
    general_positive=_STRATA,
    opportunistic_positive=_STRATA,  # tests a year
    antenatal_positive=_STRATA,  # weighted by history and by relative fertility
)

# What is set for one year, and what happens in it.
YEAR = _layout(
    base_test_rate=_ONE,
    negative_self_testing=_STRATA,
    positive_self_testing=_STRATA,  # of those who have no diagnosis
    infections=_STRATA,
    aids_deaths=_STRATA,
    other_deaths=_STRATA,
    art_starts=_STRATA,
    art_years=_STRATA,
    lacking=_STRATA,  # emigrants beyond the people that there are
)


def cells_of(people: Records) -> Floats:
    """The same memory, with the axes draw, state, sex, age."""
    return people.view(np.float64).reshape(len(people), STATES, *_STRATA)
