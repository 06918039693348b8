"""The stages of a quarter that concern jobs: leaving, ageing, promotion and hiring."""

import numpy as np

from model_core.arrays import Floats
from model_core.compiled import compiled
from model_core.models.checks import ROUNDING
from model_core.models.stratified.loops import part_of
from model_core.models.stratified.records import Records
from model_core.models.workplace.blocks import DRAWS
from model_core.models.workplace.hiv import add_positive
from model_core.models.workplace.quantities import Flows
from model_core.models.workplace.rates import HivRates, StaffRates
from model_core.models.workplace.structure import BANDS, FIRST_LINE, NO_CARE, OFF_ART, ON_ART
from model_core.models.workplace.workforce import Census, Grade, Stratum


@compiled
def separate(
    stratum: Stratum, census: Census, staff: StaffRates, hiv: HivRates, flows: Flows
) -> None:
    """Only exits beyond those of as many HIV-negative people are due to HIV, and cost anything.

    The HIV-positive leave their cells as they move through care, which saves a pass over them.
    """
    for draw in range(DRAWS):
        negative = census.negative[draw]
        positive = deaths = disabilities = others = 0.0
        for band in range(BANDS):
            for treatment in range(2):
                at = treatment, band, draw
                positive += census.positive[at]
                deaths += census.positive[at] * hiv.death[at]
                disabilities += census.positive[at] * hiv.disability[at]
                others += census.positive[at] * hiv.other_separation[at]
        excess_deaths = deaths - positive * staff.death[draw]
        excess_disabilities = disabilities - positive * staff.disability[draw]
        excess_others = others - positive * staff.other_separation[draw]
        stratum.negative[draw] = negative * staff.staying[draw]
        stratum.excess_exits[draw] = excess_deaths + excess_disabilities + excess_others
        flows.hiv_positive_deaths[draw] += deaths
        flows.deaths[draw] += negative * staff.death[draw] + deaths
        flows.disabilities[draw] += negative * staff.disability[draw] + disabilities
        flows.other_separations[draw] += negative * staff.other_separation[draw] + others
        flows.cost_benefits[draw] += (
            excess_deaths * staff.death_benefit[draw]
            + excess_disabilities * staff.disability_benefit[draw]
        )


@compiled
def recount(stratum: Stratum, states: int) -> None:
    for draw in range(DRAWS):
        stratum.headcount[draw] = stratum.negative[draw]
    for state in range(states):
        for draw in range(DRAWS):
            for band in range(BANDS):
                stratum.headcount[draw] += stratum.positive[state, band, draw]


@compiled
def age(strata: Records, states: int, staff: Records, flows: Records) -> None:
    """From the oldest down, so that nobody moves twice. Those who leave the last band retire."""
    sexes, age_bands, grades = strata.shape
    for sex, grade in np.ndindex(sexes, grades):
        oldest, youngest = (sex, age_bands - 1, grade), (sex, 0, grade)
        _count_share(
            strata[oldest], part_of(staff, oldest).ageing, part_of(flows, oldest).retirements
        )
        for age_band in range(age_bands - 1, 0, -1):
            at, below = (sex, age_band, grade), (sex, age_band - 1, grade)
            out, up = part_of(staff, at).ageing, part_of(staff, below).ageing
            _move_up(strata[at], strata[below], states, out, up)
        _thin(strata[youngest], states, part_of(staff, youngest).ageing)


@compiled
def promote(strata: Records, states: int, staff: Records) -> None:
    sexes, age_bands, grades = strata.shape
    for sex, age_band in np.ndindex(sexes, age_bands):
        for grade in range(grades - 1, 0, -1):
            at, below = (sex, age_band, grade), (sex, age_band, grade - 1)
            out, up = part_of(staff, at).promotion, part_of(staff, below).promotion
            _move_up(strata[at], strata[below], states, out, up)
        _thin(strata[sex, age_band, 0], states, part_of(staff, (sex, age_band, 0)).promotion)


