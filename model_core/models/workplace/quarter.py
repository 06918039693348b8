"""How a quarter moves people (the supplement's equations 1 to 4), and what it costs (5.1 to 5.7).

These loops are compiled, and a stage takes one block of draws. Within a loop over draws, keep every
loop's length fixed, or the compiler takes only one draw at a time.
"""

from typing import Any

import numpy as np

from model_core.arrays import Floats
from model_core.compiled import compiled
from model_core.models.checks import ROUNDING
from model_core.models.workplace.blocks import DRAWS, Records, Shape
from model_core.models.workplace.ledger import Flows, Stocks
from model_core.models.workplace.rates import HivRates, StaffRates
from model_core.models.workplace.structure import (
    BANDS,
    CARE_STATES,
    CD4_MATRIX,
    FIRST_LINE,
    NO_CARE,
    OFF_ART,
    ON_ART,
    QUARTERS,
    UNTESTED,
    WELLNESS,
)
from model_core.models.workplace.workforce import Census, Grade, Stratum, Workforce


@compiled
def run_year(workforce: Workforce, staff_rates: Records, hiv_rates: Records, sums: Records) -> None:
    """Each stage acts on the last one's result, so no cell can go negative.

    The rates are by block and stratum, and `sums` by block, quarter and stratum.
    """
    states, census, grade = workforce.care_states, workforce.census[0], workforce.grade[0]
    for block, quarter in np.ndindex(sums.shape[:2]):
        strata, flows = workforce.strata[block], sums[block, quarter]
        staff, hiv = staff_rates[block], hiv_rates[block]
        for at in np.ndindex(strata.shape):
            stratum, own = _of(strata, at), _of(flows, at)
            take_census(stratum, states, census)
            count_costs(census, _of(staff, at), _of(hiv, at), own)
            separate(stratum, census, _of(staff, at), _of(hiv, at), own)
            if states == CARE_STATES:
                move_through_art(stratum, census, _of(hiv, at))
            move_through_care(stratum, census, _of(hiv, at))
            progress_cd4(stratum, states, _of(hiv, at))
            infect(stratum, _of(staff, at), _of(hiv, at), own)
            _recount(stratum, states)
        age(strata, states, staff, flows)
        promote(strata, states, staff)
        fill_posts(strata, states, grade, staff, hiv, flows)


@compiled
def take_census(stratum: Stratum, states: int, census: Census) -> None:
    for draw in range(DRAWS):
        census.negative[draw] = stratum.negative[draw]
        for band in range(BANDS):
            untested, no_care, wellness = stratum.positive[:FIRST_LINE, band, draw]
            census.positive[OFF_ART, band, draw] = untested + no_care + wellness
    if states < CARE_STATES:
        return
    for draw in range(DRAWS):
        for band in range(BANDS):
            first, failing_first, second, failing_second = stratum.positive[FIRST_LINE:, band, draw]
            census.positive[ON_ART, band, draw] = first + failing_first + second + failing_second


