"""The calibration's settings, its one shard, and its tables."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, WrapValidator

from model_core.analyses.calibration import diagnostics, snapshots
from model_core.analyses.calibration.evaluation import Evaluation, detailed_batch_size
from model_core.analyses.calibration.predictions import find_predictors
from model_core.analyses.calibration.priors import DIMENSIONS, Prior
from model_core.analyses.calibration.smc import Particles, TemperedSmc
from model_core.analyses.calibration.target_names import TargetNames
from model_core.analyses.calibration.targets import CalibrationTarget, distinct_labels, read_targets
from model_core.analyses.draws import DrawSettings
from model_core.analyses.interface import (
    Analysis,
    Checkpoint,
    Paused,
    Progress,
    ShardTables,
    Summary,
)
from model_core.analyses.projection import base_case_summary
from model_core.arrays import Floats
from model_core.faults import Findings
from model_core.models.interface import Model
from model_core.scenario.fields import AS_GIVEN
from model_core.scenario.sampling import Sampler
from model_core.table import SCRATCH, Labels, Table

_WARNINGS = f"{SCRATCH}warnings"
_PARTICLES_A_DIMENSION = 40  # at the least
_USUAL_SWEEPS = 25
_COPIES = 8  # of the particles, that a sweep holds at once
# SkipValidation would leave a reference to nothing in the JSON Schema.
_UNCHECKED = WrapValidator(lambda value, _: value)


class CalibrationSettings(DrawSettings):
    """Fits parameters to data, and gives draws from their posterior."""

    type: Literal["calibration"]
    # `read_targets` checks these, so that a fault in a table's row can name that row.
    targets: Annotated[list[CalibrationTarget] | CalibrationTarget, _UNCHECKED, AS_GIVEN] = Field(
        description="The data: a list of targets, or one entry that names a table of them."
    )
    parameters: list[str] | None = Field(
        None,
        min_length=1,
        max_length=DIMENSIONS,
        description="The paths to fit, whose distributions are the priors. Default: all in use.",
    )


class Calibration(Analysis[CalibrationSettings]):
    schema = CalibrationSettings
    seed: int

    def __init__(
        self, settings: CalibrationSettings, model: Model, sampler: Sampler, findings: Findings
    ):
        self.seed = settings.seed_to_use()
        super().__init__(settings.replace(seed=self.seed), model, sampler, findings)
        self._prior = prior = Prior(settings.parameters, model, sampler, findings)
        self._targets = read_targets(settings.targets, model.parameters.tables, findings)
        self._size = max(settings.draws, _PARTICLES_A_DIMENSION * len(prior.owners))
        self._tail = (1 - settings.interval) / 2
        self.runs = _USUAL_SWEEPS * self._size
        numbers = len(self._targets) + len(prior.paths) + len(prior.owners) + 4
        details = detailed_batch_size(model) * model.work.detail_rows
        self.memory = 8 * (_COPIES * self._size * numbers + details)

    def check(self, findings: Findings) -> None:
        self._targets = list(map(TargetNames(self.model).mended, self._targets))
        self._predictors = find_predictors(self._targets, self.model, findings)

    def plan(self, shard_runs: int | None = None) -> list[range]:
        return [range(self.runs)]

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        tables = self.advance(shard, progress, None, lambda: False)
        assert not isinstance(tables, Paused)
        return tables

    def advance(
        self, shard: range, progress: Progress, snapshot: bytes | None, is_due: Callable[[], bool]
    ) -> dict[str, Table] | Paused:
        evaluation = Evaluation(
            self.model,
            self._prior,
            [target.observation for target in self._targets],
            self._predictors,
            lambda done: progress(min(done, self.runs - 1)),
        )
        generator = np.random.default_rng(self.seed)
        first = generator.standard_normal((len(self._prior.owners), self._size))
        smc = TemperedSmc(evaluation, first, generator)
        if snapshot is not None:
            snapshots.restore(snapshot, smc, evaluation)
        with np.errstate(all="ignore"):
            while not smc.is_done:
                smc.step()
                if is_due() and not smc.is_done:
                    return Paused(snapshots.take(smc, evaluation))
            return self._tables(smc, evaluation, first)

    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        summary = base_case_summary(self.model, self.comparison)
        summary.warnings.extend(
            text for piece in shards.read(_WARNINGS) for text in piece["detail"]
        )
        return summary

    def _tables(self, smc: TemperedSmc, evaluation: Evaluation, first: Floats) -> dict[str, Table]:
        particles, generator, draws = smc.particles, smc.generator, self._given.draws
        diagnostics.require_reachable(self._targets, evaluation, sampled=bool(particles))
        if not particles:
            raise diagnostics.never_together(self._targets, evaluation(first))
        if smc.power < 1:
            raise diagnostics.unsettled(self._targets, particles)

        assert evaluation.best is not None
        # In random order, so that the first rows are a fair sample for a shorter PSA.
        posterior = particles[generator.permutation(self._size)[:draws]]
        chances = diagnostics.tail_probabilities(self._targets, particles.predictions)
        fit = self._fit(posterior, evaluation.best, chances)
        figures = {
            "effective_sample_size": draws / (1 + (smc.inflation - 1) * draws / self._size),
            "distinct_draws": posterior.distinct,
            "model_runs": evaluation.runs,
            "refused_runs": evaluation.refused,
            "stages": smc.stages,
        }
        sample = Table({name: np.array([figure]) for name, figure in figures.items()})
        warnings = [
            *diagnostics.sample_warnings(sample, draws, evaluation),
            *diagnostics.target_warnings(fit, evaluation),
            *diagnostics.conflict_warnings(self._prior.owners, particles.scores),
        ]
        values = self._prior.values(posterior.scores)
        return {
            "posterior": _numbered(values),
            "prior": _numbered(self._prior.values(first[:, :draws])),
            "best_fit": Table(self._prior.values(evaluation.best.scores)),
            "estimates": Table(
                {"parameter": Labels.of(list(values)), **self._spread(np.array([*values.values()]))}
            ),
            "fit": fit,
            "diagnostics": sample,
        } | ({_WARNINGS: Table({"detail": Labels.of(warnings)})} if warnings else {})

    def _fit(self, posterior: Particles, best: Particles, tail_probabilities: Floats) -> Table:
        targets, first = self._targets, self.model.strategies[0]
        bounds = np.array([t.observation.bounds(self._tail) for t in targets], dtype=np.float64)
        return Table(
            {
                "target": Labels.of(distinct_labels(targets)),
                "observed": np.array([t.observation.observed for t in targets], dtype=np.float64),
                **self._spread(posterior.predictions),
                "observed_lower": bounds[:, 0],
                "observed_upper": bounds[:, 1],
                "best_fit": best.predictions[:, 0],
                "tail_probability": tail_probabilities,
                "strategy": Labels.of([t.fields.strategy or first for t in targets]),
                "outcome": Labels.of([str(t.fields.outcome) for t in targets]),
                "time": np.array([t.fields.time for t in targets], dtype=np.float64),
                "stratum": Labels.of([t.stratum for t in targets]),
            }
        )

    def _spread(self, rows: Floats) -> dict[str, Floats]:
        lower, upper = np.quantile(rows, [self._tail, 1 - self._tail], axis=1)
        return {"mean": rows.mean(axis=1), "lower": lower, "upper": upper}


def _numbered(values: dict[str, Floats]) -> Table:
    return Table({"draw": np.arange(len(next(iter(values.values())))) + 1, **values})
