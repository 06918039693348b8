"""How much work a scenario is, from its sizes alone, so that nothing is allocated to find out."""

from collections.abc import Sequence

from model_core.models.health_workforce.description import INPUTS
from model_core.models.health_workforce.outputs import GROUPS, STATES
from model_core.models.health_workforce.quantities import STEADY, TOTALLED, UNTOTALLED
from model_core.models.health_workforce.structure import HealthWorkforceStructure
from model_core.models.interface import Outcome, Work
from model_core.scenario.parameters import Parameters

_BATCH_SIZES = (5000, 2000, 1000, 500, 250, 125, 50, 20, 10, 5, 2)
_ARRAY_NUMBERS = 2**14  # strategies x draws, so that a year's arrays stay in the cache
_BATCH_NUMBERS = 2**24  # in everything that a batch holds
_YEAR_OPERATIONS = 70  # for one strategy, beside two for each year of latency


def work_of(
    structure: HealthWorkforceStructure, outcomes: Sequence[Outcome], parameters: Parameters
) -> Work:
    strategies, nodes = len(parameters.strategies), len(parameters.graph.nodes)
    years, latency = structure.years, structure.latency_years
    stocks = sum(outcome.name.startswith(STEADY) for outcome in outcomes)
    flows = len(UNTOTALLED) + sum(outcome.name in TOTALLED for outcome in outcomes)
    rows = strategies * (stocks * (years + 1) + flows * years)
    # Any formula and any input may differ by year.
    held = 2 * rows + (nodes + strategies * len(INPUTS)) * (years + latency + 1)
    size = next(
        (
            size
            for size in _BATCH_SIZES
            if size * strategies <= _ARRAY_NUMBERS and size * held <= _BATCH_NUMBERS
        ),
        1,
    )
    return Work(
        operations=(years + 2) * strategies * (_YEAR_OPERATIONS + 2 * latency) + nodes,
        timeline_rows=rows,
        detail_rows=strategies * (years + 1) * len(GROUPS) * len(STATES),
        batch_size=size,
        memory=8 * size * held,
    )
