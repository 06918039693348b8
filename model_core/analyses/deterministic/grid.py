"""The model at every combination of the values of up to three parameters."""

from collections import Counter
from itertools import product
from math import prod
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from model_core.analyses.deterministic.variation import Number, Variation, are_alike
from model_core.analyses.interface import (
    Analysis,
    Checkpoint,
    Progress,
    Settings,
    ShardTables,
    Summary,
    runs_in_a_shard,
)
from model_core.analyses.nulls import count_nulls, null_warnings
from model_core.analyses.projection import base_case_summary
from model_core.arrays import Floats, Integers
from model_core.faults import Fault, Findings, ScenarioError, child, shown
from model_core.models.interface import Model
from model_core.scenario.sampling import Sampler
from model_core.table import SCRATCH, Table, long_table

PATHS = 3
VALUES = 10_000  # of one path
ROWS = 100_000_000

_POINTER = "/analysis/values"
_TAKEN = ("strategy", "outcome", "value")  # columns of the `grid` table, beside the paths
_NULLS = f"{SCRATCH}nulls"


def _distinct(values: list[float]) -> list[float]:
    if repeated := [value for value, count in Counter(values).items() if count > 1]:
        raise ValueError(f"The value {shown(repeated[0])} is given twice. Keep one.")
    return values


Values = Annotated[list[Number], Field(min_length=1, max_length=VALUES), AfterValidator(_distinct)]


class GridSettings(Settings):
    """Runs each strategy at every combination of some parameters' values."""

    type: Literal["grid"]
    values: dict[str, Values] = Field(
        min_length=1, max_length=PATHS, description="A list of values for each of 1 to 3 paths."
    )


class Grid(Analysis[GridSettings]):
    """Points are numbered with the paths in alphabetical order, and the last varying fastest."""

    schema = GridSettings

    def __init__(self, settings: GridSettings, model: Model, sampler: Sampler, findings: Findings):
        values = dict(sorted(settings.values.items()))
        super().__init__(settings.replace(values=values), model, sampler, findings)
        self._variation = Variation(model)
        self._axes = {path: np.array(given, dtype=np.float64) for path, given in values.items()}
        self._shape = [len(axis) for axis in self._axes.values()]
        for path in values:
            self._variation.check_path(path, child(_POINTER, path), findings)
            if path in _TAKEN:
                findings.refuse(
                    child(_POINTER, path),
                    f"{shown(path)} is the name of a column in the results. Rename the parameter.",
                )

        self.runs = prod(self._shape)
        self._rows_per_point = len(model.strategies) * len(model.outcomes)
        self._numbers_per_point = max(self._rows_per_point, 1) * (len(values) + 3)
        self._shard_runs = runs_in_a_shard(model, self._numbers_per_point)
        largest = min(self.runs, max(self._shard_runs, model.work.batch_size))
        self.memory = 8 * 2 * largest * self._numbers_per_point
        if (rows := self.runs * max(self._rows_per_point, 1)) > ROWS:
            findings.refuse(
                _POINTER,
                f"These {self.runs:,} points make {rows:,} rows, and the limit is {ROWS:,}. Give "
                "fewer values or strategies.",
            )

    def check(self, findings: Findings) -> None:
        points = self._points_to_check()
        outcomes = self._run(points)
        values = self._values(points)
        idle = []
        for path, axis in self._axes.items():
            if len(axis) > 1:
                held = self._variation.run(values | {path: np.full(len(points), axis[0])})
                if not held.refusals and are_alike(outcomes, held.outcomes):
                    idle.append(path)
        if idle:
            findings.warn(self._variation.no_effect(idle))

    def _points_to_check(self) -> Integers:
        """A shard's worth: every point, or else the corners and as much of each axis as fits."""
        if self.runs <= self._shard_runs:
            return np.arange(self.runs)
        extremes = [(axis.argmin(), axis.argmax()) for axis in self._axes.values()]
        corners = np.ravel_multi_index(tuple(np.array(list(product(*extremes))).T), self._shape)
        most = self._shard_runs // len(self._shape)
        lines = [
            np.linspace(0, length - 1, min(length, most)).astype(np.int64)
            * prod(self._shape[position + 1 :])
            for position, length in enumerate(self._shape)
        ]
        return np.unique(np.concatenate([corners, *lines]))

    def plan(self, shard_runs: int | None = None) -> list[range]:
        # Whole batches, so that a point is run beside the same others for any size of shard.
        batch = self.model.work.batch_size
        size = max((shard_runs or self._shard_runs) // batch, 1) * batch
        return [range(start, min(start + size, self.runs)) for start in range(0, self.runs, size)]

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        points = np.arange(shard.start, shard.stop)
        outcomes = self._run(points, progress)
        shape = len(outcomes), len(self.model.strategies), len(points)
        results = long_table(
            {"point": points, "strategy": self.model.strategies, "outcome": list(outcomes)},
            {"value": np.array(list(outcomes.values())).reshape(shape).T},
        )
        places = {p: v.repeat(self._rows_per_point) for p, v in self._values(points).items()}
        tables = {"grid": Table(places | {name: results.data[name] for name in _TAKEN})}
        nulls = count_nulls(self.model, outcomes)
        if any(nulls.values()):
            counts = np.array(list(nulls.values()), dtype=np.float64)
            tables[_NULLS] = long_table({"outcome": list(nulls)}, {"count": counts})
        return tables

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        nulls: Counter[str] = Counter()
        for piece in shards.read(_NULLS):
            for name, count in zip(piece["outcome"], piece["count"], strict=True):
                nulls[name] += int(count)
        summary = base_case_summary(self.model, self.comparison)
        summary.warnings.extend(null_warnings(self.model, nulls, f"the {self.runs} grid points"))
        return summary

    def _values(self, points: Integers) -> dict[str, Floats]:
        steps = np.unravel_index(points, self._shape)
        return {p: axis[step] for (p, axis), step in zip(self._axes.items(), steps, strict=True)}

    def _run(self, points: Integers, progress: Progress = lambda _: None) -> dict[str, Floats]:
        trial = self._variation.run(self._values(points), progress)
        for at, why in trial.refusals.items():
            raise ScenarioError([self._fault(int(points[at]), why)])
        return trial.outcomes

    def _fault(self, point: int, why: str) -> Fault:
        """It points at one value if that is invalid even with the other paths left alone."""
        values = self._values(np.array([point]))
        steps = dict(zip(values, np.unravel_index(point, self._shape), strict=True))
        culprits = (
            child(_POINTER, path, int(steps[path]))
            for path, value in values.items()
            if why in self._variation.run({path: value}).refusals.values()
        )
        place = ", ".join(f"{shown(path)} = {shown(float(v[0]))}" for path, v in values.items())
        return Fault(
            next(culprits, _POINTER), f"The grid point {place} is invalid. {why} Narrow the grid."
        )
