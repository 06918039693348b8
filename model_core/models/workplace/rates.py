"""The chances of each move in a quarter, from a year's inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.workplace.description import CAUSES, RATE
from model_core.models.workplace.reader import YearReader
from model_core.models.workplace.structure import (
    CARE_STATES,
    FAILING_FIRST,
    FAILING_SECOND,
    FIRST_LINE,
    NO_CARE,
    QUARTERS,
    SECOND_LINE,
    UNTESTED,
    WELLNESS,
)


@dataclass(frozen=True)
class Separation:
    by_cause: Mapping[str, Floats]
    any_cause: Floats


@dataclass(frozen=True)
class QuarterRates:
    """Shares of a cell, in each quarter of one year. The axes are those of `YearReader`."""

    negative_separation: Separation
    positive_separation: Separation
    care_moves: Mapping[tuple[int, int], Floats]  # by the care states left and entered
    care_stays: Sequence[Floats]  # by care state
    cd4_moves: Sequence[Floats]  # a matrix for each care state
    testing: Floats
    art_eligibility: Floats
    incidence: Floats
    infection_cd4: Floats
    ageing: Floats
    promotion: Floats  # by grade, with 0 in the highest
    posts: Floats  # people, by grade
    recruit_mix: Floats  # sums to 1 in each grade
    recruit_prevalence: Floats
    recruit_cd4: Floats


def quarter_rates(read: YearReader) -> QuarterRates:
    moves, stays = _care(read)
    no_care, wellness, art = (read.matrix(f"cd4_moves.{n}") for n in ("no_care", "wellness", "art"))
    return QuarterRates(
        negative_separation=_separation(read, positive=False),
        positive_separation=_separation(read, positive=True),
        care_moves=moves,
        care_stays=stays,
        cd4_moves=(no_care, no_care, wellness, art, wellness, art, wellness),
        testing=moves[UNTESTED, NO_CARE],
        art_eligibility=read.by_cd4("art_eligibility"),
        incidence=_incidence(read),
        infection_cd4=read.shares("infection_cd4_weight", "cd4"),
        ageing=read.by_stratum("ageing") / QUARTERS,
        promotion=_promotion(read),
        posts=_posts(read),
        recruit_mix=_recruit_mix(read),
        recruit_prevalence=read.by_stratum("recruit_prevalence"),
        recruit_cd4=read.shares("recruit_cd4_weight", "cd4"),
    )


def _separation(read: YearReader, *, positive: bool) -> Separation:
    group = "hiv_positive_separation" if positive else "hiv_negative_separation"
    value = read.by_cd4 if positive else read.by_stratum
    by_cause = {cause: value(f"{group}.{cause}") / QUARTERS for cause in CAUSES}
    any_cause = by_cause["death"] + by_cause["disability"] + by_cause["other"]
    named = any_cause[:, None] if positive else any_cause
    read.refuse(
        named > 1 + ROUNDING,
        f"{group}.other",
        lambda at: (
            f"the three rates of {shown(group)} sum to {shown(float(named[at]) * QUARTERS)} a "
            f"year, so more leave in a quarter than are there. Keep the sum to {QUARTERS} at most."
        ),
    )
    return Separation(by_cause, np.minimum(any_cause, 1))


def _care(read: YearReader) -> tuple[dict[tuple[int, int], Floats], list[Floats]]:
    """Equations 3.1 to 3.7. Moves that ask for more than a cell holds are scaled to share it."""
    art = read.by_cd4("art_uptake") * read.by_cd4("art_eligibility")
    failure, lost = read.by_cd4("treatment_failure"), read.by_cd4("loss_to_follow_up.art")
    yearly = {
        UNTESTED: {NO_CARE: read.by_cd4("testing")},
        NO_CARE: {
            WELLNESS: read.by_cd4("wellness_uptake"),
            FIRST_LINE: art * read.by_cd4("direct_art_ratio"),
        },
        WELLNESS: {FIRST_LINE: art, NO_CARE: read.by_cd4("loss_to_follow_up.wellness")},
        FIRST_LINE: {FAILING_FIRST: failure, NO_CARE: lost},
        FAILING_FIRST: {
            FIRST_LINE: read.by_cd4("resuppression"),
            SECOND_LINE: read.by_cd4("second_line_uptake"),
            NO_CARE: lost,
        },
        SECOND_LINE: {FAILING_SECOND: failure, NO_CARE: lost},
        FAILING_SECOND: {NO_CARE: lost},
    }
    moves: dict[tuple[int, int], Floats] = {}
    stays = []
    for state in range(CARE_STATES):
        total = sum(yearly[state].values(), np.zeros(()))
        divisor = np.maximum(total, QUARTERS)
        moves |= {(state, target): rate / divisor for target, rate in yearly[state].items()}
        stays.append(1 - total / divisor)
    return moves, stays


def _incidence(read: YearReader) -> Floats:
    scale = read.by_stratum("incidence_scale") * read.by_stratum("incidence_uncertainty")
    yearly = read.by_stratum("incidence") * scale * read.grade_risk()
    read.refuse(
        ~(yearly <= QUARTERS + ROUNDING),
        "incidence",
        lambda at: (
            f"'incidence' comes to {shown(float(yearly[at]))} with its multipliers and "
            f"'grade_risk'. {RATE.rule}"
        ),
    )
    return np.minimum(yearly / QUARTERS, 1)


def _promotion(read: YearReader) -> Floats:
    """One rate for all grades means all that have a grade above them."""
    yearly, grades = read.by_stratum("promotion"), read.staff.grades
    if yearly.shape[2] == 1:
        below_highest = np.arange(len(grades))[:, None] < len(grades) - 1
        return yearly / QUARTERS * below_highest
    read.refuse(
        yearly[:, :, -1:] > 0,
        "promotion",
        lambda _: (
            f"'promotion' is above 0 in the highest grade, {shown(grades[-1])}. Make it 0, and "
            "check that structure.grades has the lowest first."
        ),
    )
    return yearly / QUARTERS


def _posts(read: YearReader) -> Floats:
    if read.given("target_headcount"):
        posts = read.by_stratum("target_headcount")
    else:
        posts = read.staff.headcount.sum(axis=(0, 1), keepdims=True)
    return posts * read.by_stratum("target_scale")


def _recruit_mix(read: YearReader) -> Floats:
    def mix(path: str, dimension: str, as_in_table: Floats) -> Floats:
        return read.shares(path, dimension)[0] if read.given(path) else as_in_table

    sexes = mix("recruit_sex_weight", "sex", read.staff.sex_mix)
    return sexes * mix("recruit_age_weight", "age_band", read.staff.age_mix)
