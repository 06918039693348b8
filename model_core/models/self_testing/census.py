"""Counts people, and weighs what they transmit."""

import numpy as np

from model_core.arrays import Floats
from model_core.compiled import compiled
from model_core.models.self_testing.records import Census, People, Rates
from model_core.models.self_testing.structure import AGES, BANDS, NEVER_TESTED, SEXES, TESTED
from model_core.models.stratified.records import Records


@compiled
def take_census(all_people: Records, all_rates: Records, censuses: Records) -> None:
    for draw in range(len(all_people)):
        _count(all_people[draw], all_rates[draw % len(all_rates)], censuses[draw])


@compiled
def _count(people: People, rates: Rates, census: Census) -> None:
    for sex in range(SEXES):
        for age in range(AGES):
            never = tested = diagnosed = ever_art = opportunistic = antenatal = 0.0
            for band in range(BANDS):
                never += people.undiagnosed[NEVER_TESTED, band, sex, age]
                tested += people.undiagnosed[TESTED, band, sex, age]
                diagnosed += people.diagnosed[band, sex, age]
                ever_art += people.ever_art[band, sex, age]
                unaware = people.undiagnosed[NEVER_TESTED, band, sex, age]
                unaware += people.undiagnosed[TESTED, band, sex, age]
                aware = people.diagnosed[band, sex, age] * rates.diagnosed_retest
                aware += people.ever_art[band, sex, age] * rates.art_retest
                opportunistic += (unaware + aware) * rates.opportunistic_testing[band, sex]
                aware *= rates.diagnosed_fertility_ratio
                antenatal += (unaware + aware) * rates.fertility_ratio[band]
            acute = people.acute[NEVER_TESTED, sex, age] + people.acute[TESTED, sex, age]
            new = people.negative[NEVER_TESTED, sex, age] + people.acute[NEVER_TESTED, sex, age]
            known = people.negative[TESTED, sex, age] + people.acute[TESTED, sex, age]
            at_risk = people.negative[NEVER_TESTED, sex, age] + people.negative[TESTED, sex, age]
            uninfected = at_risk + people.inactive[sex, age]
            positive = never + tested + diagnosed + ever_art
            retesting = tested + diagnosed * rates.diagnosed_retest + ever_art * rates.art_retest
            using = diagnosed * rates.diagnosed_kit_use + ever_art * rates.art_kit_use

            census.population[sex, age] = new + known + positive + people.inactive[sex, age]
            census.active[sex, age] = new + known + positive
            census.plhiv[sex, age] = positive + acute
            census.diagnosed[sex, age] = diagnosed + ever_art
            census.on_art[sex, age] = ever_art * rates.on_art_share[sex]
            census.negative[sex, age] = new + known
            census.negative_per_active[sex, age] = uninfected / at_risk if at_risk > 0 else 0.0
            census.positive[sex, age] = positive
            census.kit_positive[sex, age] = never + tested + using
            census.general_negative[sex, age] = new + known * rates.negative_retest
            census.general_positive[sex, age] = never + retesting * rates.negative_retest
            census.opportunistic_negative[sex, age] = (
                acute * rates.acute_opportunistic_testing
                + at_risk * rates.negative_opportunistic_testing
            )
            census.opportunistic_positive[sex, age] = opportunistic
            census.antenatal_positive[sex, age] = antenatal


@compiled
def infectious_pressure(all_people: Records, all_rates: Records) -> Floats:
    """Infected people per active person, weighted by what they transmit. Axes: draw, sex, age."""
    pressure = np.empty((len(all_people), SEXES, AGES))
    for draw in range(len(all_people)):
        _weigh(all_people[draw], all_rates[draw % len(all_rates)], pressure[draw])
    return pressure


@compiled
def _weigh(people: People, rates: Rates, pressure: Floats) -> None:
    for sex in range(SEXES):
        for age in range(AGES):
            acute = people.acute[NEVER_TESTED, sex, age] + people.acute[TESTED, sex, age]
            active = people.negative[NEVER_TESTED, sex, age] + people.negative[TESTED, sex, age]
            active += acute
            weighted = acute * rates.acute_infectiousness[sex]
            for band in range(BANDS):
                undiagnosed = people.undiagnosed[NEVER_TESTED, band, sex, age]
                undiagnosed += people.undiagnosed[TESTED, band, sex, age]
                diagnosed = people.diagnosed[band, sex, age]
                ever_art = people.ever_art[band, sex, age]
                active += undiagnosed + diagnosed + ever_art
                weighted += (
                    undiagnosed * rates.undiagnosed_infectiousness[band, sex]
                    + diagnosed * rates.diagnosed_infectiousness[band, sex]
                    + ever_art * rates.art_infectiousness[band, sex]
                )
            pressure[sex, age] = weighted / active if active > 0 else 0.0