@compiled
def fill_posts(
    strata: Records, states: int, grade: Grade, staff: Records, hiv: Records, flows: Records
) -> None:
    """Each grade hires up to its posts, or retrenches down to them evenly over its cells."""
    sexes, age_bands, grades = strata.shape
    for level in range(grades):
        retrenches = _find_gap(strata[:, :, level], grade, part_of(staff, (0, 0, level)))
        for sex, age_band in np.ndindex(sexes, age_bands):
            at = sex, age_band, level
            if retrenches:
                _count_share(strata[at], grade.cut, part_of(flows, at).retrenchments)
                _thin(strata[at], states, grade.cut)
            _hire(strata[at], grade, part_of(staff, at), part_of(hiv, at), part_of(flows, at))


@compiled
def _find_gap(strata: Records, grade: Grade, staff: StaffRates) -> bool:
    """Sets a grade's vacancies and cut from its strata, and says whether any draw has a cut."""
    retrenches = False
    for draw in range(DRAWS):
        people = 0.0
        for sex in range(strata.shape[0]):
            for age_band in range(strata.shape[1]):
                people += strata[sex, age_band].headcount[draw]
        # A gap that is only rounding must not count as hiring, on which a cost depends.
        gap, rounding = staff.posts[draw] - people, ROUNDING * staff.posts[draw]
        grade.vacancies[draw] = gap if gap > rounding else 0
        grade.cut[draw] = -gap / people if -gap > rounding else 0
        retrenches |= -gap > rounding
    return retrenches


@compiled
def _hire(stratum: Stratum, grade: Grade, staff: StaffRates, hiv: HivRates, flows: Flows) -> None:
    for draw in range(DRAWS):
        recruits = grade.vacancies[draw] * staff.recruit_mix[draw]
        positive = recruits * staff.recruit_prevalence[draw]
        replacing = stratum.excess_exits[draw] * staff.replacement_cost[draw]
        flows.cost_replacement[draw] += replacing if grade.vacancies[draw] > 0 else 0
        flows.recruits[draw] += recruits
        stratum.negative[draw] += recruits - positive
        on_art, no_care = staff.recruit_on_art[draw], staff.recruit_no_care[draw]
        unaware = max(1 - on_art - no_care, 0.0)
        for band in range(BANDS):
            off_art = positive * hiv.recruit_cd4[OFF_ART, band, draw]
            treated = positive * on_art * hiv.recruit_cd4[ON_ART, band, draw]
            add_positive(stratum, band, draw, off_art * unaware, hiv)
            stratum.positive[NO_CARE, band, draw] += off_art * no_care
            stratum.positive[FIRST_LINE, band, draw] += treated


@compiled
def _move_up(stratum: Stratum, below: Stratum, states: int, out: Floats, up: Floats) -> None:
    """A stratum loses the share `out` of its people, and gains the share `up` of those below."""
    for draw in range(DRAWS):
        kept, gained = 1 - out[draw], up[draw]
        stratum.headcount[draw] = stratum.headcount[draw] * kept + below.headcount[draw] * gained
        stratum.negative[draw] = stratum.negative[draw] * kept + below.negative[draw] * gained
    for state in range(states):
        for draw in range(DRAWS):
            kept, gained = 1 - out[draw], up[draw]
            for band in range(BANDS):
                at = state, band, draw
                stratum.positive[at] = stratum.positive[at] * kept + below.positive[at] * gained


@compiled
def _thin(stratum: Stratum, states: int, out: Floats) -> None:
    for draw in range(DRAWS):
        stratum.headcount[draw] *= 1 - out[draw]
        stratum.negative[draw] *= 1 - out[draw]
    for state in range(states):
        for draw in range(DRAWS):
            for band in range(BANDS):
                stratum.positive[state, band, draw] *= 1 - out[draw]


@compiled
def _count_share(stratum: Stratum, share: Floats, total: Floats) -> None:
    for draw in range(DRAWS):
        total[draw] += stratum.headcount[draw] * share[draw]
