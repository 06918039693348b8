"""How much work a scenario is, from its sizes alone, so that nothing is allocated to find out."""

from model_core.models.interface import Work
from model_core.models.self_testing.binding import Country
from model_core.models.self_testing.outputs import breakdown_rows, timeline_rows
from model_core.models.self_testing.records import Profiles, Rates
from model_core.models.stratified.records import numbers_in

_BATCH_SIZES = (125, 100, 50, 25, 20, 10, 5, 2)  # more people would leave the processor's cache
_BATCH_NUMBERS = 2**26  # in everything that a batch could hold
_YEAR_NUMBERS = 2 * numbers_in(Profiles, Rates)  # the records, and their working
_YEAR_OPERATIONS = 15_000  # for one parameter set in one year, where a second is 5e8 of them
_PYTHON_OPERATIONS = 200_000  # the steps of Python in one year, which a batch shares


def work_of(country: Country) -> Work:
    early, policy = len(country.early_years), len(country.policy_years)
    strategies, years = len(country.positions), early + policy
    rows, details = strategies * timeline_rows(country), strategies * breakdown_rows(years)
    formulas = country.inputs.numbers(years)
    # Any batch may be asked for details.
    held = years * _YEAR_NUMBERS + formulas + rows + details
    size = next((n for n in _BATCH_SIZES if n * held <= _BATCH_NUMBERS), 1)
    year = _YEAR_OPERATIONS + _PYTHON_OPERATIONS // size
    return Work(
        operations=(years + strategies * policy) * year + formulas,
        timeline_rows=rows,
        detail_rows=details,
        batch_size=size,
        memory=8 * size * held,
    )
