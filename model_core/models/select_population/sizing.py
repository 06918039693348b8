"""How much work a population is, from its sizes alone, so that nothing is allocated to find out."""

from math import prod

from model_core.models.interface import Work
from model_core.models.select_population.binding import Membership
from model_core.models.select_population.outputs import timeline_rows
from model_core.models.select_population.quantities import BREAKDOWN_FLOWS, BREAKDOWN_STOCKS
from model_core.models.select_population.structure import AGES, MOST_LAG

_BATCH_SIZES = (128, 64, 32, 16, 8, 4, 2)  # the loops take several draws in one instruction
_BATCH_NUMBERS = 80_000_000  # in everything that a batch holds
_COHORT_NUMBERS = 140  # in each strategy: its people, and rates as finely stratified as can be
_MOVES_NUMBERS = 500  # in each strategy: a cohort's three matrices, and what they are made from
_WORKING_NUMBERS = 250  # for a cohort, in whichever strategy is being worked on
_COHORT_OPERATIONS = 100  # for one cohort in one year, where a second is 5e8 of them
_YEAR_OPERATIONS = 500_000  # the steps of Python in one year, which a batch shares
_SURVIVAL = ("median_months.no_art", "median_months.art", "art.entry_weight")
_STARTS = ("art.initiation", "art.former_initiation", "art.interruption", "art.former_interruption")
_NATIONAL_ART = ("national_art.initiation", "national_art.interruption")


def work_of(membership: Membership) -> Work:
    structure, inputs = membership.structure, membership.inputs
    strategies, years = len(inputs.strategies), structure.years
    sizes = {name: len(labels) for name, labels in membership.strata.items()}
    strata, cohorts = prod(sizes.values()), sizes["sex"] * len(AGES) * sizes["grade"]
    matrices = len(AGES) * prod(
        sizes[by]
        for by in ("sex", "grade")
        if any(inputs.varies(path, by) for path in (*_SURVIVAL, *_STARTS, *_NATIONAL_ART))
    )
    history = max(structure.start_year - structure.epidemic_start_year, 0) + MOST_LAG
    nation = 2 * (history + years) * sizes["sex"] * len(AGES)
    formulas = inputs.numbers(years + history)
    rows = strategies * timeline_rows(years, spouses=membership.has_spouses)
    detail_rows = strategies * (years + 1) * strata * len(BREAKDOWN_STOCKS + BREAKDOWN_FLOWS)
    # A formula's values may be copied once, to check them. Any batch may be asked for details.
    held = (
        strategies * (_COHORT_NUMBERS * cohorts + _MOVES_NUMBERS * matrices + nation)
        + _WORKING_NUMBERS * cohorts
        + 2 * (formulas + rows)
        + detail_rows
    )
    size = next((n for n in _BATCH_SIZES if n * held <= _BATCH_NUMBERS), 1)
    year = _COHORT_OPERATIONS * cohorts + _YEAR_OPERATIONS // size
    return Work(
        operations=strategies * (years + history // 4) * year + formulas,
        timeline_rows=rows,
        detail_rows=detail_rows,
        batch_size=size,
        memory=8 * size * held,
    )
