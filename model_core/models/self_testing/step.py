"""A quarter: testing, infection, ART, AIDS deaths and progression.

Each stage acts on the last one's result, so no cell can go negative.
"""

import numpy as np

from model_core.arrays import Floats
from model_core.compiled import compiled
from model_core.models.self_testing.records import People, Profiles, Rates, Year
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
from model_core.models.stratified.records import Records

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
def _test_negative(people: People, rates: Rates, profiles: Profiles, year: Year) -> None:
    """No test detects acute infection."""
    for sex in range(SEXES):
        for age in range(AGES):
            rate = (
                year.base_test_rate * profiles.test_pattern[sex, age]
                + rates.antenatal_tested * profiles.fertility[sex, age]
                + year.negative_self_testing[sex, age]
            )
            chance = _chance(rate + rates.negative_opportunistic_testing)
            negative = people.negative[NEVER_TESTED, sex, age] * chance
            people.negative[NEVER_TESTED, sex, age] -= negative
            people.negative[TESTED, sex, age] += negative
            chance = _chance(rate + rates.acute_opportunistic_testing)
            acute = people.acute[NEVER_TESTED, sex, age] * chance
            people.acute[NEVER_TESTED, sex, age] -= acute
            people.acute[TESTED, sex, age] += acute


@compiled
def _infect(people: People, year: Year, force: Floats, infected: Floats) -> None:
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
    people: People, rates: Rates, profiles: Profiles, year: Year, starting: Floats
) -> None:
    """Among people who were diagnosed in an earlier quarter: by uptake, or on a retest."""
    base_rate = year.base_test_rate * rates.negative_retest * rates.diagnosed_retest
    confirmed = rates.diagnosed_kit_use * rates.confirmation
    for band in range(BANDS):
        for sex in range(SEXES):
            per_test, per_birth, when_ill = _linking(rates, band, sex)
            per_test *= rates.retest_linkage
            retesting = rates.retest_linkage * rates.diagnosed_retest
            per_birth *= retesting * rates.diagnosed_fertility_ratio
            at_any_age = rates.art_uptake[band, sex] + when_ill * retesting
            for age in range(AGES):
                general = base_rate * profiles.test_pattern[sex, age]
                general += confirmed * year.positive_self_testing[sex, age]
                rate = at_any_age + general * per_test + per_birth * profiles.fertility[sex, age]
                starts = people.diagnosed[band, sex, age] * _chance(rate)
                people.diagnosed[band, sex, age] -= starts
                starting[band, sex, age] = starts


@compiled
def _diagnose(
    people: People, rates: Rates, profiles: Profiles, year: Year, starting: Floats
) -> None:
    """A positive self-test is a diagnosis, but only one that is confirmed can lead to ART."""
    base_rates = year.base_test_rate, year.base_test_rate * rates.negative_retest
    confirmation = rates.confirmation
    for band in range(BANDS):
        antenatal = rates.antenatal_tested * rates.fertility_ratio[band]
        for sex in range(SEXES):
            per_test, per_birth, when_ill = _linking(rates, band, sex)
            opportunistic = rates.opportunistic_testing[band, sex]
            for age in range(AGES):
                births, kits = profiles.fertility[sex, age], year.positive_self_testing[sex, age]
                other_testing = opportunistic + antenatal * births + kits
                other_linking = when_ill + per_birth * births + per_test * kits * confirmation
                pattern, waiting, starts = profiles.test_pattern[sex, age], 0.0, 0.0
                for history in range(HISTORIES):
                    general = base_rates[history] * pattern
                    testing, linking = other_testing + general, other_linking + per_test * general
                    found = people.undiagnosed[history, band, sex, age] * _chance(testing)
                    linked = found * min(linking / max(testing, _TINY), 1.0)
                    people.undiagnosed[history, band, sex, age] -= found
                    waiting, starts = waiting + (found - linked), starts + linked
                people.diagnosed[band, sex, age] += waiting
                starting[band, sex, age] += starts


@compiled
def _linking(rates: Rates, band: int, sex: int) -> tuple[float, float, float]:
    """Starts of ART: for a general test, for a unit of fertility, and a year through illness."""
    antenatal = rates.antenatal_tested * rates.fertility_ratio[band]
    return (
        rates.linkage[GENERAL, band, sex],
        rates.linkage[ANTENATAL, band, sex] * antenatal,
        rates.linkage[OPPORTUNISTIC, band, sex] * rates.opportunistic_testing[band, sex],
    )


@compiled
def _die_untreated(people: People, rates: Rates, profiles: Profiles, year: Year) -> None:
    for sex in range(SEXES):
        for age in range(AGES):
            ratio, deaths = profiles.progression_ratio[sex, age], 0.0
            for band in range(BANDS):
                chance = _chance(rates.aids_mortality[band, sex] * ratio)
                diagnosed = people.diagnosed[band, sex, age] * chance
                people.diagnosed[band, sex, age] -= diagnosed
                deaths += diagnosed
                for history in range(HISTORIES):
                    undiagnosed = people.undiagnosed[history, band, sex, age] * chance
                    people.undiagnosed[history, band, sex, age] -= undiagnosed
                    deaths += undiagnosed
            year.aids_deaths[sex, age] += deaths


@compiled
def _die_on_art(
    people: People, rates: Rates, profiles: Profiles, year: Year, starting: Floats
) -> None:
    """Those who start ART run a risk once, and then join the others."""
    for sex in range(SEXES):
        for age in range(AGES):
            ratio = profiles.art_mortality_ratio[sex, age]
            opening = starts = deaths = 0.0
            for band in range(BANDS):
                old, new = people.ever_art[band, sex, age], starting[band, sex, age]
                early = new * min(rates.art_start_mortality[band, sex] * ratio, 1.0)
                treated = old + (new - early)
                later = treated * _chance(rates.art_mortality[band, sex] * ratio)
                people.ever_art[band, sex, age] = treated - later
                opening, starts, deaths = opening + old, starts + new, deaths + early + later
            year.art_years[sex, age] += opening * rates.on_art_share[sex] / QUARTERS
            year.art_starts[sex, age] += starts
            year.aids_deaths[sex, age] += deaths


@compiled
def _progress(people: People, rates: Rates, profiles: Profiles) -> None:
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
def _pass_acute_stage(people: People, rates: Rates, infected: Floats) -> None:
    """The quarter's newly infected take the place of those who leave it."""
    chance = _chance(rates.acute_progression)
    for history in range(HISTORIES):
        for sex in range(SEXES):
            for age in range(AGES):
                acute = people.acute[history, sex, age]
                people.undiagnosed[history, 0, sex, age] += acute * chance
                people.acute[history, sex, age] = acute * (1 - chance) + infected[history, sex, age]
