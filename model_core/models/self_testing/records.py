"""What the compiled loops work on: one record for each parameter set.

A set's people fit a processor's fastest cache, so the loops finish one set before the next, and
here draws are the first axis. It is the loops over ages that are vectorised.
"""

from typing import Annotated

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.structure import AGES, BANDS, HISTORIES, SETTINGS, SEXES
from model_core.models.stratified.records import Records, numbers_in

ByAge = Annotated[Floats, SEXES, AGES]
ByCd4 = Annotated[Floats, BANDS, SEXES]


class People:
    """The people in every state."""

    inactive: ByAge  # not yet sexually active, and so HIV-negative
    negative: Annotated[Floats, HISTORIES, SEXES, AGES]
    acute: Annotated[Floats, HISTORIES, SEXES, AGES]
    undiagnosed: Annotated[Floats, HISTORIES, BANDS, SEXES, AGES]
    diagnosed: Annotated[Floats, BANDS, SEXES, AGES]  # and never on ART
    ever_art: Annotated[Floats, BANDS, SEXES, AGES]  # by the band at the start of ART


STATES = numbers_in(People) // (SEXES * AGES)


class Profiles:
    """A year's inputs that vary by age. They seldom vary by draw, so are kept apart."""

    incidence: ByAge
    other_mortality: ByAge
    migrants: ByAge
    debut: ByAge  # the chance that an inactive person becomes active on reaching an age
    fertility: ByAge  # 0 for men
    test_pattern: ByAge
    progression_ratio: ByAge
    art_mortality_ratio: ByAge


class Rates:
    """A year's other inputs. Rates are yearly."""

    incidence_scale: Annotated[Floats, SEXES]
    acute_progression: float
    progression: ByCd4
    aids_mortality: ByCd4
    art_mortality: ByCd4
    art_start_mortality: ByCd4  # a chance, once
    acute_infectiousness: Annotated[Floats, SEXES]
    undiagnosed_infectiousness: ByCd4
    diagnosed_infectiousness: ByCd4
    art_infectiousness: ByCd4
    negative_retest: float
    diagnosed_retest: float
    art_retest: float
    diagnosed_kit_use: float
    art_kit_use: float
    opportunistic_testing: ByCd4
    acute_opportunistic_testing: float
    negative_opportunistic_testing: float
    antenatal_tested: float
    fertility_ratio: Annotated[Floats, BANDS]
    diagnosed_fertility_ratio: float
    confirmation: float
    linkage: Annotated[Floats, len(SETTINGS), BANDS, SEXES]  # with eligibility, as `art_uptake` is
    retest_linkage: float
    art_uptake: ByCd4
    on_art_share: Annotated[Floats, SEXES]
    entering: Annotated[Floats, STATES, SEXES]  # people, in the order of `People`


class Census:
    """People as a year opens. "Positive" is on a test, so acute infection counts as negative."""

    population: ByAge
    active: ByAge
    plhiv: ByAge
    diagnosed: ByAge
    on_art: ByAge
    negative: ByAge  # and active
    negative_per_active: ByAge  # of people with no infection, not even an acute one
    positive: ByAge
    kit_positive: ByAge  # weighted by their use of kits
    general_negative: ByAge  # weighted by testing history
    general_positive: ByAge
    opportunistic_negative: ByAge  # tests a year
    opportunistic_positive: ByAge
    antenatal_positive: ByAge  # weighted by history and by relative fertility


class Year:
    """What is set for one year, and what happens in it."""

    base_test_rate: float
    negative_self_testing: ByAge
    positive_self_testing: ByAge  # of those who have no diagnosis
    infections: ByAge
    aids_deaths: ByAge
    other_deaths: ByAge
    art_starts: ByAge
    art_years: ByAge
    lacking: ByAge  # emigrants beyond the people that there are


def cells_of(people: Records) -> Floats:
    """The same memory, with the axes draw, state, sex, age."""
    return people.view(np.float64).reshape(len(people), STATES, SEXES, AGES)
