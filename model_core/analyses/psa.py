"""Probabilistic sensitivity analysis: the model run on draws from every distribution."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from model_core.analyses.acceptability import TALLIES, decision_tables, tally
from model_core.analyses.draws import DrawSettings
from model_core.analyses.interface import (
    Analysis,
    Checkpoint,
    Progress,
    ShardTables,
    Summary,
    runs_in_a_shard,
)
from model_core.analyses.nulls import count_nulls, null_warnings
from model_core.analyses.projection import base_case_tables, timeline_rows, with_columns
from model_core.analyses.value_of_information.analysis import ValueOfInformation
from model_core.analyses.value_of_information.estimator import Decision
from model_core.analyses.value_of_information.settings import ValueOfInformationSettings
from model_core.arrays import Floats
from model_core.faults import Doubt, Fault, Findings, ScenarioError, shown
from model_core.models.interface import Batch, Model, Run, Want
from model_core.scenario.definitions import Recorded
from model_core.scenario.sampling import BLOCK, Sampler
from model_core.table import SCRATCH, Axis, Labels, Table, long_table, stack

# Sums are kept round by round, so that the merge adds them in one order for any shard size.
_SUMS = f"{SCRATCH}timeline_sums"
_TALLIES = f"{SCRATCH}tallies"
_BOUNDS = f"{SCRATCH}timeline_bounds"
_REFUSALS = f"{SCRATCH}refusals"

_WORTH_SELECTING = 2000  # draws between two percentiles that it pays to leave unsorted


class PsaSettings(ValueOfInformationSettings, DrawSettings):
    """Runs each strategy on many draws from the parameters' distributions."""

    type: Literal["psa"]


