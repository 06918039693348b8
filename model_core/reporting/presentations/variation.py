"""What the presentations of a sensitivity analysis and of a grid share."""

from collections.abc import Iterator, Sequence

import numpy as np

from model_core.analyses.cost_effectiveness import TIE
from model_core.arrays import Integers
from model_core.reporting.finished import FinishedJob
from model_core.reporting.summary import (
    MOST_ROWS,
    Block,
    Job,
    first_rows,
    leading_outcomes,
    without,
)
from model_core.table import Labels, Table

_MOST_OUTCOMES = 3


def weighs_net_benefit(job: FinishedJob) -> bool:
    return bool(job.comparison and len(job.pictured) > 1 and not job.focus.outcomes)


def spans(job: FinishedJob, table: str) -> dict[str, tuple[float, float]]:
    """The outcomes to show of a table's `value`, each with its least and greatest there.

    Where they are not settled by the reader or by net benefit, they are ones that move.
    """
    low, high = np.full((2, len(job.outcomes), len(job.strategies)), np.nan)
    for piece in job.tables.read(table, ["outcome", "strategy", "value"]):
        places = places_of(piece, job.outcomes, job.strategies)
        np.fmin.at(low, places, piece["value"])
        np.fmax.at(high, places, piece["value"])
    moves = (high - low > TIE * np.abs(high)).any(axis=1)
    moving = [name for name, moved in zip(job.outcomes, moves, strict=True) if moved]
    names = job.leading
    if not (job.focus.outcomes or weighs_net_benefit(job)):
        names = [name for name in names if name in moving] or moving[:_MOST_OUTCOMES] or names
    rows = {name: job.outcomes.index(name) for name in names}
    return {n: (np.fmin.reduce(low[row]), np.fmax.reduce(high[row])) for n, row in rows.items()}


def places_of(
    table: Table, outcomes: Sequence[str], strategies: Sequence[str]
) -> tuple[Integers, ...]:
    """The place of each row's outcome and strategy, among those given."""
    found = []
    for column, names in (("outcome", outcomes), ("strategy", strategies)):
        labels, places = table.data[column], {name: place for place, name in enumerate(names)}
        assert isinstance(labels, Labels)
        found.append(np.array([places.get(name, -1) for name in labels.names], int)[labels.codes])
    return tuple(found)


def first_outcome(job: Job, table: str) -> Iterator[Block]:
    """For a terminal: the top of a table, for the outcome that matters most."""
    for outcome in leading_outcomes(job)[:1]:
        rows = without("outcome", job.rows(table, outcome=outcome, limit=MOST_ROWS + 1))
        paths = job.scenario()["analysis"].get("values", ())
        yield from first_rows(f"{table.title()} of {outcome}", table, rows, paths)
