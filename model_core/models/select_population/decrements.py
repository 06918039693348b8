"""The five non-AIDS decrements, from independent rates to dependent ones (3.3.9)."""

import math

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.select_population.cohorts import EXITS, STAYS
from model_core.models.select_population.description import RATE
from model_core.models.select_population.reader import YearReader
from model_core.models.select_population.structure import ON_ART, STATES, UNTREATED

# Gauss's rule on the year, which is exact for the product of four straight lines.
_TIMES, _WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


def mortality(read: YearReader) -> Floats:
    """Non-AIDS mortality by state, as a blend of the heavy and light tables (3.3.9.2)."""
    batch = read.batch
    heavy = batch.nation(read.strategy)[1]
    heavy = heavy[min(read.calendar_year - int(batch.national_years[0]), len(heavy) - 1)]
    if table := batch.membership.light_mortality:
        light = table.at(np.array([read.calendar_year]))[0, :, :, None]
    else:
        light = heavy * read.by_stratum("light_mortality_ratio")
    weight, ratio = read.by_stratum("heavy_mortality_weight"), read.by_state("mortality_ratio")
    return read.reuse("mortality", _blend, heavy, light, weight, ratio, read=read)


def exits(read: YearReader, death: Floats) -> Floats:
    """By state: the chance of each of `EXITS`, and then of staying."""
    rates = [
        read.by_state(name) for name in ("disability", "ill_health", "retirement", "withdrawal")
    ]
    additions = [
        read.by_stage(f"aids_{name}.{treatment}")
        for name in ("disability", "ill_health")
        for treatment in ("no_art", "art")
    ]
    return read.reuse("exits", _exits, death, *rates, *additions, read=read)


def _blend(heavy: Floats, light: Floats, weight: Floats, ratio: Floats, read: YearReader) -> Floats:
    chance = (weight * heavy + (1 - weight) * light)[..., None, :] * ratio
    return read.for_loops(_at_most_one(chance, read, "mortality_ratio", "non-AIDS mortality"))


def _exits(
    death: Floats,
    disability: Floats,
    ill_health: Floats,
    retirement: Floats,
    withdrawal: Floats,
    *additions: Floats,
    read: YearReader,
) -> Floats:
    """Each decrement falls evenly over the year in its own table, which allows a rate of 1."""
    aids_disability, aids_ill_health = _by_state(*additions[:2]), _by_state(*additions[2:])
    disabled, ill = (
        _at_most_one(rate + addition, read, name, f"'{name}' with 'aids_{name}'")
        for name, rate, addition in (
            ("disability", disability, aids_disability),
            ("ill_health", ill_health, aids_ill_health),
        )
    )
    independent = death, retirement, withdrawal, ill, disabled
    # For each decrement: the time that a person is exposed to it, as the others take their share.
    exposed = [np.zeros(()) for _ in independent]
    for time, weight in zip(_TIMES, _WEIGHTS, strict=True):
        spared = [1 - time * rate for rate in independent]
        present = _product(weight, *spared)
        exposed = [total + present / own for total, own in zip(exposed, spared, strict=True)]
    chances = {
        "non_aids_deaths": (death, exposed[0]),
        "retirements": (retirement, exposed[1]),
        "withdrawals": (withdrawal, exposed[2]),
        "non_aids_ill_health_retirements": (ill_health, exposed[3]),
        "aids_ill_health_retirements": (aids_ill_health, exposed[3]),
        "non_aids_disabilities": (disability, exposed[4]),
        "aids_disabilities": (aids_disability, exposed[4]),
    }
    dependent = np.empty((*present.shape[:3], len(STATES), STAYS + 1, read.batch.draws))
    for index, name in enumerate(EXITS):
        np.multiply(*chances[name], out=dependent[..., index, :])
    dependent[..., STAYS, :] = _product(*(1 - rate for rate in independent))
    return dependent


def _product(*factors: Floats) -> Floats:
    return np.asarray(math.prod(factors))


def _by_state(no_art: Floats, art: Floats) -> Floats:
    *strata, _, draws = np.broadcast_shapes(no_art.shape, art.shape)
    values = np.zeros((*strata, len(STATES), draws))
    values[..., UNTREATED, :], values[..., ON_ART, :] = no_art, art
    return values


def _at_most_one(rate: Floats, read: YearReader, path: str, what: str) -> Floats:
    read.refuse(
        ~(rate <= 1 + ROUNDING),
        path,
        lambda at: f"{what} comes to {shown(float(rate[at]))}. {RATE.rule}",
    )
    return np.minimum(rate, 1)
