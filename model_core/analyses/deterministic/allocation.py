"""One strategy with every mix of some shares, ranked by cost and effect."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from model_core.analyses.deterministic.mixes import RANKING, count_mixes, mixes_at, ranking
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
from model_core.arrays import Floats
from model_core.faults import Fault, Findings, ScenarioError, child, listed, shown, unknown
from model_core.models.interface import Batch, Model
from model_core.scenario.fields import WHOLE
from model_core.scenario.sampling import Sampler
from model_core.table import SCRATCH, Table, stack

SHARES = 100
DIVISIONS = 10_000
MIXES = 1_000_000

_POINTER = "/analysis/shares"
_FEASIBLE = f"{SCRATCH}feasible"


class AllocationSettings(Settings):
    """Runs one strategy with every mix of some shares, and finds the best within a budget."""

    type: Literal["allocation"]
    shares: list[str] = Field(
        min_length=2, max_length=SHARES, description="The paths of shares that sum to 1."
    )
    divisions: Annotated[int, Field(ge=1, le=DIVISIONS), WHOLE] = Field(
        description="The parts that the whole is cut into: 8 means eighths."
    )
    strategy: str = Field(description="The strategy whose shares are varied.")
    comparator: str | None = Field(None, description="It is left as it is. Default: the first.")
    budget: Number | None = Field(None, description="The most incremental cost allowed.")


class Allocation(Analysis[AllocationSettings]):
    schema = AllocationSettings

    def __init__(
        self, settings: AllocationSettings, model: Model, sampler: Sampler, findings: Findings
    ):
        self._comparator = (
            model.strategies[0] if settings.comparator is None else settings.comparator
        )
        super().__init__(settings.replace(comparator=self._comparator), model, sampler, findings)
        self._paths = settings.shares
        self._outcomes = [outcome.name for outcome in model.outcomes]
        self._variation = Variation(model)
        self._check_shares(findings)
        for role, name in (("strategy", settings.strategy), ("comparator", self._comparator)):
            if name not in model.strategies:
                findings.refuse(f"/analysis/{role}", unknown("strategy", name, model.strategies))
        if settings.budget is not None and self.comparison is None:
            findings.refuse(
                "/analysis/budget",
                "A budget needs a cost and an effect. Name them in analysis.cost and "
                "analysis.effect.",
            )

        self._columns = len(self._paths) + len(self._outcomes) + len(RANKING)
        mixes = count_mixes(len(self._paths), settings.divisions)
        if mixes > MIXES:
            findings.refuse(
                "/analysis/divisions",
                f"{len(self._paths)} shares in {settings.divisions:,} divisions make {mixes:,.15g} "
                f"mixes, and the limit is {MIXES:,}. Give fewer divisions or shares.",
            )
        else:
            self.runs = mixes
            self.memory = 8 * 3 * mixes * self._columns

    def _check_shares(self, findings: Findings) -> None:
        columns = Counter([*self._outcomes, *RANKING])
        for name in (name for name, count in columns.items() if count > 1):
            findings.refuse(
                "/analysis", f"{shown(name)} is a column in the results. Rename that outcome."
            )
        for index, path in enumerate(self._paths):
            pointer = child(_POINTER, index)
            if path in self._paths[:index]:
                findings.refuse(pointer, f"{shown(path)} is given twice. Keep one.")
            elif ":" in path:
                findings.refuse(pointer, "Give the path alone. analysis.strategy says whose it is.")
            elif path in columns:
                findings.refuse(
                    pointer, f"{shown(path)} is a column in the results. Rename the parameter."
                )
            else:
                self._variation.check_path(path, pointer, findings)
        for whole in self._variation.shares_among(self._paths):
            if strays := [p for p in self._paths if p not in whole and self._variation.is_used(p)]:
                findings.refuse(
                    _POINTER,
                    f"{listed(whole)} sum to 1 by themselves, so they cannot be mixed with "
                    f"{listed(strays)}. Name shares of one whole.",
                )

    @cached_property
    def _varied(self) -> Model:
        """The model of the one strategy, in which every share is that strategy's own number."""
        numbers = {p: 0.0 for whole in self._variation.shares_among(self._paths) for p in whole}
        numbers |= dict.fromkeys(self._paths, 1 / len(self._paths))
        strategy = self.model.strategies.index(self._given.strategy)
        findings = Findings()
        parameters = self.model.parameters.alone(strategy, numbers, _POINTER)
        model = self.model.with_parameters(parameters, findings)
        if findings.faults:
            raise findings.error()
        return model

    def check(self, findings: Findings) -> None:
        corners, size = np.eye(len(self._paths)), self._varied.work.batch_size
        for start in range(0, len(corners), size):
            self._run(corners[:, start : start + size])

    def plan(self, shard_runs: int | None = None) -> list[range]:
        # Whole batches, so that a mix is run beside the same others for any size of shard.
        batch = self._varied.work.batch_size
        size = max((shard_runs or runs_in_a_shard(self._varied, self._columns)) // batch, 1) * batch
        return [range(start, min(start + size, self.runs)) for start in range(0, self.runs, size)]

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        size, pieces = self._varied.work.batch_size, []
        for start in shard[::size]:
            progress(start - shard.start)
            numbers = np.arange(start, min(start + size, shard.stop))
            pieces.append(self._run(mixes_at(numbers, len(self._paths), self._given.divisions)))
        return {_FEASIBLE: stack(pieces)}

    def _run(self, mixes: Floats) -> Table:
        """The feasible ones among a batch of mixes, with their outcomes."""
        own = [f"{self._given.strategy}:{path}" for path in self._paths]
        batch = Batch(mixes.shape[1], dict(zip(own, mixes, strict=True)))
        batch = batch.only(self._varied.feasible(batch)[0])
        shares = dict(zip(self._paths, batch.values.values(), strict=True))
        trial = Variation(self._varied).run(batch.values)
        for at, why in trial.refusals.items():
            mix = ", ".join(f"{shown(p)} = {shown(float(v[at]))}" for p, v in shares.items())
            cure = "Name shares that the model accepts in every mix."
            raise ScenarioError([Fault(_POINTER, f"The mix {mix} is invalid. {why} {cure}")])
        return Table(shares | {name: values[0] for name, values in trial.outcomes.items()})

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        empty = Table(dict.fromkeys([*self._paths, *self._outcomes], np.zeros(0)))
        table = stack([empty, *shards.read(_FEASIBLE)])
        checkpoint()
        outcomes = {name: table[name] for name in self._outcomes}
        summary = base_case_summary(self.model, self.comparison)
        warnings = [*summary.warnings, *self._search_warnings(outcomes, len(table))]

        row = self.model.strategies.index(self._comparator)
        comparator = {name: values[row] for name, values in self.model.base_case.outcomes.items()}
        if self.comparison is None:
            warnings.append(
                "The mixes are not ranked. Name the outcomes to compare in analysis.cost and "
                "analysis.effect."
            )
        elif obstacles := [o for c in (outcomes, comparator) for o in self.comparison.obstacles(c)]:
            warnings += obstacles
        else:
            ranks = ranking(self.comparison, outcomes, comparator, self._given.budget)
            table = Table(table.data | ranks)
            warnings += self._choice_warnings(table)
        return Summary(summary.tables | {"allocations": table}, list(dict.fromkeys(warnings)))

    def _search_warnings(self, outcomes: dict[str, Floats], feasible: int) -> Iterator[str]:
        if feasible == 0:
            yield (
                f"None of the {self.runs:,} mixes is feasible, so there is no best one. Allocate "
                "less, or among more shares."
            )
        elif feasible < self.runs:
            yield (
                f"{self.runs - feasible:,} of the {self.runs:,} mixes are infeasible, so the "
                f"results describe only the other {feasible:,}."
            )
        if feasible > 1 and are_alike(outcomes, {n: v[:1] for n, v in outcomes.items()}):
            yield (
                f"Every mix gives the same outcomes. Check that the strategy "
                f"{shown(self._given.strategy)} uses {listed(self._paths)}."
            )
        nulls = count_nulls(self.model, {name: values[None] for name, values in outcomes.items()})
        yield from null_warnings(self.model, nulls, f"the {feasible} mixes")

    def _choice_warnings(self, table: Table) -> Iterator[str]:
        if len(table) and not table["best"].any():
            yield (
                f"No mix fits the budget of {shown(self._given.budget)}, so none is best. The "
                f"least incremental cost is {table['incremental_cost'].min():,.8g}."
            )
        elif (table["incremental_effect"][table["best"]] < 0).any():
            yield f"Even the best mix has a worse effect than {shown(self._comparator)}."
