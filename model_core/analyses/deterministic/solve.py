"""The values of one parameter at which an outcome meets a target, or a strategy breaks even."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from model_core import limits
from model_core.analyses.deterministic.root_finding import SCAN, USUAL_RUNS, Roots, find_roots
from model_core.analyses.deterministic.variation import Ends, Number, Variation
from model_core.analyses.interface import (
    Analysis,
    Checkpoint,
    Progress,
    Settings,
    ShardTables,
    Summary,
)
from model_core.analyses.projection import base_case_summary
from model_core.arrays import Floats
from model_core.faults import Fault, Findings, ScenarioError, child, shown, unknown
from model_core.models.interface import Model
from model_core.scenario.fields import Strict
from model_core.scenario.sampling import Sampler
from model_core.table import SCRATCH, Labels, Table

_BOUNDS = "/analysis/bounds"
_WARNINGS = f"{SCRATCH}warnings"


class Target(Strict):
    """A value for one strategy's outcome to take."""

    strategy: str | None = Field(None, description="Default: the first.")
    outcome: str = Field(description="The outcome's name.")
    value: Number = Field(description="The value that the outcome should take.")


class BreakEven(Strict):
    """A strategy whose net benefit should equal the first strategy's."""

    strategy: str = Field(description="Any strategy but the first.")
    wtp: Annotated[float, Field(ge=0, le=limits.MAGNITUDE)] | None = Field(
        None, description="The willingness to pay. Without it, the costs should be equal."
    )


class SolveSettings(Settings):
    """Finds the values of one parameter that meet a target, or at which a strategy breaks even."""

    type: Literal["solve"]
    parameter: str = Field(description="The path of the parameter to solve for.")
    bounds: Ends = Field(description="[low, high]: the values to search between.")
    target: Target | None = None
    break_even: BreakEven | None = None

    @model_validator(mode="after")
    def _has_one_goal(self) -> Self:
        if (self.target is None) == (self.break_even is None):
            raise ValueError("Give either a 'target' or a 'break_even'.")
        return self


