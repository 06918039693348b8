"""How much work a workforce is, from its sizes alone, so that nothing is allocated to find out."""

from math import prod

from model_core.models.interface import Work
from model_core.models.stratified.records import numbers_in
from model_core.models.workplace.binding import Staff
from model_core.models.workplace.blocks import DRAWS, blocks_for
from model_core.models.workplace.outputs import detail_rows, timeline_rows
from model_core.models.workplace.quantities import Flows, Stocks
from model_core.models.workplace.rates import HivRates, StaffRates
from model_core.models.workplace.structure import QUARTERS
from model_core.models.workplace.workforce import Stratum

_BATCH_SIZES = (*range(512, DRAWS, -DRAWS), *range(DRAWS, 1, -1))
_BATCH_NUMBERS = 2**26  # in everything that a batch holds
_TIMELINE_COPIES = 3  # the outputs, and what is derived from them
_YEAR_OPERATIONS = 150_000  # the steps of Python that a batch shares, where a second is 5e8


def work_of(staff: Staff, years: int) -> Work:
    strategies, strata = len(staff.inputs.strategies), prod(staff.shape)
    rows, formulas = strategies * timeline_rows(years, staff.absent), staff.inputs.numbers(years)
    rates = strata * numbers_in(StaffRates) + _hiv_strata(staff) * numbers_in(HivRates)
    # Any batch may be asked for details. Formulas and rates may each be copied once, in the making.
    details = strategies * detail_rows(years, strata, staff.absent)
    per_draw = rows * _TIMELINE_COPIES + details + 2 * formulas + 2 * rates * years
    sums = 2 * numbers_in(Stocks) + (QUARTERS + 3) * numbers_in(Flows)
    per_block = DRAWS * (strata * (numbers_in(Stratum) + sums) + rates)

    def held(size: int) -> int:
        return size * per_draw + blocks_for(size) * per_block

    size = next((n for n in _BATCH_SIZES if held(n) <= _BATCH_NUMBERS), 1)
    # A cell takes about one operation a quarter, and a block takes as long however full it is.
    year = QUARTERS * strata * numbers_in(Stratum) * DRAWS * blocks_for(size) + _YEAR_OPERATIONS
    return Work(
        operations=strategies * years * year // size + formulas,
        timeline_rows=rows,
        detail_rows=details,
        batch_size=size,
        memory=8 * held(size),
    )


def _hiv_strata(staff: Staff) -> int:
    """How many strata the inputs of people with HIV tell apart."""
    inputs = staff.inputs
    paths = [path for path, wanted in inputs.declared.items() if "cd4" in wanted.varies_by]
    paths.append("art_coverage_target")
    return prod(
        len(labels)
        for dimension, labels in staff.table.dimensions.items()
        if any(inputs.varies(path, dimension) for path in paths)
    )
