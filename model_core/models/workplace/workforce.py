"""The people in every cell, and how a quarter moves them (the supplement's equations 1 to 4)."""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.workplace.rates import QuarterRates
from model_core.models.workplace.reader import YearReader
from model_core.models.workplace.structure import (
    CARE_STATES,
    CD4_BANDS,
    FIRST_LINE,
    NO_CARE,
    OFF_ART,
    ON_ART,
    UNTESTED,
)


class Workforce:
    """Every array ends with the axes sex, age band, grade, draw."""

    def __init__(self, care_states: int, strata: tuple[int, ...], draws: int) -> None:
        self.people = np.zeros((1 + care_states * len(CD4_BANDS), *strata, draws))
        self.negative = self.people[0]
        self.positive = self.people[1:].reshape(care_states, len(CD4_BANDS), *strata, draws)
        # Room for a stage's working, so that no quarter allocates an array of this size.
        self.spare = np.empty_like(self.people)
        self.spare_positive = self.spare[1:].reshape(self.positive.shape)


@dataclass(frozen=True)
class Census:
    """Who is there as a quarter opens. The HIV-positive are by CD4 band."""

    negative: Floats
    off_art: Floats
    on_art: Floats
    positive: Floats


@dataclass(frozen=True)
class Movements:
    """People in one quarter, by stratum."""

    negative_separations: dict[str, Floats]  # by cause
    positive_separations: dict[str, Floats]
    infections: Floats
    retirements: Floats
    recruits: Floats
    retrenchments: Floats


def starting_workforce(read: YearReader, draws: int) -> Workforce:
    """At the start, those who have been tested are in no care."""
    headcount = read.staff.headcount
    # Where nobody ever starts ART, its states stay empty, and they are over half of the work.
    care_states = FIRST_LINE if read.is_always_zero("art_uptake") else CARE_STATES
    workforce = Workforce(care_states, headcount.shape[:-1], draws)
    prevalence = _starting_prevalence(read)
    workforce.negative[...] = headcount * (1 - prevalence)
    positive = headcount * prevalence * read.shares("start_cd4_weight", "cd4")
    _add_positive(workforce, positive, read.by_stratum("start_tested_share"))
    return workforce


def take_census(workforce: Workforce) -> Census:
    off_art, on_art = (workforce.positive[states].sum(axis=0) for states in (OFF_ART, ON_ART))
    return Census(workforce.negative.copy(), off_art, on_art, off_art + on_art)


def advance(workforce: Workforce, opening: Census, rates: QuarterRates) -> Movements:
    """One quarter. Each stage acts on the last one's result, so no cell can go negative."""
    negative_exits, positive_exits = separate(workforce, opening, rates)
    in_new_care = move_through_care(workforce, rates)
    progress_cd4(workforce, in_new_care, rates)
    infections = infect(workforce, rates)
    retirements = age(workforce, rates)
    promote(workforce, rates)
    recruits, retrenchments = fill_posts(workforce, rates)
    return Movements(
        negative_exits, positive_exits, infections, retirements, recruits, retrenchments
    )


def separate(
    workforce: Workforce, opening: Census, rates: QuarterRates
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Deaths, disabilities and other exits. The HIV-positive rates count every such exit."""
    negative, positive = rates.negative_separation, rates.positive_separation
    workforce.negative *= 1 - negative.any_cause
    workforce.positive *= 1 - positive.any_cause
    return (
        {cause: opening.negative * rate for cause, rate in negative.by_cause.items()},
        {cause: over_cd4(opening.positive, rate) for cause, rate in positive.by_cause.items()},
    )


def move_through_care(workforce: Workforce, rates: QuarterRates) -> Floats:
    """The HIV-positive after testing, uptake, failure and loss to follow-up."""
    before, after = workforce.positive, workforce.spare_positive
    for state, staying in enumerate(rates.care_stays[: len(before)]):
        np.multiply(before[state], staying, out=after[state])
    for (source, target), share in rates.care_moves.items():
        if max(source, target) < len(before):
            after[target] += before[source] * share
    return after


def progress_cd4(workforce: Workforce, before: Floats, rates: QuarterRates) -> None:
    for state, matrix in enumerate(rates.cd4_moves[: len(before)]):
        np.einsum("i...,ij...->j...", before[state], matrix, out=workforce.positive[state])


def infect(workforce: Workforce, rates: QuarterRates) -> Floats:
    infections: Floats = workforce.negative * rates.incidence
    workforce.negative -= infections
    _add_positive(workforce, infections * rates.infection_cd4, rates.testing)
    return infections


def age(workforce: Workforce, rates: QuarterRates) -> Floats:
    """Those who age out of the last band retire."""
    moving = np.multiply(workforce.people, rates.ageing, out=workforce.spare)
    workforce.people -= moving
    workforce.people[:, :, 1:] += moving[:, :, :-1]
    retirements: Floats = np.zeros_like(workforce.negative)
    retirements[:, -1] = moving[:, :, -1].sum(axis=0)
    return retirements


def promote(workforce: Workforce, rates: QuarterRates) -> None:
    moving = np.multiply(workforce.people, rates.promotion, out=workforce.spare)
    workforce.people -= moving
    workforce.people[..., 1:, :] += moving[..., :-1, :]


def fill_posts(workforce: Workforce, rates: QuarterRates) -> tuple[Floats, Floats]:
    """Each grade hires up to its posts, or retrenches down to them evenly over its cells."""
    present = workforce.people.sum(axis=0)
    in_grade = present.sum(axis=(0, 1), keepdims=True)
    # A gap that is only rounding must not count as hiring, on which a cost depends.
    gap = rates.posts - in_grade
    gap[np.abs(gap) <= ROUNDING * rates.posts] = 0

    cut = np.where(gap < 0, -gap / in_grade, 0)
    if cut.any():
        workforce.people *= 1 - cut
    recruits = np.maximum(gap, 0) * rates.recruit_mix
    positive = recruits * rates.recruit_prevalence
    workforce.negative += recruits - positive
    _add_positive(workforce, positive * rates.recruit_cd4, rates.testing)
    return recruits, present * cut


def over_cd4(people: Floats, each: Floats) -> Floats:
    """People by CD4 band, times an amount for each, summed over the bands."""
    total: Floats = np.einsum("i...,i...->...", people, each)
    return total


def _add_positive(workforce: Workforce, people: Floats, tested_share: Floats) -> None:
    tested = people * tested_share
    workforce.positive[UNTESTED] += people - tested
    workforce.positive[NO_CARE] += tested


def _starting_prevalence(read: YearReader) -> Floats:
    """The table's prevalence is each grade's own already, so no grade's risk multiplies it."""
    staff = read.staff
    if "prevalence" in staff.columns:
        return staff.columns["prevalence"]
    risked = read.by_stratum("start_prevalence") * read.grade_risk()
    prevalence = np.where(staff.headcount > 0, risked, 0)
    read.refuse(
        prevalence > 1 + ROUNDING,
        "start_prevalence",
        lambda at: (
            f"which is {staff.table.row_of(at[:-1])}, 'grade_risk' takes 'start_prevalence' to "
            f"{shown(float(prevalence[at]))}. A prevalence cannot be above 1: lower one of the "
            "two, or give the table a column 'prevalence'."
        ),
    )
    return np.minimum(prevalence, 1)
