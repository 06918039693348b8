"""The base case, whose tables every analysis gives."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from model_core.analyses.cost_effectiveness import Comparison
from model_core.analyses.interface import Analysis, Checkpoint, Settings, ShardTables, Summary
from model_core.arrays import Floats
from model_core.models.interface import Model, Run
from model_core.table import Table, long_table, select, stack


class ProjectionSettings(Settings):
    """Runs each strategy once, with every parameter at its base-case value."""

    type: Literal["projection"] = "projection"


class Projection(Analysis[ProjectionSettings]):
    schema = ProjectionSettings

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        return base_case_summary(self.model, self.comparison)


def base_case_summary(model: Model, comparison: Comparison | None) -> Summary:
    obstacles = comparison.obstacles(model.base_case.outcomes) if comparison else []
    return Summary(base_case_tables(model, None if obstacles else comparison), obstacles)


def base_case_tables(model: Model, comparison: Comparison | None) -> dict[str, Table]:
    run, strategies = model.base_case, model.strategies
    names = [outcome.name for outcome in model.outcomes]
    totals = np.array([run.outcomes[name][:, 0] for name in names]).reshape(-1, len(strategies)).T
    tables = {
        "outcomes": long_table({"strategy": strategies, "outcome": names}, {"value": totals}),
        "comparisons": long_table(
            {"strategy": strategies[1:], "comparator": strategies[:1], "outcome": names},
            {"value": totals[1:] - totals[0]},
        ),
        "timeline": _timeline_table(model),
    }
    if comparison:
        tables["icer"] = comparison.icer_table(strategies, run.outcomes)
    for name, detail in run.details.items():
        axes = {"strategy": strategies, **detail.axes}
        tables[name] = long_table(axes, {detail.column: detail.values})
        if detail.present is not None:
            kept = np.broadcast_to(detail.present, detail.values.shape[:-1])
            tables[name] = select(tables[name], kept.reshape(-1))
    return tables


def timeline_rows(run: Run) -> list[Floats]:
    """A run's timelines in the order of the `timeline` table. Each has the axes row, draw."""
    return [t.values.reshape(-1, t.values.shape[-1]) for t in run.timelines.values()]


def with_columns(table: Table, columns: Mapping[str, Floats]) -> Table:
    return Table(table.data | {name: values.reshape(-1) for name, values in columns.items()})


def _timeline_table(model: Model) -> Table:
    pieces = [
        long_table(
            {"strategy": model.strategies, "time": timeline.times, "outcome": [name]},
            {"value": timeline.values},
        )
        for name, timeline in model.base_case.timelines.items()
    ]
    nothing = np.zeros(0)
    empty = long_table({"strategy": [], "time": nothing, "outcome": []}, {"value": nothing})
    return stack(pieces or [empty])
