"""What the analyses that vary parameters show, for their pictures, tables and finding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from model_core.analyses.cost_effectiveness import TIE
from model_core.arrays import Floats, Integers
from model_core.table import Labels, Table, select, stack
from service.reporting.finished import FinishedJob, Row

_MOST_OUTCOMES = 3


@dataclass(frozen=True)
class Tornado:
    """One result at each parameter's low and high end, widest first."""

    strategy: str
    outcome: str | None  # None for the net benefit over the comparator
    base: float
    parameters: Sequence[str]
    low: Floats
    high: Floats

    @property
    def moving(self) -> int:
        """How many bars it takes to show every parameter that moves the result."""
        stays = np.abs(np.array([self.low, self.high]) - self.base) <= TIE * abs(self.base)
        return int(np.flatnonzero(~stays.all(axis=0)).max(initial=-1)) + 1


def weighs_net_benefit(job: FinishedJob) -> bool:
    return bool(job.comparison and len(job.pictured) > 1 and not job.focus.outcomes)


def spans(job: FinishedJob, table: str) -> dict[str, tuple[float, float]]:
    """The outcomes to show of a table's `value`, each with its least and greatest there.

    Where they are not settled by the reader or by net benefit, they are ones that move.
    """
    low, high = np.full((2, len(job.outcomes), len(job.strategies)), np.nan)
    for piece in job.tables.read(table, ["outcome", "strategy", "value"]):
        places = _places(piece, job.outcomes, job.strategies)
        np.fmin.at(low, places, piece["value"])
        np.fmax.at(high, places, piece["value"])
    moves = (high - low > TIE * np.abs(high)).any(axis=1)
    moving = [name for name, moved in zip(job.outcomes, moves, strict=True) if moved]
    names = job.leading
    if not (job.focus.outcomes or weighs_net_benefit(job)):
        names = [name for name in names if name in moving] or moving[:_MOST_OUTCOMES] or names
    rows = {name: job.outcomes.index(name) for name in names}
    return {n: (np.fmin.reduce(low[row]), np.fmax.reduce(high[row])) for n, row in rows.items()}


def tornadoes(job: FinishedJob) -> Iterator[Tornado]:
    if weighs_net_benefit(job):
        ranked = [row["strategy"] for row in job.rows("icer")]
        return (_of_net_benefit(job, name) for name in ranked if name in job.pictured[1:])
    strategies, outcomes = job.focus.strategies or job.strategies, spans(job, "sensitivity")
    return (_of_outcome(job, name, outcome) for name in strategies for outcome in outcomes)


def _of_net_benefit(job: FinishedJob, strategy: str) -> Tornado:
    assert job.comparison
    pieces = job.pieces("tornado", strategy=[strategy])
    bars = stack([select(piece, piece["wtp"] == job.wtp) for piece in pieces])
    # A price that the scenario lists twice has each of its bars twice.
    bars = select(bars, np.sort(np.unique(bars["parameter"], return_index=True)[1]))
    cost, effect = (
        job.differences[strategy, name].value
        for name in (job.comparison.cost, job.comparison.effect)
    )
    base = job.wtp * float(job.comparison.gain(np.array(effect))) - cost
    return Tornado(strategy, None, base, list(bars["parameter"]), bars["low"], bars["high"])


def _of_outcome(job: FinishedJob, strategy: str, outcome: str) -> Tornado:
    ends = job.table("sensitivity", strategy=[strategy], outcome=[outcome])
    low, high = (select(ends, ends["bound"] == bound) for bound in ("low", "high"))
    order = np.argsort(-np.abs(high["value"] - low["value"]), kind="stable")
    base, names = job.totals[strategy, outcome].value, list(low["parameter"][order])
    return Tornado(strategy, outcome, base, names, low["value"][order], high["value"][order])


@dataclass(frozen=True)
class Surface:
    """Some outcomes over a grid, or over an even choice of its values where it is too fine."""

    axes: dict[str, Floats]  # by path, in rising order; the path with most values comes first
    outcomes: dict[str, Floats]  # axes: pictured strategy, each path


def surface(job: FinishedJob, outcomes: Sequence[str], most: Sequence[int]) -> Surface:
    """`most` limits the values of each path."""
    given = sorted(job.analysis["values"].items(), key=lambda item: -len(item[1]))
    axes = {
        path: evenly(np.sort(np.array(values, float)), count)
        for (path, values), count in zip(given, most, strict=False)
    }
    values = np.full((len(outcomes), len(job.pictured), *map(len, axes.values())), np.nan)
    for piece in job.pieces("grid", strategy=job.pictured, outcome=outcomes):
        kept = select(piece, np.all([np.isin(piece[p], axis) for p, axis in axes.items()], axis=0))
        steps = [np.searchsorted(axis, kept[path]) for path, axis in axes.items()]
        values[*_places(kept, outcomes, job.pictured), *steps] = kept["value"]
    return Surface(axes, dict(zip(outcomes, values, strict=True)))


def parts_of_mix(job: FinishedJob, mix: Row) -> list[str]:
    """Each share that is not 0, without the group that they all lie in."""
    paths = job.analysis["shares"]
    is_one_group = len({path.rpartition(".")[0] for path in paths}) == 1
    return [
        f"{100 * mix[path]:.4g}% {path.rpartition('.')[2] if is_one_group else path}"
        for path in paths
        if mix[path]
    ]


def evenly(values: Floats, count: int) -> Floats:
    places: Integers = np.linspace(0, len(values) - 1, min(count, len(values))).round().astype(int)
    return values[places]


def _places(
    table: Table, outcomes: Sequence[str], strategies: Sequence[str]
) -> tuple[Integers, ...]:
    """Of each row's outcome and strategy, among those given."""
    found = []
    for column, names in (("outcome", outcomes), ("strategy", strategies)):
        labels, places = table.data[column], {name: place for place, name in enumerate(names)}
        assert isinstance(labels, Labels)
        found.append(np.array([places.get(name, -1) for name in labels.names], int)[labels.codes])
    return tuple(found)
