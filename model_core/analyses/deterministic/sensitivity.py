"""One-way sensitivity analysis: each parameter at both ends of a range, the others left alone."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from model_core import limits
from model_core.analyses.cost_effectiveness import Comparison
from model_core.analyses.deterministic.intervals import intervals
from model_core.analyses.deterministic.variation import Ends, Variation, are_alike
from model_core.analyses.interface import (
    Analysis,
    Checkpoint,
    Progress,
    Settings,
    ShardTables,
    Summary,
)
from model_core.analyses.nulls import count_nulls, null_warnings
from model_core.analyses.projection import base_case_summary
from model_core.arrays import Floats
from model_core.faults import Doubt, Fault, Findings, ScenarioError, child, shown
from model_core.models.interface import Model
from model_core.scenario.sampling import Sampler
from model_core.table import Axis, Table, long_table, select

RANGES = 2_000
ROWS = 5_000_000  # in either table
OPERATIONS = 20_000_000_000  # for all the ends, which are run at submission

_BOUNDS = ("low", "high")
_POINTER = "/analysis/ranges"


class SensitivitySettings(Settings):
    """Runs each strategy with one parameter at a time at each end of its range."""

    type: Literal["sensitivity"]
    ranges: dict[str, Ends] | None = Field(
        None,
        min_length=1,
        max_length=RANGES,
        description="[low, high] by path. Default: each distribution's 95% interval.",
    )


class Sensitivity(Analysis[SensitivitySettings]):
    schema = SensitivitySettings

    def __init__(
        self, settings: SensitivitySettings, model: Model, sampler: Sampler, findings: Findings
    ):
        self._variation = variation = Variation(model)
        self._by_default = settings.ranges is None
        for path in sorted(settings.ranges or ()):
            variation.check_path(path, child(_POINTER, path), findings)
        ranges = settings.ranges or {
            path: ends
            for path, ends in intervals(sampler.distributions).items()
            if variation.is_used(path)
        }
        self._ranges = dict(sorted(ranges.items()))
        super().__init__(settings.replace(ranges=self._ranges), model, sampler, findings)
        self.runs = 2 * len(ranges)
        self._rows = self.runs * len(model.strategies) * len(model.outcomes)
        self.memory = 8 * (8 * self._rows + self.runs * len(ranges))

    def check(self, findings: Findings) -> None:
        self._check_defaults(findings)
        self._check_size(findings)
        if findings.faults:
            return
        low, high = ({n: v[:, end::2] for n, v in self._outcomes.items()} for end in (0, 1))
        base = self.model.base_case.outcomes
        idle = [
            path
            for at, path in enumerate(self._ranges)
            if all(are_alike(base, {n: v[:, [at]] for n, v in end.items()}) for end in (low, high))
        ]
        if idle:
            findings.warn(self._variation.no_effect(idle))
        nulls = count_nulls(self.model, self._outcomes)
        for warning in null_warnings(self.model, nulls, f"the {self.runs} ends of the ranges"):
            findings.warn(Doubt(_POINTER, f"{warning} Narrow the ranges.", "null_outcomes"))

    def _check_defaults(self, findings: Findings) -> None:
        cure = "Give analysis.ranges, with [low, high] for each parameter to vary."
        if not self._ranges:
            findings.refuse(_POINTER, f"No parameter in use has a distribution. {cure}")
        for path, (low, high) in self._ranges.items():
            if not -limits.MAGNITUDE <= low < high <= limits.MAGNITUDE:
                findings.refuse(_POINTER, f"The interval of {shown(path)} is too extreme. {cure}")

    def _check_size(self, findings: Findings) -> None:
        pairs = len(self._ranges) * (len(self.model.strategies) - 1)
        bars = pairs * len(self.settings.wtp or ()) if self.comparison else 0
        for size, limit, what in (
            (len(self._ranges), RANGES, "ranges"),
            (max(self._rows, bars), ROWS, "rows in one table"),
            (self.runs * self.model.work.operations, OPERATIONS, "operations"),
        ):
            if size > limit:
                findings.refuse(
                    _POINTER,
                    f"This needs {size:,} {what}, and the limit is {limit:,}. Give fewer ranges, "
                    "strategies or wtp values.",
                )

    @cached_property
    def _outcomes(self) -> dict[str, Floats]:
        """Axes: strategy, end. A range's two ends lie side by side."""
        paths, variation = list(self._ranges), self._variation
        # A formula or a series has no one value to keep while another varies, so it runs alone.
        numbers = [at for at, path in enumerate(paths) if variation.is_number(path)]
        alone = [[at] for at, path in enumerate(paths) if not variation.is_number(path)]
        shape = len(self.model.strategies), self.runs
        outcomes = {outcome.name: np.empty(shape) for outcome in self.model.outcomes}
        faults: list[Fault] = []
        for group in filter(None, [numbers, *alone]):
            ends = [2 * at + end for at in group for end in (0, 1)]
            values = {paths[at]: np.full(len(ends), np.nan) for at in group}
            for row, (path, given) in enumerate(values.items()):
                given[2 * row : 2 * row + 2] = self._ranges[path]
            trial = variation.run(values)
            faults += [self._fault(ends[at], why) for at, why in trial.refusals.items()]
            for name, results in trial.outcomes.items():
                outcomes[name][:, ends] = results
        if faults:
            raise ScenarioError(faults[: limits.FAULTS])
        return outcomes

    def _fault(self, position: int, why: str) -> Fault:
        path, end = list(self._ranges)[position // 2], position % 2
        what = f"The {_BOUNDS[end]} end of {shown(path)}, {shown(self._ranges[path][end])},"
        if self._by_default:
            cure = "It is from the 95% interval: narrow the distribution, or give analysis.ranges."
            return Fault(_POINTER, f"{what} is invalid. {why} {cure}")
        return Fault(child(_POINTER, path, end), f"{what} is invalid. {why} Narrow the range.")

    def plan(self, shard_runs: int | None = None) -> list[range]:
        return [range(self.runs)]

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        progress(0)
        names = list(self._outcomes)
        axes: dict[str, Axis] = {"parameter": list(self._ranges), "bound": _BOUNDS}
        shape = len(names), len(self.model.strategies), self.runs
        values = np.array(list(self._outcomes.values())).reshape(shape).T
        ends = np.array(list(self._ranges.values()), dtype=np.float64).repeat(shape[0] * shape[1])
        table = long_table(
            axes | {"strategy": self.model.strategies, "outcome": names},
            {"parameter_value": ends, "value": values},
        )
        order = "parameter", "bound", "parameter_value", "strategy", "outcome", "value"
        return {"sensitivity": Table({name: table.data[name] for name in order})}

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        summary = base_case_summary(self.model, self.comparison)
        if self.comparison:
            summary.tables["tornado"] = self._tornado(self.comparison)
        return summary

    def _tornado(self, comparison: Comparison) -> Table:
        wtp = np.array(self.settings.wtp, dtype=np.float64)
        cost, effect = (self._outcomes[name].T for name in (comparison.cost, comparison.effect))
        added_cost, gain = cost[:, 1:] - cost[:, :1], comparison.gain(effect[:, 1:] - effect[:, :1])
        net_benefit = wtp * gain[..., None] - added_cost[..., None]
        table = long_table(
            {"parameter": list(self._ranges), "strategy": self.model.strategies[1:], "wtp": wtp},
            {"low": net_benefit[0::2], "high": net_benefit[1::2]},
        )
        # Bars with a null end sort last.
        return select(table, np.argsort(-np.abs(table["high"] - table["low"]), kind="stable"))