class Solve(Analysis[SolveSettings]):
    schema = SolveSettings
    runs = USUAL_RUNS

    def __init__(self, settings: SolveSettings, model: Model, sampler: Sampler, findings: Findings):
        if settings.target and settings.target.strategy is None:
            settings = settings.replace(
                target=settings.target.replace(strategy=model.strategies[0])
            )
        super().__init__(settings, model, sampler, findings)
        self._path = settings.parameter
        self._variation = Variation(model)
        self._variation.check_path(self._path, "/analysis/parameter", findings)
        self._cost = settings.cost or model.description.cost
        self.memory = 8 * 32 * SCAN * len(model.strategies) * len(model.outcomes)

        goal = settings.target or settings.break_even
        assert goal is not None
        self._goal, self._strategy = goal, str(goal.strategy)
        pointer = "/analysis/target" if settings.target else "/analysis/break_even"
        if self._strategy not in model.strategies:
            detail = unknown("strategy", self._strategy, model.strategies)
            findings.refuse(child(pointer, "strategy"), detail)
        names = [outcome.name for outcome in model.outcomes]
        if isinstance(goal, BreakEven):
            self._check_break_even(goal, names, pointer, findings)
        elif goal.outcome not in names:
            findings.refuse(child(pointer, "outcome"), unknown("outcome", goal.outcome, names))

    def _check_break_even(
        self, goal: BreakEven, outcomes: list[str], pointer: str, findings: Findings
    ) -> None:
        if goal.strategy == self.model.strategies[0]:
            findings.refuse(
                child(pointer, "strategy"),
                f"{shown(goal.strategy)} is the first strategy, which the others break even "
                "against. Name another.",
            )
        if self._cost not in outcomes:
            findings.refuse(
                pointer,
                f"There is no outcome {shown(self._cost)} to break even on. Give the scenario "
                "costs, or name the outcome in analysis.cost.",
            )
        elif goal.wtp is not None and self.comparison is None:
            findings.refuse(
                child(pointer, "wtp"),
                "There is no effect to value. Name it in analysis.effect, or leave 'wtp' out to "
                "compare costs alone.",
            )

    def check(self, findings: Findings) -> None:
        bounds = np.array(self._given.bounds, dtype=np.float64)
        for end, why in self._variation.run({self._path: bounds}).refusals.items():
            findings.refuse(child(_BOUNDS, end), self._invalid("bound", bounds[end], why))

    def plan(self, shard_runs: int | None = None) -> list[range]:
        return [range(self.runs)]

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        done = 0

        def gap(candidates: Floats) -> tuple[Floats, Floats]:
            nonlocal done
            outcomes = self._run(candidates, lambda more: progress(min(done + more, self.runs - 1)))
            done += len(candidates)
            measure, size = self._measure(outcomes)
            return measure - self._aim, size

        found = find_roots(gap, *self._given.bounds)
        if not found.solutions:
            raise ScenarioError([Fault(_BOUNDS, self._failure(found))])
        paths = Labels.of([self._path] * len(found.solutions))
        tables = {"solution": Table({"parameter": paths, "value": np.array(found.solutions)})}
        if warnings := self._remarks(found):
            tables[_WARNINGS] = Table({"detail": Labels.of(warnings)})
        return tables

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        summary = base_case_summary(self.model, self.comparison)
        summary.warnings.extend(
            text for piece in shards.read(_WARNINGS) for text in piece["detail"]
        )
        return summary

    def _run(self, candidates: Floats, progress: Progress = lambda _: None) -> dict[str, Floats]:
        trial = self._variation.run({self._path: candidates}, progress)
        for at, why in trial.refusals.items():
            raise ScenarioError([Fault(_BOUNDS, self._invalid("candidate", candidates[at], why))])
        return trial.outcomes

    def _invalid(self, what: str, value: float, why: str) -> str:
        return (
            f"The {what} {shown(self._path)} = {shown(float(value))} is invalid. {why} Narrow the "
            "bounds."
        )

    @property
    def _aim(self) -> float:
        return self._goal.value if isinstance(self._goal, Target) else 0.0

    def _measure(self, outcomes: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """What should equal the aim, and the size of its terms, which sets its rounding."""
        goal, own = self._goal, self.model.strategies.index(self._strategy)
        if isinstance(goal, Target):
            return outcomes[goal.outcome][own], np.abs(outcomes[goal.outcome][own])
        cost = outcomes[self._cost][[0, own]]
        if goal.wtp is None:
            return cost[1] - cost[0], np.abs(cost).max(axis=0)
        assert self.comparison is not None
        worth = goal.wtp * self.comparison.gain(outcomes[self.comparison.effect][[0, own]])
        return worth[1] - worth[0] - (cost[1] - cost[0]), np.abs([*cost, *worth]).max(axis=0)

    @property
    def _subject(self) -> str:
        if isinstance(self._goal, Target):
            return f"outcome {shown(self._goal.outcome)} of strategy {shown(self._strategy)}"
        what = "added cost" if self._goal.wtp is None else "net benefit"
        return f"{what} of {shown(self._strategy)} over {shown(self.model.strategies[0])}"

    def _failure(self, found: Roots) -> str:
        low, high = self._given.bounds
        measures, _ = self._measure(self._run(np.array([low, high], dtype=np.float64)))
        at_low, at_high = ("null" if np.isnan(m) else shown(float(m)) for m in measures)
        is_level = bool(found.stretches) or np.ptp(found.gaps) == 0
        cure = (
            "It is the same at every value that was tried: solve for another parameter or within "
            "other bounds. If the strategy overrides this one, name it as 'strategy:path'."
            if is_level
            else "Move the bounds, or change the goal."
        )
        opening = (
            f"The {self._subject} does not cross {shown(self._aim)} between the bounds of "
            f"{shown(self._path)}. It is {at_low} at {shown(low)}, and {at_high} at {shown(high)}."
        )
        return " ".join([opening, *self._obstacles(found), cure])

    def _remarks(self, found: Roots) -> list[str]:
        remarks = [
            f"The {self._subject} is {shown(self._aim)} for every {shown(self._path)} from "
            f"{shown(begin)} to {shown(finish)}. The solution gives where that begins or ends "
            "within the bounds."
            for begin, finish in found.stretches
        ]
        if len(found.solutions) > 1:
            remarks.append(
                f"There are {len(found.solutions)} solutions between the bounds, and each is "
                "given. Narrow the bounds to choose one."
            )
        return remarks + self._obstacles(found)

    def _obstacles(self, found: Roots) -> list[str]:
        remarks = []
        if found.jumps:
            more = f", and at {len(found.jumps) - 1} more values" if found.jumps[1:] else ""
            remarks.append(
                f"The {self._subject} jumps past {shown(self._aim)} without taking that value at "
                f"{shown(self._path)} = {shown(found.jumps[0])}{more}."
            )
        if nulls := int(np.isnan(found.gaps).sum()):
            remarks.append(
                f"The {self._subject} is null at {nulls} of the {SCAN} values that were scanned, "
                "so no solution lies there."
            )
        return remarks