@compiled
def count_costs(census: Census, staff: StaffRates, hiv: HivRates, flows: Flows) -> None:
    """Care, absence and pay."""
    for draw in range(DRAWS):
        positive = inpatient = outpatient = days_absent = art = 0.0
        for band in range(BANDS):
            art += census.positive[ON_ART, band, draw] * hiv.art_cost[band, draw]
            for treatment in range(2):
                at = treatment, band, draw
                positive += census.positive[at]
                inpatient += census.positive[at] * hiv.inpatient_cost[at]
                outpatient += census.positive[at] * hiv.outpatient_cost[at]
                days_absent += census.positive[at] * hiv.absent_days[at]
        flows.cost_inpatient[draw] += inpatient
        flows.cost_outpatient[draw] += outpatient
        flows.cost_absence[draw] += days_absent * staff.absent_day_cost[draw]
        flows.cost_art[draw] += art
        flows.payroll[draw] += (census.negative[draw] + positive) * staff.pay[draw]
        flows.days_absent[draw] += days_absent
        flows.hiv_positive_years[draw] += positive / QUARTERS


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
            people = census.positive[OFF_ART, band, draw] + census.positive[ON_ART, band, draw]
            positive += people
            deaths += people * hiv.death[band, draw]
            disabilities += people * hiv.disability[band, draw]
            others += people * hiv.other_separation[band, draw]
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
def move_through_art(stratum: Stratum, census: Census, hiv: HivRates) -> None:
    """Equations 3.1 to 3.7, for the states on ART."""
    for band in range(BANDS):
        for draw in range(DRAWS):
            at, people = (band, draw), stratum.positive[:, band, draw]
            _, no_care, wellness, first, failing_first, second, failing_second = people
            starting = no_care * hiv.direct_art_uptake[at] + wellness * hiv.art_uptake[at]
            census.lost_from_art[at] = (
                (first + second) * hiv.lost_from_art[at]
                + failing_first * hiv.lost_from_failing_first[at]
                + failing_second * hiv.lost_from_failing_second[at]
            )
            entering = (
                starting + failing_first * hiv.resuppression[at],
                first * hiv.failure[at],
                failing_first * hiv.switch[at],
                second * hiv.failure[at],
            )
            for state in range(FIRST_LINE, CARE_STATES):
                kept = people[state] * hiv.care_stays[state, band, draw]
                people[state] = (kept + entering[state - FIRST_LINE]) * hiv.staying[at]


@compiled
def move_through_care(stratum: Stratum, census: Census, hiv: HivRates) -> None:
    """The same, for the states off ART."""
    for band in range(BANDS):
        for draw in range(DRAWS):
            at, people = (band, draw), stratum.positive[:FIRST_LINE, band, draw]
            untested, no_care, wellness = people
            lost = wellness * hiv.lost_from_wellness[at] + census.lost_from_art[at]
            entering = 0.0, untested * hiv.testing[at] + lost, no_care * hiv.wellness_uptake[at]
            for state in range(FIRST_LINE):
                kept = people[state] * hiv.care_stays[state, band, draw]
                people[state] = (kept + entering[state]) * hiv.staying[at]


@compiled
def progress_cd4(stratum: Stratum, states: int, hiv: HivRates) -> None:
    for state in range(states):
        matrix = hiv.cd4_moves[CD4_MATRIX[state]]
        for draw in range(DRAWS):
            over_350, over_200, over_100, over_50, under_50 = stratum.positive[state, :, draw]
            for band in range(BANDS):
                stratum.positive[state, band, draw] = (
                    over_350 * matrix[0, band, draw]
                    + over_200 * matrix[1, band, draw]
                    + over_100 * matrix[2, band, draw]
                    + over_50 * matrix[3, band, draw]
                    + under_50 * matrix[4, band, draw]
                )


@compiled
def infect(stratum: Stratum, staff: StaffRates, hiv: HivRates, flows: Flows) -> None:
    for draw in range(DRAWS):
        infections = stratum.negative[draw] * staff.incidence[draw]
        stratum.negative[draw] -= infections
        flows.infections[draw] += infections
        for band in range(BANDS):
            _add_positive(stratum, band, draw, infections * hiv.infection_cd4[band, draw], hiv)


@compiled
def age(strata: Records, states: int, staff: Records, flows: Records) -> None:
    """From the oldest down, so that nobody moves twice. Those who leave the last band retire."""
    sexes, age_bands, grades = strata.shape
    for sex, grade in np.ndindex(sexes, grades):
        oldest, youngest = (sex, age_bands - 1, grade), (sex, 0, grade)
        _count_share(strata[oldest], _of(staff, oldest).ageing, _of(flows, oldest).retirements)
        for age_band in range(age_bands - 1, 0, -1):
            at, below = (sex, age_band, grade), (sex, age_band - 1, grade)
            out, up = _of(staff, at).ageing, _of(staff, below).ageing
            _move_up(strata[at], strata[below], states, out, up)
        _thin(strata[youngest], states, _of(staff, youngest).ageing)


