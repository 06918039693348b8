"""The people as the first year opens. Arrays have the axes year (of length 1), draw, sex, age."""

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.records import People
from model_core.models.self_testing.structure import AGES, SEXES
from model_core.models.stratified.records import Records, layout


def starting_adults(read: StrategyReader) -> Floats:
    adults = read("start_population") * np.ones((SEXES, AGES))
    if not read.given("start_adults"):
        return adults
    total = adults.sum(axis=(2, 3))
    detail = "'start_population' is 0 at every age, so it cannot be scaled to 'start_adults'."
    read.refuse(total <= 0, "start_population", lambda _: f"{detail} Give its shape by age.")
    return adults * (read("start_adults") / np.where(total > 0, total, 1))[..., None, None]


def starting_people(read: StrategyReader) -> Records:
    """One record for each draw. Those with HIV count as active, and none is acute."""
    adults, active = starting_adults(read), read("sexually_active")
    cells: dict[str, Floats] = {}
    negative, tested = adults, np.zeros((1, 1, 1, 1))
    if read.given("start_prevalence"):
        positive, tested = adults * _prevalence(read, adults), read("start_tested_share")
        negative, diagnosed = adults - positive, read("start_diagnosed_share")
        treated = _ever_on_art(read, diagnosed)
        untreated = positive[:, :, None] * read.by_band("start_cd4_weight")[..., None]
        unaware = untreated * (1 - diagnosed)[:, :, None]
        cells = {
            "undiagnosed": _by_history(unaware, tested[:, :, None]),
            "diagnosed": untreated * (diagnosed - treated)[:, :, None],
            "ever_art": (positive * treated)[:, :, None]
            * read.by_band("start_art_cd4_weight")[..., None],
        }
    cells["inactive"] = negative * (1 - active)
    cells["negative"] = _by_history(negative * active, tested)
    people = np.zeros(max(values.shape[1] for values in cells.values()), layout(People))
    for name, values in cells.items():
        people[name] = values[0]
    return people


def _by_history(people: Floats, tested: Floats) -> Floats:
    return np.stack([people * (1 - tested), people * tested], axis=2)


def _prevalence(read: StrategyReader, adults: Floats) -> Floats:
    pattern = read("start_prevalence_pattern")
    weighted, total = ((adults * p).sum(axis=(2, 3)) for p in (pattern, 1))
    overall, path = read("start_prevalence"), "start_prevalence_pattern"
    read.refuse(
        (weighted <= 0) & (overall * total > 0),
        path,
        lambda _: f"{shown(path)} is 0 for everyone. Make it positive at some ages.",
    )
    prevalence = pattern * (overall * total / np.where(weighted > 0, weighted, 1))[..., None, None]
    read.refuse(
        prevalence > 1 + ROUNDING,
        "start_prevalence",
        lambda at: (
            f"{shown(path)} takes 'start_prevalence' to {shown(float(prevalence[at]))}. A "
            "prevalence cannot be above 1: lower it, or give a flatter pattern."
        ),
    )
    return np.asarray(np.minimum(prevalence, 1))


def _ever_on_art(read: StrategyReader, diagnosed: Floats) -> Floats:
    """As a share of those with HIV. It counts those who are interrupting it."""
    on_art, current = read("start_on_art"), read("on_art_share")[..., None]
    ever, diagnosed = np.broadcast_arrays(np.where(on_art > 0, on_art / current, 0), diagnosed)
    read.refuse(
        ever > diagnosed + ROUNDING,
        "start_on_art",
        lambda at: (
            f"'start_on_art' over 'on_art_share' makes {shown(round(float(ever[at]), 4))} of those "
            f"with HIV ever treated, but 'start_diagnosed_share' is {shown(float(diagnosed[at]))}. "
            "Both shares at the start are of all with HIV. If they are right, raise 'on_art_share' "
            "to at least the first over the second."
        ),
    )
    return np.asarray(np.minimum(ever, diagnosed))
