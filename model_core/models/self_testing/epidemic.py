"""A quarter: testing, infection, ART, AIDS deaths and progression.

Each stage acts on the last one's result, so no cell can go negative.
"""

import numpy as np

from model_core.arrays import Floats
from model_core.compiled import compiled
from model_core.models.self_testing.records import Record, Records
from model_core.models.self_testing.structure import (
    AGES,
    ANTENATAL,
    BANDS,
    GENERAL,
    HISTORIES,
    NEVER_TESTED,
    OPPORTUNISTIC,
    QUARTERS,
    SEXES,
    TESTED,
)

_TINY = np.finfo(float).tiny


@compiled
def advance(
    all_people: Records, all_rates: Records, all_profiles: Records, years: Records, force: Floats
) -> None:
    """Rates and profiles may be of one draw for all. Axes of `force`: draw, sex, age."""
    infected, starting = np.empty((HISTORIES, SEXES, AGES)), np.empty((BANDS, SEXES, AGES))
    for draw in range(len(all_people)):
        people, year = all_people[draw], years[draw]
        rates, profiles = all_rates[draw % len(all_rates)], all_profiles[draw % len(all_profiles)]
        _test_negative(people, rates, profiles, year)
        _infect(people, year, force[draw], infected)
        _start_art(people, rates, profiles, year, starting)
        _diagnose(people, rates, profiles, year, starting)
        _die_untreated(people, rates, profiles, year)
        _die_on_art(people, rates, profiles, year, starting)
        _progress(people, rates, profiles)
        _pass_acute_stage(people, rates, infected)


@compiled
def _chance(rate: float) -> float:
    return min(rate / QUARTERS, 1.0)


@compiled
def _test_negative(people: Record, rates: Record, profiles: Record, year: Record) -> None:
    """No test detects acute infection."""
    for sex in range(SEXES):
        for age in range(AGES):
            chance = _chance(
                year.base_test_rate * profiles.test_pattern[sex, age]
                + rates.antenatal_tested * profiles.fertility[sex, age]
                + year.negative_self_testing[sex, age]
            )
            negative = people.negative[NEVER_TESTED, sex, age] * chance
            people.negative[NEVER_TESTED, sex, age] -= negative
            people.negative[TESTED, sex, age] += negative
            acute = people.acute[NEVER_TESTED, sex, age] * chance
            people.acute[NEVER_TESTED, sex, age] -= acute
            people.acute[TESTED, sex, age] += acute


@compiled
def _infect(people: Record, year: Record, force: Floats, infected: Floats) -> None:
    """The infected are held apart until the quarter ends."""
    for sex in range(SEXES):
        for age in range(AGES):
            chance = _chance(force[sex, age])
            for history in range(HISTORIES):
                infections = people.negative[history, sex, age] * chance
                people.negative[history, sex, age] -= infections
                infected[history, sex, age] = infections
                year.infections[sex, age] += infections


@compiled
def _start_art(
    people: Record, rates: Record, profiles: Record, year: Record, starting: Floats
) -> None:
    """Among people who were diagnosed in an earlier quarter."""
    for band in range(BANDS):
        for sex in range(SEXES):
            general = year.base_test_rate * rates.negative_retest * rates.diagnosed_retest
            opportunistic = rates.opportunistic_testing[band, sex] * rates.diagnosed_retest
            antenatal = rates.antenatal_tested * rates.fertility_ratio[band]
            antenatal *= rates.diagnosed_fertility_ratio * rates.diagnosed_retest
            confirmed = rates.diagnosed_kit_use * rates.confirmation
            for age in range(AGES):
                linking = _linking(
                    rates,
                    band,
                    sex,
                    general * profiles.test_pattern[sex, age]
                    + confirmed * year.positive_self_testing[sex, age],
                    opportunistic,
                    antenatal * profiles.fertility[sex, age],
                )
                chance = _chance(rates.art_uptake[band, sex] + rates.retest_linkage * linking)
                starts = people.diagnosed[band, sex, age] * chance
                people.diagnosed[band, sex, age] -= starts
                starting[band, sex, age] = starts


