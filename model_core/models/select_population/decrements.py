"""The independent rates of the five non-AIDS decrements, and of promotion (3.3.6, 3.3.9)."""

from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.select_population.description import RATE
from model_core.models.select_population.reader import YearReader
from model_core.models.select_population.structure import ON_ART, STATES, UNTREATED
from model_core.models.stratified.staff import promoted_from_highest, promoted_too_far


class Decrements(NamedTuple):
    """Independent rates by state, an axis which has length 1 where they do not vary by it."""

    mortality: Floats  # from causes other than AIDS
    disability: Floats
    aids_disability: Floats
    ill_health: Floats
    aids_ill_health: Floats
    retirement: Floats
    withdrawal: Floats
    promotion: Floats
    recovery: Floats


def decrements(read: YearReader) -> Decrements:
    rates = {
        name: read.reuse(name, read.for_loops, read.by_state(name))
        for name in ("disability", "ill_health", "retirement", "withdrawal", "recovery")
    }
    for name in ("disability", "ill_health"):
        added = [read.by_stage(f"aids_{name}.{treatment}") for treatment in ("no_art", "art")]
        rates[f"aids_{name}"] = read.reuse(
            f"aids_{name}", _addition, rates[name], *added, decrement=name, read=read
        )
    promotion = read.reuse("promotion", _promotion, read.by_state("promotion"), read=read)
    return Decrements(mortality=_mortality(read), promotion=promotion, **rates)


def _mortality(read: YearReader) -> Floats:
    """Non-AIDS mortality by state, as a blend of the heavy and light tables (3.3.9.2)."""
    batch = read.batch
    heavy = batch.nation(read.source)[1]
    heavy = heavy[min(read.calendar_year - int(batch.national_years[0]), len(heavy) - 1)]
    if table := batch.membership.light_mortality:
        light = table.at(np.array([read.calendar_year]))[0, :, :, None]
    else:
        light = heavy * read.by_stratum("light_mortality_ratio")
    weight, ratio = read.by_stratum("heavy_mortality_weight"), read.by_state("mortality_ratio")
    return read.reuse("mortality", _blend, heavy, light, weight, ratio, read=read)


def _blend(heavy: Floats, light: Floats, weight: Floats, ratio: Floats, read: YearReader) -> Floats:
    chance = (weight * heavy + (1 - weight) * light)[..., None, :] * ratio
    return read.for_loops(_at_most_one(chance, read, "mortality_ratio", "non-AIDS mortality"))


def _addition(
    rate: Floats, no_art: Floats, art: Floats, decrement: str, read: YearReader
) -> Floats:
    """By state, with 0 for the clear."""
    added = np.zeros(
        (*np.broadcast_shapes(no_art.shape, art.shape)[:3], len(STATES), read.batch.draws)
    )
    added[..., UNTREATED, :], added[..., ON_ART, :] = no_art, art
    _at_most_one(rate + added, read, decrement, f"'{decrement}' with 'aids_{decrement}'")
    return added


def _promotion(rate: Floats, read: YearReader) -> Floats:
    """One rate for all grades means all that have a grade above them."""
    if rate.shape[2] > 1:
        grades = read.batch.membership.table.grades
        too_far = promoted_from_highest(rate, 2, delayed=read.batch.inputs.is_delayed(read.source))
        read.refuse(too_far, "promotion", lambda _: promoted_too_far(grades))
    return read.for_loops(rate)


def _at_most_one(rate: Floats, read: YearReader, path: str, what: str) -> Floats:
    read.refuse(
        ~(rate <= 1 + ROUNDING),
        path,
        lambda at: f"{what} comes to {shown(float(rate[at]))}. {RATE.rule}",
    )
    return np.minimum(rate, 1)
