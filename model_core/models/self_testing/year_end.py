"""Carries people over the end of a year: other deaths, ageing, sexual debut and migration."""

import numpy as np

from model_core.arrays import Floats
from model_core.compiled import compiled
from model_core.models.self_testing.records import STATES, Profiles, Rates, Year
from model_core.models.self_testing.structure import AGES, SEXES
from model_core.models.stratified.records import Records

_INACTIVE, _NEGATIVE = range(2)  # the first two states: both have never been tested
_OLDEST = AGES - 1


@compiled
def end_year(all_cells: Floats, all_rates: Records, all_profiles: Records, years: Records) -> None:
    """`all_cells` has the axes draw, state, sex, age."""
    working = np.empty(AGES)
    for draw in range(len(all_cells)):
        rates, profiles = all_rates[draw % len(all_rates)], all_profiles[draw % len(all_profiles)]
        _die_and_age(all_cells[draw], rates, profiles, years[draw], working)
        _debut(all_cells[draw], profiles)
        _migrate(all_cells[draw], profiles, years[draw], working)


@compiled
def _die_and_age(
    cells: Floats, rates: Rates, profiles: Profiles, year: Year, survivors: Floats
) -> None:
    """Entrants take the place of the youngest."""
    for state in range(STATES):
        for sex in range(SEXES):
            for age in range(AGES):
                deaths = cells[state, sex, age] * profiles.other_mortality[sex, age]
                survivors[age] = cells[state, sex, age] - deaths
                year.other_deaths[sex, age] += deaths
            cells[state, sex, 0] = rates.entering[state, sex]
            for age in range(_OLDEST):
                cells[state, sex, age + 1] = survivors[age]
            cells[state, sex, _OLDEST] += survivors[_OLDEST]


@compiled
def _debut(cells: Floats, profiles: Profiles) -> None:
    for sex in range(SEXES):
        for age in range(AGES):
            debuts = cells[_INACTIVE, sex, age] * profiles.debut[sex, age]
            cells[_INACTIVE, sex, age] -= debuts
            cells[_NEGATIVE, sex, age] += debuts


@compiled
def _migrate(cells: Floats, profiles: Profiles, year: Year, growth: Floats) -> None:
    """Migrants are like the residents of their sex and age, or HIV-negative if there are none."""
    for sex in range(SEXES):
        for age in range(AGES):
            residents, migrants = 0.0, profiles.migrants[sex, age]
            for state in range(STATES):
                residents += cells[state, sex, age]
            year.lacking[sex, age] = max(-migrants - residents, 0.0)
            if residents > 0:
                growth[age] = max(1 + migrants / residents, 0.0)
            else:
                growth[age], cells[_NEGATIVE, sex, age] = 1.0, max(migrants, 0.0)
        for state in range(STATES):
            for age in range(AGES):
                cells[state, sex, age] *= growth[age]
