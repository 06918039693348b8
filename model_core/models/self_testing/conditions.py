"""Everything that a run needs of a period's inputs. Each array begins with the axes year, draw."""

from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.rates import births_by_age, profiles_of, rates_of
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.structure import AGES, MALE, SEXES
from model_core.models.stratified.records import Records


class Conditions(NamedTuple):
    """The country, and how it responds to kits."""

    rates: Records
    profiles: Records
    partner_weights: Floats  # then the axes sex, and one's own age less the partner's
    reach: Floats  # then the axes channel, sex, age: all channels but ART partners and clinics
    concordance: Floats  # the intercept and the slope
    provider_tests: Floats
    base_test_rate: Floats
    life_expectancy: Floats
    valued_life: Floats  # those years, discounted to the death


class Programme(NamedTuple):
    """The kits of all channels but primary clinics."""

    usable: Floats  # neither wasted nor turned down
    displacement: Floats = np.zeros((1, 1))


def conditions_of(read: StrategyReader, *, early: bool) -> Conditions:
    return Conditions(
        rates=rates_of(read, early=early),
        profiles=profiles_of(read),
        partner_weights=_partner_weights(read),
        reach=_reach(read),
        concordance=read.stacked("concordance", ("intercept", "slope")),
        provider_tests=read("provider_tests"),
        base_test_rate=read("base_test_rate"),
        life_expectancy=read("life_expectancy"),
        valued_life=read("life_expectancy") if early else _valued_life(read),
    )


def _valued_life(read: StrategyReader) -> Floats:
    years, force = read("life_expectancy"), np.log1p(read.health_discount_rate())[..., None, None]
    return np.where(force > 0, -np.expm1(-force * years) / force, years)


def _partner_weights(read: StrategyReader) -> Floats:
    mean, sd = (read(f"partner_age_gap.{name}")[:, :, None, None] for name in ("mean", "sd"))
    older_by = np.arange(1 - AGES, AGES)
    man_older_by = np.where(np.arange(SEXES)[:, None] == MALE, older_by, -older_by)
    return np.asarray(np.exp(-(((man_older_by - mean) / sd) ** 2) / 2))


def _reach(read: StrategyReader) -> Floats:
    mothers, gap = births_by_age(read), read.period.country.father_age_gap
    fathers = np.zeros((*mothers.shape[:2], SEXES, AGES))
    fathers[:, :, MALE, gap:] = mothers[:, :, : AGES - gap]
    by_channel = np.broadcast_arrays(
        read("kit_pattern.fixed_point"),
        read("kit_pattern.taxi_rank"),
        fathers,
        read("employment") * read("kit_pattern.workplace"),
        *(read(f"kit_pattern.{channel}") for channel in read.period.country.extra_channels),
    )
    return np.stack(by_channel, axis=2)