@compiled
def _diagnose(
    people: Record, rates: Record, profiles: Record, year: Record, starting: Floats
) -> None:
    """A positive self-test is a diagnosis, but only one that is confirmed can lead to ART."""
    for history in range(HISTORIES):
        base_rate = year.base_test_rate * (rates.negative_retest if history == TESTED else 1.0)
        for band in range(BANDS):
            per_birth = rates.antenatal_tested * rates.fertility_ratio[band]
            for sex in range(SEXES):
                opportunistic = rates.opportunistic_testing[band, sex]
                for age in range(AGES):
                    general = base_rate * profiles.test_pattern[sex, age]
                    antenatal = per_birth * profiles.fertility[sex, age]
                    kits = year.positive_self_testing[sex, age]
                    testing = general + opportunistic + antenatal + kits
                    confirmed = general + kits * rates.confirmation
                    linking = _linking(rates, band, sex, confirmed, opportunistic, antenatal)

                    undiagnosed = people.undiagnosed[history, band, sex, age]
                    found = undiagnosed * _chance(testing)
                    linked = found * min(linking / max(testing, _TINY), 1.0)
                    people.undiagnosed[history, band, sex, age] -= found
                    people.diagnosed[band, sex, age] += found - linked
                    starting[band, sex, age] += linked


@compiled
def _linking(
    rates: Record, band: int, sex: int, general: float, opportunistic: float, antenatal: float
) -> float:
    """The rate of positive tests that lead straight to ART, given that of tests in each setting."""
    rate: float = (
        general * rates.linkage[GENERAL, band, sex]
        + opportunistic * rates.linkage[OPPORTUNISTIC, band, sex]
        + antenatal * rates.linkage[ANTENATAL, band, sex]
    )
    return rate


@compiled
def _die_untreated(people: Record, rates: Record, profiles: Record, year: Record) -> None:
    for band in range(BANDS):
        for sex in range(SEXES):
            rate = rates.aids_mortality[band, sex]
            for age in range(AGES):
                chance = _chance(rate * profiles.progression_ratio[sex, age])
                deaths = people.diagnosed[band, sex, age] * chance
                people.diagnosed[band, sex, age] -= deaths
                for history in range(HISTORIES):
                    undiagnosed = people.undiagnosed[history, band, sex, age] * chance
                    people.undiagnosed[history, band, sex, age] -= undiagnosed
                    deaths += undiagnosed
                year.aids_deaths[sex, age] += deaths


@compiled
def _die_on_art(
    people: Record, rates: Record, profiles: Record, year: Record, starting: Floats
) -> None:
    """Those who start ART run a risk once, and then join the others."""
    for band in range(BANDS):
        for sex in range(SEXES):
            once, rate = rates.art_start_mortality[band, sex], rates.art_mortality[band, sex]
            years_each = rates.on_art_share[sex] / QUARTERS
            for age in range(AGES):
                ratio, starts = profiles.art_mortality_ratio[sex, age], starting[band, sex, age]
                early = starts * min(once * ratio, 1.0)
                treated = people.ever_art[band, sex, age] + (starts - early)
                later = treated * _chance(rate * ratio)
                year.art_years[sex, age] += people.ever_art[band, sex, age] * years_each
                people.ever_art[band, sex, age] = treated - later
                year.art_starts[sex, age] += starts
                year.aids_deaths[sex, age] += early + later


@compiled
def _progress(people: Record, rates: Record, profiles: Record) -> None:
    """From the lowest band up, so that nobody moves twice."""
    for sex in range(SEXES):
        for age in range(AGES):
            ratio = profiles.progression_ratio[sex, age]
            for band in range(BANDS - 2, -1, -1):
                chance = _chance(rates.progression[band, sex] * ratio)
                moved = people.diagnosed[band, sex, age] * chance
                people.diagnosed[band, sex, age] -= moved
                people.diagnosed[band + 1, sex, age] += moved
                for history in range(HISTORIES):
                    moved = people.undiagnosed[history, band, sex, age] * chance
                    people.undiagnosed[history, band, sex, age] -= moved
                    people.undiagnosed[history, band + 1, sex, age] += moved


@compiled
def _pass_acute_stage(people: Record, rates: Record, infected: Floats) -> None:
    """The quarter's newly infected take the place of those who leave it."""
    chance = _chance(rates.acute_progression)
    for history in range(HISTORIES):
        for sex in range(SEXES):
            for age in range(AGES):
                acute = people.acute[history, sex, age]
                people.undiagnosed[history, 0, sex, age] += acute * chance
                people.acute[history, sex, age] = acute * (1 - chance) + infected[history, sex, age]
