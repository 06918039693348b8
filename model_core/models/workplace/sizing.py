"""How much work a workforce is, from its sizes alone, so that nothing is allocated to find out."""

from math import prod

from model_core.models.interface import Work
from model_core.models.workplace.ledger import timeline_rows
from model_core.models.workplace.staff import Staff
from model_core.models.workplace.structure import QUARTERS, STATES

_BATCH_SIZES = (1000, 500, 250, 200, 125, 100, 50, 25, 20, 10, 5, 2)
_CELL_NUMBERS = 2**18  # in the cells of a batch, which a quarter passes over many times
_BATCH_NUMBERS = 2**25  # in everything that a batch holds
_CELL_COPIES = 12  # the cells, their working, and rates that are as finely stratified as can be
_RESULT_COPIES = 3  # the ledger, what is derived from it, and the breakdown as one array
_CELL_OPERATIONS = 7  # for one cell in one quarter, where a second is 5e8 of them
_QUARTER_OPERATIONS = 200_000  # the steps of Python in one quarter, which a batch shares


def work_of(staff: Staff, years: int) -> Work:
    strategies = len(staff.inputs.strategies)
    strata = prod(map(len, staff.table.dimensions.values()))
    cells, rows = strata * STATES, strategies * timeline_rows(years)
    formulas = staff.inputs.numbers(years)
    # A formula's values may be copied once, to check them. Any batch may be asked for details.
    held = _CELL_COPIES * cells + 2 * formulas + _RESULT_COPIES * rows * (1 + strata)
    size = next(
        (n for n in _BATCH_SIZES if n * cells <= _CELL_NUMBERS and n * held <= _BATCH_NUMBERS), 1
    )
    quarter = _CELL_OPERATIONS * cells + _QUARTER_OPERATIONS // size
    return Work(
        operations=strategies * years * QUARTERS * quarter + formulas,
        timeline_rows=rows,
        detail_rows=rows * strata,
        batch_size=size,
        memory=8 * size * held,
    )
