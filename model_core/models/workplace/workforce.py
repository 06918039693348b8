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
    has_target: bool  # for the coverage of ART


def starting_workforce(read: StrategyReader, draws: int) -> Workforce:
    negative, untested, no_care, on_art = opening_people(read)
    strata = zeros(Stratum, (blocks_for(draws), *read.staff.shape))
    fill(strata["negative"], negative[0])
    for state, people in ((UNTESTED, untested), (NO_CARE, no_care), (FIRST_LINE, on_art)):
        fill(strata["positive"][..., state, :, :], people[:, 0])
    has_target = not read.is_always_zero("art_coverage_target")
    # Where nobody is ever on ART, its states stay empty, and they are over half of the work.
    arrives = not all(map(read.is_always_zero, ("art_uptake", "recruit_on_art")))
    states = CARE_STATES if has_target or arrives or on_art.any() else FIRST_LINE
    return Workforce(strata, zeros(Census, (1,)), zeros(Grade, (1,)), states, has_target)


def opening_people(read: StrategyReader) -> list[Floats]:
    """The HIV-negative, and by CD4 band the untested, those in no care, and those on ART.

    Those on ART are on the first line, and the others who have been tested are in no care.
    """
    headcount, prevalence = read.staff.headcount, _starting_prevalence(read)
    positive, on_art = headcount * prevalence, read.by_stratum("start_on_art")
    tested = np.maximum(read.by_stratum("start_tested_share"), on_art)
    bands = read.shares("start_cd4_weight", "cd4")
    return [
        headcount * (1 - prevalence),
        positive * (1 - tested) * bands,
        positive * (tested - on_art) * bands,
        positive * on_art * read.on_art_cd4(bands),
    ]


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