@compiled
def promote(strata: Records, states: int, staff: Records) -> None:
    sexes, age_bands, grades = strata.shape
    for sex, age_band in np.ndindex(sexes, age_bands):
        for grade in range(grades - 1, 0, -1):
            at, below = (sex, age_band, grade), (sex, age_band, grade - 1)
            out, up = _of(staff, at).promotion, _of(staff, below).promotion
            _move_up(strata[at], strata[below], states, out, up)
        _thin(strata[sex, age_band, 0], states, _of(staff, (sex, age_band, 0)).promotion)


@compiled
def fill_posts(
    strata: Records, states: int, grade: Grade, staff: Records, hiv: Records, flows: Records
) -> None:
    """Each grade hires up to its posts, or retrenches down to them evenly over its cells."""
    sexes, age_bands, grades = strata.shape
    for level in range(grades):
        retrenches = _find_gap(strata[:, :, level], grade, _of(staff, (0, 0, level)))
        for sex, age_band in np.ndindex(sexes, age_bands):
            at = sex, age_band, level
            if retrenches:
                _count_share(strata[at], grade.cut, _of(flows, at).retrenchments)
                _thin(strata[at], states, grade.cut)
            _hire(strata[at], grade, _of(staff, at), _of(hiv, at), _of(flows, at))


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
        for band in range(BANDS):
            _add_positive(stratum, band, draw, positive * hiv.recruit_cd4[band, draw], hiv)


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
def _recount(stratum: Stratum, states: int) -> None:
    for draw in range(DRAWS):
        stratum.headcount[draw] = stratum.negative[draw]
    for state in range(states):
        for draw in range(DRAWS):
            for band in range(BANDS):
                stratum.headcount[draw] += stratum.positive[state, band, draw]


@compiled
def _count_share(stratum: Stratum, share: Floats, total: Floats) -> None:
    for draw in range(DRAWS):
        total[draw] += stratum.headcount[draw] * share[draw]


@compiled
def _add_positive(stratum: Stratum, band: int, draw: int, people: float, hiv: HivRates) -> None:
    tested = people * hiv.testing[band, draw]
    stratum.positive[UNTESTED, band, draw] += people - tested
    stratum.positive[NO_CARE, band, draw] += tested


@compiled
def count_stocks(workforce: Workforce, hiv_rates: Records, sums: Records) -> None:
    census = workforce.census[0]
    for block in range(len(sums)):
        strata, hiv, stocks = workforce.strata[block], hiv_rates[block], sums[block]
        for at in np.ndindex(strata.shape):
            take_census(strata[at], workforce.care_states, census)
            _add_stocks(strata[at], census, _of(hiv, at), _of(stocks, at))


@compiled
def _add_stocks(stratum: Stratum, census: Census, hiv: HivRates, stocks: Stocks) -> None:
    """Everyone on ART counts as eligible."""
    for draw in range(DRAWS):
        off_art = on_art = eligible = in_wellness = 0.0
        for band in range(BANDS):
            off_art += census.positive[OFF_ART, band, draw]
            on_art += census.positive[ON_ART, band, draw]
            eligible += census.positive[OFF_ART, band, draw] * hiv.art_eligibility[band, draw]
            in_wellness += stratum.positive[WELLNESS, band, draw] * hiv.art_eligibility[band, draw]
        stocks.workforce[draw] += census.negative[draw] + off_art + on_art
        stocks.hiv_positive[draw] += off_art + on_art
        stocks.on_art[draw] += on_art
        stocks.eligible[draw] += on_art + eligible
        stocks.eligible_in_care[draw] += on_art + in_wellness


@compiled
def _of(records: Records, at: Shape) -> Any:
    """A stratum's record. Strata share one along any axis of length 1."""
    sexes, age_bands, grades = records.shape
    return records[min(at[0], sexes - 1), min(at[1], age_bands - 1), min(at[2], grades - 1)]
