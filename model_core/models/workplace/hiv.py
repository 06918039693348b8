"""The stages of a quarter that concern HIV: care, the CD4 count, infection, and ART's target."""

from model_core.compiled import compiled
from model_core.models.workplace.blocks import DRAWS
from model_core.models.workplace.quantities import Flows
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
from model_core.models.workplace.workforce import Census, Stratum


@compiled
def move_through_art(stratum: Stratum, census: Census, hiv: HivRates) -> None:
    """Equations 3.1 to 3.7, for the states on ART."""
    for band in range(BANDS):
        for draw in range(DRAWS):
            at, people = (band, draw), stratum.positive[:, band, draw]
            _, no_care, wellness, first, failing_first, second, failing_second = people
            staying = hiv.staying[ON_ART, band, draw]
            starting = no_care * hiv.direct_art_uptake[at] + wellness * hiv.art_uptake[at]
            census.lost_from_art[at] = staying * (
                (first + second) * hiv.lost_from_art[at]
                + failing_first * hiv.lost_from_failing_first[at]
                + failing_second * hiv.lost_from_failing_second[at]
            )
            entering = (
                failing_first * hiv.resuppression[at],
                first * hiv.failure[at],
                failing_first * hiv.switch[at],
                second * hiv.failure[at],
            )
            for state in range(FIRST_LINE, CARE_STATES):
                kept = people[state] * hiv.care_stays[state, band, draw]
                people[state] = (kept + entering[state - FIRST_LINE]) * staying
            people[FIRST_LINE] += starting * hiv.staying[OFF_ART, band, draw]


@compiled
def move_through_care(stratum: Stratum, census: Census, hiv: HivRates) -> None:
    """The same, for the states off ART."""
    for band in range(BANDS):
        for draw in range(DRAWS):
            at, people = (band, draw), stratum.positive[:FIRST_LINE, band, draw]
            untested, no_care, wellness = people
            lost = wellness * hiv.lost_from_wellness[at]
            entering = 0.0, untested * hiv.testing[at] + lost, no_care * hiv.wellness_uptake[at]
            for state in range(FIRST_LINE):
                kept = people[state] * hiv.care_stays[state, band, draw]
                people[state] = (kept + entering[state]) * hiv.staying[OFF_ART, band, draw]
            people[NO_CARE] += census.lost_from_art[at]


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
            add_positive(stratum, band, draw, infections * hiv.infection_cd4[band, draw], hiv)


@compiled
def add_positive(stratum: Stratum, band: int, draw: int, people: float, hiv: HivRates) -> None:
    tested = people * hiv.testing[band, draw]
    stratum.positive[UNTESTED, band, draw] += people - tested
    stratum.positive[NO_CARE, band, draw] += tested


@compiled
def treat_to_target(stratum: Stratum, staff: StaffRates, hiv: HivRates, flows: Flows) -> None:
    """Starts the same share of all who can start, to bring coverage of the eligible up to it."""
    for draw in range(DRAWS):
        people = stratum.positive[:, :, draw]
        on_art = waiting = within_reach = 0.0
        for band in range(BANDS):
            eligible, direct = hiv.art_eligibility[band, draw], hiv.direct_art_share[band, draw]
            for state in range(FIRST_LINE, CARE_STATES):
                on_art += people[state, band]
            for state in range(FIRST_LINE):
                waiting += people[state, band] * eligible
            within_reach += (people[WELLNESS, band] + people[NO_CARE, band] * direct) * eligible
        wanted = max(staff.coverage_target[draw] * (on_art + waiting) - on_art, 0.0)
        share = min(wanted / within_reach, 1.0) if within_reach > 0 else 0.0
        flows.years_short_of_target[draw] += max(wanted - within_reach, 0.0) / QUARTERS
        for band in range(BANDS):
            starts = share * hiv.art_eligibility[band, draw]
            from_wellness = people[WELLNESS, band] * starts
            from_no_care = people[NO_CARE, band] * (starts * hiv.direct_art_share[band, draw])
            people[WELLNESS, band] -= from_wellness
            people[NO_CARE, band] -= from_no_care
            people[FIRST_LINE, band] += from_wellness + from_no_care
