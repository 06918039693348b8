"""All that moves people in one year, from that year's inputs. The axes are `YearReader`'s."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.models.select_population.annuities import Terms, annuity_terms
from model_core.models.select_population.decrements import Decrements, decrements
from model_core.models.select_population.progression import Course
from model_core.models.select_population.reader import YearReader, are_equal
from model_core.models.select_population.stages import stage_matrix, year_of_moves
from model_core.models.select_population.structure import STAGES

_NO_STARTS = np.zeros((1, 1, 1, len(STAGES), len(STAGES), 1))


@dataclass(frozen=True, eq=False)
class YearRates:
    entrants: Course
    members: Course
    former_members: Course
    decrements: Decrements
    annuity_terms: Terms
    salary: Floats  # at the prices of `price_year`
    entry_probability: Floats  # by stage
    entrant_prevalence_ratio: Floats
    entrant_mix: Floats  # sums to 1
    growth: Floats  # a rate, or a number of entrants

    def is_like(self, other: "YearRates") -> bool:
        return are_equal(self._arrays(), other._arrays())

    def _arrays(self) -> list[Any]:
        fields = vars(self).values()
        return [a for field in fields for a in (field if isinstance(field, tuple) else [field])]


def year_rates(read: YearReader) -> YearRates:
    entry = read.reuse("entry", _entry_mix, read.by_both_stages("art.entry_weight"), read=read)
    starts, former_starts = (
        read.by_stage(f"art.{name}")[..., None, :] * entry
        for name in ("initiation", "former_initiation")
    )
    starts = starts * read.share_under_way("art")
    prevented = read.by_stratum("prevention.effect") * read.share_under_way("prevention")
    return YearRates(
        entrants=entrants_course(read, read.calendar_year),
        members=_course(read, "members", read.calendar_year, starts, 1 - prevented),
        former_members=_course(read, "former_members", read.calendar_year, former_starts),
        decrements=decrements(read),
        annuity_terms=annuity_terms(read),
        salary=_salary(read),
        entry_probability=read.by_stage("entry_probability"),
        entrant_prevalence_ratio=read.by_stratum("entrant_prevalence_ratio"),
        entrant_mix=_entrant_mix(read),
        growth=_growth(read),
    )


def entrants_course(read: YearReader, calendar_year: int) -> Course:
    """They have no ART (3.2.3). Their history comes from the inputs of the first year."""
    return _course(read, "entrants", calendar_year, _NO_STARTS)


def _course(
    read: YearReader, population: str, year: int, starts: Floats, left: Floats | float = 1
) -> Course:
    """`left` is the share of incidence that prevention leaves."""
    national = _lagged(read, year - read.by_stratum(f"incidence_lag.{population}"))
    scale = read.by_stratum("incidence_scale") * left
    ratio = read.by_stratum(f"incidence_ratio.{population}")
    chains = [
        read.reuse(path, stage_matrix, read.by_stage(path))
        for path in ("median_months.no_art", "median_months.art")
    ]
    # The populations in which nobody starts ART have one matrix.
    moving = population if starts.any() else "all"
    return Course(
        read.reuse(f"infection of {population}", _infection, national, scale, ratio, read=read),
        *read.reuse(f"moves of {moving}", _moves, *chains, starts, draws=read.batch.draws),
    )


def _lagged(read: YearReader, years: Floats) -> Floats:
    """The national force of infection, in a straight line between whole years."""
    forces = read.batch.nation(read.strategy)[0]
    place = np.maximum(years - read.batch.national_years[0], 0)[None]
    before = np.minimum(place.astype(int), len(forces) - 2)
    if place.size == 1:
        earlier, later = forces[before.item() :][:2]
    else:
        earlier, later = (np.take_along_axis(forces, at, 0)[0] for at in (before, before + 1))
    share = (place - before)[0]
    return np.asarray((1 - share) * earlier + share * later)


def _infection(national: Floats, scale: Floats, ratio: Floats, read: YearReader) -> Floats:
    return read.for_loops(-np.expm1(-national * scale * ratio))


def _moves(*matrices: Floats, draws: int) -> tuple[Floats, Flags]:
    moves = year_of_moves(*matrices, draws=draws)
    return moves, np.asarray(moves.any(axis=(0, 1, 2, -1)))


def _entry_mix(weights: Floats, read: YearReader) -> Floats:
    total = weights.sum(axis=-2, keepdims=True)
    read.refuse(
        total[..., None, :, 0, :] <= 0,
        "art.entry_weight",
        lambda _: "'art.entry_weight' is 0 for every ART stage. Make one positive.",
    )
    return np.asarray(weights / np.where(total > 0, total, 1))


def _salary(read: YearReader) -> Floats:
    columns = read.batch.membership.table.values
    salary = columns["salary"] if "salary" in columns else read.by_stratum("salary")
    scale = read.by_stratum("salary_scale")
    return read.reuse("salary", lambda a, b: read.for_loops(a * b), salary, scale)


def _growth(read: YearReader) -> Floats:
    if not read.given("entrants"):
        return read.overall("growth_rate")
    detail = "'growth_rate' has no effect while structure.growth is 'entrants'. Make it 0."
    read.refuse(read.by_stratum("growth_rate") != 0, "growth_rate", lambda _: detail)
    return read.overall("entrants")


def _entrant_mix(read: YearReader) -> Floats:
    headcount = read.batch.membership.table.values["headcount"]

    def mix(weights: Floats) -> Floats:
        whole = weights * np.ones_like(headcount)
        total = whole.sum(axis=(0, 1, 2), keepdims=True)
        if read.given("entrant_weight"):
            detail = "'entrant_weight' is 0 for everyone. Make it positive somewhere."
            read.refuse(total <= 0, "entrant_weight", lambda _: detail)
        return np.asarray(whole / np.where(total > 0, total, 1))

    given = read.by_stratum("entrant_weight") if read.given("entrant_weight") else headcount
    return read.reuse("entrant mix", mix, given)
