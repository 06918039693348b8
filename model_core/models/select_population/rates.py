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
    prevalence_at_15: Floats
    members: Course
    former_members: Course
    decrements: Decrements
    annuity_terms: Terms
    salary: Floats  # at the prices of `price_year`
    entry_probability: Floats  # by stage
    entrant_prevalence_ratio: Floats
    entrant_on_art: tuple[Floats, ...]  # as `given_coverage` has it
    entrant_mix: Floats  # sums to 1
    growth: Floats  # a rate, or a number of entrants

    def is_like(self, other: "YearRates") -> bool:
        return are_equal(self._arrays(), other._arrays())

    def _arrays(self) -> list[Any]:
        fields = vars(self).values()
        return [a for field in fields for a in (field if isinstance(field, tuple) else [field])]


def year_rates(read: YearReader) -> YearRates:
    under_way = read.share_under_way("art")
    starts, stops = read.by_stage("art.initiation") * under_way, read.by_stage("art.interruption")
    former = (read.by_stage(f"art.former_{name}") for name in ("initiation", "interruption"))
    prevented = read.by_stratum("prevention.effect") * read.share_under_way("prevention")
    return YearRates(
        entrants=entrants_course(read, read.calendar_year),
        prevalence_at_15=prevalence_at_15(read, read.calendar_year),
        members=_course(read, "members", read.calendar_year, (starts, stops), 1 - prevented),
        former_members=_course(read, "former_members", read.calendar_year, tuple(former)),
        decrements=decrements(read),
        annuity_terms=annuity_terms(read),
        salary=_salary(read),
        entry_probability=read.by_stage("entry_probability"),
        entrant_prevalence_ratio=read.by_stratum("entrant_prevalence_ratio"),
        entrant_on_art=given_coverage(read, "entrant_on_art"),
        entrant_mix=_entrant_mix(read),
        growth=_growth(read),
    )


def entrants_course(read: YearReader, calendar_year: int) -> Course:
    """Their history has each year's `national_art`, and the other inputs of the first year."""
    art = tuple(
        read.by_stage(path)
        if calendar_year == read.calendar_year
        else read.batch.in_the_past(path, read.source, calendar_year)
        for path in ("national_art.initiation", "national_art.interruption")
    )
    return _course(read, "entrants", calendar_year, art)


def prevalence_at_15(read: YearReader, calendar_year: int) -> Floats:
    """As that year ends. It is 0 before the epidemic."""
    begun = calendar_year >= read.batch.membership.structure.epidemic_start_year
    if calendar_year == read.calendar_year:
        return read.by_stratum("prevalence_at_15") * begun
    return read.batch.in_the_past("prevalence_at_15", read.source, calendar_year)[..., 0, :] * begun


def given_coverage(read: YearReader, path: str) -> tuple[Floats, ...]:
    """A share on ART and the ART stages entered from each HIV stage, or nothing if not given."""
    return (read.by_stratum(path), _entry(read)) if read.given(path) else ()


def _course(
    read: YearReader, population: str, year: int, art: tuple[Floats, ...], left: Floats | float = 1
) -> Course:
    """`art` has the starts and stops. `left` is the share of incidence that prevention leaves."""
    entry, (starting, stops) = _entry(read), art
    starts = starting[..., None, :] * entry if starting.any() else _NO_STARTS
    national = _lagged(read, year - read.by_stratum(f"incidence_lag.{population}"))
    scale = read.by_stratum("incidence_scale") * left
    ratio = read.by_stratum(f"incidence_ratio.{population}")
    chains = [
        read.reuse(path, stage_matrix, read.by_stage(path))
        for path in ("median_months.no_art", "median_months.art")
    ]
    # The populations in which nobody starts or stops ART have one matrix.
    moving = population if starts.any() or stops.any() else "all"
    return Course(
        read.reuse(f"infection of {population}", _infection, national, scale, ratio, read=read),
        *read.reuse(f"moves of {moving}", _moves, *chains, starts, stops, draws=read.batch.draws),
    )


def _lagged(read: YearReader, years: Floats) -> Floats:
    """The national force of infection, in a straight line between whole years."""
    forces = read.batch.nation(read.source)[0]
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


def _entry(read: YearReader) -> Floats:
    return read.reuse("entry", _entry_mix, read.by_both_stages("art.entry_weight"), read=read)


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
    membership = read.batch.membership
    headcount = membership.table.values["headcount"]

    def mix(weights: Floats) -> Floats:
        whole = weights * np.ones_like(headcount)
        whole[:, membership.structure.working_ages :] = 0
        total = whole.sum(axis=(0, 1, 2), keepdims=True)
        if read.given("entrant_weight"):
            detail = "'entrant_weight' is 0 at every working age. Make it positive somewhere."
            read.refuse(total <= 0, "entrant_weight", lambda _: detail)
        return np.asarray(whole / np.where(total > 0, total, 1))

    given = read.by_stratum("entrant_weight") if read.given("entrant_weight") else headcount
    return read.reuse("entrant mix", mix, given)
