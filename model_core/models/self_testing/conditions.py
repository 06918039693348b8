"""Everything that a run needs of a period's inputs. Each array begins with the axes year, draw."""

from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.rates import profiles_of, rates_of
from model_core.models.self_testing.reader import Reader
from model_core.models.self_testing.records import Records
from model_core.models.self_testing.structure import AGES, CHANNELS, MALE, QUARTERS, SEXES


class Conditions(NamedTuple):
    """The country, and how it responds to kits."""

    rates: Records
    profiles: Records
    reach: Floats  # then the axes channel, sex, age: all channels but ART partners and clinics
    concordance: Floats  # the intercept and the slope
    provider_tests: Floats
    base_test_rate: Floats
    life_expectancy: Floats


class Programme(NamedTuple):
    """The kits. Left to its defaults, it has none, and incidence is as it is given."""

    usable: Floats = np.zeros((1, 1, len(CHANNELS)))  # handed out, less wastage
    displacement: Floats = np.zeros((1, 1))
    feedback: Floats = np.ones((1, 1))
    pressure_with_no_kits: Floats = np.zeros((1, 1, QUARTERS, SEXES, AGES))


def conditions_of(read: Reader, *, early: bool) -> Conditions:
    return Conditions(
        rates=rates_of(read, early=early),
        profiles=profiles_of(read),
        reach=_reach(read),
        concordance=read.stacked("concordance", ("intercept", "slope")),
        provider_tests=read("provider_tests"),
        base_test_rate=read("base_test_rate"),
        life_expectancy=read("life_expectancy"),
    )


def _reach(read: Reader) -> Floats:
    mothers, gap = read("fertility") * np.ones(AGES), read.period.country.father_age_gap
    fathers = np.zeros((*mothers.shape[:2], SEXES, AGES))
    fathers[:, :, MALE, gap:] = mothers[:, :, : AGES - gap]
    by_channel = np.broadcast_arrays(
        read("kit_pattern.fixed_point"),
        read("kit_pattern.taxi_rank"),
        fathers,
        read("employment") * read("kit_pattern.workplace"),
    )
    return np.stack(by_channel, axis=2)
