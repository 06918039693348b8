"""The people in every cell, and how they start."""

from typing import Annotated, NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.stratified.records import Records
from model_core.models.workplace.blocks import blocks_for, fill, zeros
from model_core.models.workplace.rates import ByCd4, ByTreatment
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.structure import BANDS, CARE_STATES, FIRST_LINE, NO_CARE, UNTESTED


class Stratum:
    """The people of one sex, age band and grade."""

    negative: Floats
    positive: Annotated[Floats, CARE_STATES, BANDS]
    headcount: Floats  # from ageing until hiring
    excess_exits: Floats  # in this quarter, beyond those of as many HIV-negative people


class Census:
    """Who is in a stratum as a quarter opens."""

    negative: Floats
    positive: ByTreatment
    lost_from_art: ByCd4  # of them, those who return to no care


class Grade:
    """A grade as it fills its posts."""

    vacancies: Floats
    cut: Floats  # the share that is retrenched


class Workforce(NamedTuple):
    strata: Records  # by block, sex, age band and grade
    census: Records  # one, which each stratum uses in turn
    grade: Records  # one, likewise
    care_states: int  # that anyone can be in


def starting_workforce(read: StrategyReader, draws: int) -> Workforce:
    """At the start, those who have been tested are in no care."""
    headcount, prevalence = read.staff.headcount, _starting_prevalence(read)
    positive = headcount * prevalence * read.shares("start_cd4_weight", "cd4")
    tested = positive * read.by_stratum("start_tested_share")
    strata = zeros(Stratum, (blocks_for(draws), *read.staff.shape))
    fill(strata["negative"], (headcount * (1 - prevalence))[0])
    fill(strata["positive"][..., UNTESTED, :, :], (positive - tested)[:, 0])
    fill(strata["positive"][..., NO_CARE, :, :], tested[:, 0])
    # Where nobody ever starts ART, its states stay empty, and they are over half of the work.
    states = FIRST_LINE if read.is_always_zero("art_uptake") else CARE_STATES
    return Workforce(strata, zeros(Census, (1,)), zeros(Grade, (1,)), states)


def _starting_prevalence(read: StrategyReader) -> Floats:
    """The table's prevalence is each grade's own already, so no grade's risk multiplies it."""
    staff = read.staff
    if "prevalence" in staff.columns:
        return staff.columns["prevalence"][None]
    risked = read.by_stratum("start_prevalence") * read.grade_risk()
    prevalence = np.where(staff.headcount > 0, risked, 0)
    read.refuse(
        prevalence > 1 + ROUNDING,
        "start_prevalence",
        lambda at: (
            f"which is {staff.table.row_of(at[1:-1])}, 'grade_risk' takes 'start_prevalence' to "
            f"{shown(float(prevalence[at]))}. A prevalence cannot be above 1: lower one of the "
            "two, or give the table a column 'prevalence'."
        ),
    )
    return np.minimum(prevalence, 1)
