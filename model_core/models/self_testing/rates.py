"""The records that the compiled loops read, from a period's inputs. Their axes are year, draw."""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.checks import ROUNDING
from model_core.models.self_testing.opening import starting_adults
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.records import People, Profiles, Rates
from model_core.models.self_testing.structure import (
    AGES,
    BANDS,
    FEMALE,
    SETTINGS,
    SEXES,
)
from model_core.models.stratified.records import Records, layout

_EARLY_YEARS = 0.5  # for which the early rate of death on ART lasts


def births_by_age(read: StrategyReader) -> Floats:
    """A year, to an active HIV-negative woman. Axes: year, draw, age."""
    return read("fertility")[..., None] * read("fertility_pattern") * np.ones(AGES)


def profiles_of(read: StrategyReader) -> Records:
    women = np.arange(SEXES)[:, None] == FEMALE
    return _packed(
        Profiles,
        incidence=read.incidence(),
        other_mortality=read.mortality(),
        migrants=read("migrants")[..., None] * read("migrant_pattern"),
        debut=_debut(read),
        fertility=births_by_age(read)[:, :, None] * women,
        test_pattern=read("test_pattern") * read("test_sex_ratio")[..., None],
        progression_ratio=read("progression_ratio"),
        art_mortality_ratio=read("art_mortality_ratio"),
    )


def rates_of(read: StrategyReader, *, early: bool) -> Records:
    """Before the policy year, every positive test links alike, even a retest."""
    eligible = read("art_eligibility")
    linkage = read("early_linkage")[:, :, None] if early else read.stacked("linkage", SETTINGS)
    transmission = read("infectiousness") * read("sex_frequency")
    excess = np.maximum(read("art_mortality.early") - read("art_mortality.later"), 0)
    tested = read("opportunistic_tested")[:, :, None, None]
    return _packed(
        Rates,
        incidence_scale=read("incidence_scale"),
        acute_progression=read("acute_progression"),
        progression=read("progression") * read("progression_scale"),
        aids_mortality=read("aids_mortality") * read("aids_mortality_scale"),
        art_mortality=read("art_mortality.later"),
        art_start_mortality=excess * _EARLY_YEARS,
        acute_infectiousness=read("acute_infectiousness"),
        undiagnosed_infectiousness=transmission,
        diagnosed_infectiousness=transmission * (1 - read("diagnosis_cut")),
        art_infectiousness=read("art_infectiousness"),
        negative_retest=read("retest_ratio.negative"),
        diagnosed_retest=read("retest_ratio.diagnosed"),
        art_retest=read("retest_ratio.art"),
        diagnosed_kit_use=read("kit_retest_ratio.diagnosed"),
        art_kit_use=read("kit_retest_ratio.art"),
        opportunistic_testing=read("opportunistic_infections") * tested,
        acute_opportunistic_testing=read("acute_opportunistic_infections") * tested[:, :, 0, 0],
        negative_opportunistic_testing=read("negative_opportunistic_infections")
        * tested[:, :, 0, 0],
        antenatal_tested=read("antenatal_tested"),
        fertility_ratio=read("fertility_ratio"),
        diagnosed_fertility_ratio=read("diagnosed_fertility_ratio"),
        confirmation=read("confirmation"),
        linkage=linkage * eligible[:, :, None],
        retest_linkage=np.ones((1, 1)) if early else read("retest_linkage"),
        art_uptake=read("art_uptake") * read("art_uptake_scale") * eligible,
        on_art_share=read("on_art_share"),
        entering=_entering(read),
    )


def _packed(kind: type, **fields: Floats) -> Records:
    records = np.empty(np.broadcast_shapes(*(v.shape[:2] for v in fields.values())), layout(kind))
    for name in kind.__annotations__:
        records[name] = fields[name]
    return records


def _debut(read: StrategyReader) -> Floats:
    given = read("sexually_active")
    inactive = np.broadcast_to(1 - given, (*given.shape[:-1], AGES))
    before = np.concatenate([inactive[..., :1], inactive[..., :-1]], axis=-1)
    read.refuse(
        inactive > before + ROUNDING,
        "sexually_active",
        lambda _: "'sexually_active' is lower than at the age before. Give those who ever were.",
    )
    return np.where(inactive < before, 1 - inactive / before, 0)


def _entering(read: StrategyReader) -> Floats:
    """Axes: year, draw, state, sex. Those with HIV count as active, and none is acute."""
    entrants = entrants_of(read)[:, :, None]
    prevalence, art, diagnosed, tested = (
        read(path)[:, :, None]
        for path in (
            "entrant_prevalence",
            "entrant_art_share",
            "entrant_diagnosed_share",
            "entrant_tested_share",
        )
    )
    negative, active = entrants * (1 - prevalence), read("sexually_active")[:, :, None, :, 0]
    untreated = entrants * prevalence * (1 - art) * read.by_band("entrant_cd4_weight")
    nobody = np.zeros((1, 1, 1, 1))
    by_state: Mapping[str, list[Floats]] = {
        "inactive": [negative * (1 - active)],
        "negative": [negative * active * (1 - tested), negative * active * tested],
        "acute": [nobody, nobody],
        "undiagnosed": [untreated * (1 - diagnosed), nobody.repeat(BANDS, axis=2)],
        "diagnosed": [untreated * diagnosed],
        "ever_art": [entrants * prevalence * art * read.by_band("entrant_art_cd4_weight")],
    }
    parts = [part for name in People.__annotations__ for part in by_state[name]]
    leading = np.broadcast_shapes(*(part.shape[:2] for part in parts))
    return np.concatenate([np.broadcast_to(p, (*leading, p.shape[2], SEXES)) for p in parts], 2)


def entrants_of(read: StrategyReader) -> Floats:
    """As each year ends. Axes: year, draw, sex."""
    if read.given("entrants"):
        return read("entrants")
    period, start = read.period, read.period.at_start
    passed = (period.years + 1 - period.country.start_year)[:, None]
    growth = (1 + start("entrant_growth")) ** passed
    return np.asarray(starting_adults(start)[..., 0] * growth[..., None])