class Psa(Analysis[PsaSettings]):
    schema = PsaSettings
    seed: int

    def __init__(self, settings: PsaSettings, model: Model, sampler: Sampler, findings: Findings):
        self.seed = settings.seed_to_use()
        super().__init__(settings.replace(seed=self.seed), model, sampler, findings)
        self.runs = settings.draws
        self._tails = [(1 - settings.interval) / 2, (1 + settings.interval) / 2]
        self._outcomes = [outcome.name for outcome in model.outcomes]
        self._paths = sampler.paths
        # Draws are run in rounds that the model alone fixes, and a shard is some whole rounds.
        self._round = max(model.work.batch_size // BLOCK, 1) * BLOCK

        results = len(model.strategies) * (len(self._outcomes) + 2)
        sums = model.work.timeline_rows + TALLIES * len(settings.wtp or ()) * len(model.strategies)
        self._numbers_per_draw = results + len(self._paths) + sums // BLOCK
        first_block = min(self.runs, BLOCK) * (model.work.timeline_rows + self._numbers_per_draw)
        self.memory = 8 * max(self.runs * (results + 4), 2 * first_block)

        self._information = ValueOfInformation(settings, self.seed, model, sampler, findings)
        self._information.check(self.runs, self.comparison, findings)
        self.memory += self._information.memory(self.runs)

        if not sampler.distributions:
            detail = "No parameter has a distribution, so every draw is the base case. Give some."
            findings.warn(Doubt("/analysis", detail, "no_distributions"))
        for distribution in sampler.distributions.values():
            if isinstance(distribution, Recorded) and len(distribution.draws) < self.runs:
                rows = len(distribution.draws)
                findings.refuse(
                    "/analysis/draws",
                    f"There are {self.runs} draws, but the table {shown(distribution.table)} has "
                    f"samples for {rows}. Ask for at most {rows}, or add rows.",
                )

    @cached_property
    def _wtp(self) -> Floats:
        return np.array(self.settings.wtp)

    def check(self, findings: Findings) -> None:
        # Where invalid draws are dropped, those that a study cannot observe may be among them.
        if self._given.evsi and self._given.invalid_draws == "fail":
            drawn = self.sampler.draw(self.seed, range(min(self.runs, BLOCK)))
            self._information.evsi.check(drawn, findings)

    def plan(self, shard_runs: int | None = None) -> list[range]:
        wanted = shard_runs or runs_in_a_shard(self.model, self._numbers_per_draw)
        size = max(wanted // self._round, 1) * self._round
        return [range(start, min(start + size, self.runs)) for start in range(0, self.runs, size)]

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        # The first block is a round of its own, since only it needs each draw's timelines.
        cuts = {*shard[:: self._round], shard.stop} | ({BLOCK} if BLOCK in shard else set())
        pieces: dict[str, list[Table]] = defaultdict(list)
        for start, stop in pairwise(sorted(cuts)):
            for name, table in self._run_round(range(start, stop), progress, shard.start):
                pieces[name].append(table)
        return {name: stack(tables) for name, tables in pieces.items()}

    def _run_round(
        self, numbers: range, progress: Progress, shard_start: int
    ) -> Iterator[tuple[str, Table]]:
        drawn = self.sampler.draw(self.seed, numbers)
        want = Want.TIMELINES if numbers.start == 0 else Want.TIMELINE_SUMS
        sums = np.zeros(self.model.work.timeline_rows)
        by_batch: list[list[Floats]] = []
        tallies = []
        for start in range(0, len(numbers), self.model.work.batch_size):
            progress(numbers[start] - shard_start)
            rows = slice(start, start + self.model.work.batch_size)
            draws = np.arange(numbers[rows].start, numbers[rows].stop) + 1
            batch = Batch(len(draws), {path: values[rows] for path, values in drawn.items()})
            run = self.model.run(batch, want)
            if run.checks.refusals:
                yield _REFUSALS, Table({"detail": Labels.of([self._refusal(run, draws[0])])})
                draws, batch = draws[run.checks.valid], batch.only(run.checks.valid)
                if not batch.size:
                    continue
                run = self.model.run(batch, want)

            axes: dict[str, Axis] = {"draw": draws, "strategy": self.model.strategies}
            yield "draws", long_table(axes, {n: run.outcomes[n].T for n in self._outcomes})
            inputs = {path: batch.values[path] for path in self._paths}
            yield "parameter_draws", Table({"draw": draws, **inputs})
            if compared := self.comparison:
                gain = compared.gain(run.outcomes[compared.effect])
                tallies.append(tally(run.outcomes[compared.cost], gain, self._wtp))
            if timelines := timeline_rows(run):
                sums += np.concatenate([values.sum(axis=1) for values in timelines])
                if want is Want.TIMELINES:
                    by_batch.append(timelines)

        yield _SUMS, Table({"sum": sums})
        if tallies:
            yield _TALLIES, Table({"sum": np.sum(tallies, axis=0).ravel()})
        for parts in zip(*by_batch, strict=True):
            paths = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
            lower, upper = _percentiles(paths, self._tails)
            yield _BOUNDS, Table({"lower": lower, "upper": upper})

    def _refusal(self, run: Run, first_draw: int) -> str:
        """Why the first refused draw of a batch was dropped. Raises unless drops are allowed."""
        first = run.checks.refusals[0][0]
        faults = [fault for index, fault in run.checks.refusals if index == first]
        opening = f"Draw {first_draw + first} is invalid."
        if self._given.invalid_draws == "drop":
            return f"{opening} {faults[0].detail}"
        cure = "Narrow the distributions, or set analysis.invalid_draws to 'drop'."
        raise ScenarioError(Fault(f.pointer, f"{opening} {f.detail} {cure}") for f in faults)

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        outcomes, count = self._read_outcomes(shards)
        warnings = []
        if count < self.runs:
            first = next(shards.read(_REFUSALS))["detail"][0]
            if count == 0:
                raise ScenarioError([Fault("/parameters", f"No draw is valid. {first}")])
            warnings.append(
                f"{self.runs - count} of {self.runs} draws were dropped, so the results describe "
                f"only the other {count}. {first}"
            )

        of = f"{count} draws, and so are their means and intervals in the strategies concerned"
        warnings += null_warnings(self.model, count_nulls(self.model, outcomes), of)

        tables = base_case_tables(self.model, None)
        for name, against_first in (("outcomes", False), ("comparisons", True)):
            checkpoint()
            spread = self._spread(outcomes, against_first=against_first)
            tables[name] = with_columns(tables[name], spread)
        tables["timeline"] = with_columns(tables["timeline"], self._timeline_spread(shards, count))
        compared = self.comparison
        if compared and (obstacles := compared.obstacles(outcomes)):
            warnings += obstacles
        elif compared:
            tables["icer"] = compared.icer_table(self.model.strategies, outcomes)
            cost, gain = outcomes[compared.cost], compared.gain(outcomes[compared.effect])
            tallies = _added_up(shards.read(_TALLIES), TALLIES * len(self._wtp) * len(cost))
            tables |= decision_tables(self.model.strategies, self._wtp, tallies, count)
            decision = Decision(cost, gain, self._wtp, checkpoint)
            information = self._information.summary(tables["evpi"], decision, shards)
            tables |= information.tables
            warnings += information.warnings
        return Summary(tables, warnings)

    def _read_outcomes(self, shards: ShardTables) -> tuple[dict[str, Floats], int]:
        """Each outcome with the axes strategy, draw, and the number of draws that were kept."""
        strategies = len(self.model.strategies)
        outcomes = {name: np.empty((strategies, self.runs)) for name in self._outcomes}
        rows = 0
        for piece in shards.read("draws", self._outcomes or ["draw"]):
            for name, values in outcomes.items():
                for strategy in range(strategies):
                    # A piece may begin within a draw.
                    skipped = (strategy - rows) % strategies
                    own = piece[name][skipped::strategies]
                    start = (rows + skipped) // strategies
                    values[strategy, start : start + len(own)] = own
            rows += len(piece)
        count = rows // strategies
        return {name: values[:, :count] for name, values in outcomes.items()}, count

    def _spread(self, outcomes: dict[str, Floats], *, against_first: bool) -> dict[str, Floats]:
        """Summaries of each outcome, or of its differences. Axes: strategy, outcome."""
        strategies = range(int(against_first), len(self.model.strategies))
        columns = np.empty((5, len(strategies), len(outcomes)))
        for row, strategy in enumerate(strategies):
            for column, values in enumerate(outcomes.values()):
                draws = values[strategy] - (values[0] if against_first else 0)
                mean, sd = draws.mean(), draws.std(ddof=1) if len(draws) > 1 else math.nan
                bounds = _percentiles(draws, self._tails)
                columns[:, row, column] = mean, *bounds, sd, sd / math.sqrt(len(draws))
        return dict(zip(("mean", "lower", "upper", "sd", "standard_error"), columns, strict=True))

    def _timeline_spread(self, shards: ShardTables, count: int) -> dict[str, Floats]:
        sums = _added_up(shards.read(_SUMS), self.model.work.timeline_rows)
        missing = np.full(len(sums), np.nan)
        bounds = stack(list(shards.read(_BOUNDS)) or [Table({"lower": missing, "upper": missing})])
        return {"mean": sums / count, "lower": bounds["lower"], "upper": bounds["upper"]}


def _added_up(pieces: Iterator[Table], length: int) -> Floats:
    """The sum of the rounds' lists of sums, which the pieces may cut anywhere."""
    sums, position = np.zeros(length), 0
    for piece in pieces:
        np.add.at(sums, (position + np.arange(len(piece))) % max(length, 1), piece["sum"])
        position += len(piece)
    return sums


def _percentiles(values: Floats, shares: list[float]) -> list[Floats]:
    """Along the last axis, by R's default rule, for a low and a high share. Reorders `values`."""
    last = values.shape[-1] - 1
    lower, upper = (int(share * last) for share in shares)
    if upper - lower < _WORTH_SELECTING:
        values.sort(axis=-1)
    else:
        values.partition(lower + 1, axis=-1)
        values[..., lower + 2 :].partition(upper - lower - 2, axis=-1)
        values[..., : lower + 1].sort(axis=-1)
        values[..., upper:].sort(axis=-1)
    bounds = []
    for below, share in zip((lower, upper), shares, strict=True):
        low, high = values[..., below], values[..., min(below + 1, last)]
        between = low + share * last % 1 * (high - low)
        bounds.append(np.where(np.isnan(values[..., last]), np.nan, between))
    return bounds
