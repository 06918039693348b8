"""Runs the model for the sampler, and keeps account of what it has met."""

from collections.abc import Sequence

import numpy as np

from model_core.analyses.calibration.likelihoods import Observation
from model_core.analyses.calibration.predictions import Predictor
from model_core.analyses.calibration.priors import Prior
from model_core.analyses.calibration.smc import Particles
from model_core.analyses.interface import Progress
from model_core.arrays import Floats
from model_core.models.interface import Batch, Model, Want

_DETAIL_NUMBERS = 2**24  # in a batch


def detailed_batch_size(model: Model) -> int:
    return max(min(model.work.batch_size, _DETAIL_NUMBERS // max(model.work.detail_rows, 1)), 1)


class Evaluation:
    STATE = ("runs", "refused", "first_refusal", "best", "least_misfit", "lowest", "highest")

    def __init__(
        self,
        model: Model,
        prior: Prior,
        observations: Sequence[Observation],
        predictors: Sequence[Predictor],
        progress: Progress,
    ) -> None:
        self._model, self._prior, self._progress = model, prior, progress
        self._observations, self._predictors = observations, predictors
        self._want = max((predictor.want for predictor in predictors), key=list(Want).index)
        is_detailed = self._want is Want.DETAILS
        self._batch_size = detailed_batch_size(model) if is_detailed else model.work.batch_size
        self.runs = 0
        self.refused = 0
        self.first_refusal = ""
        self.best: Particles | None = None
        # For each target, over every run.
        self.least_misfit = np.full(len(predictors), np.inf)
        self.lowest, self.highest = np.full((2, len(predictors)), np.nan)

    def __call__(self, scores: Floats) -> Particles:
        predictions = self._predict(self._prior.values(scores), scores.shape[1])
        pairs = zip(self._observations, predictions, strict=True)
        misfits = np.array([observation.misfit(values) for observation, values in pairs])
        misfits[np.isnan(misfits)] = np.inf
        particles = Particles(scores, -misfits.sum(axis=0), predictions)

        self.least_misfit = np.minimum(self.least_misfit, misfits.min(axis=1))
        self.lowest = np.fmin(self.lowest, np.fmin.reduce(predictions, axis=1))
        self.highest = np.fmax(self.highest, np.fmax.reduce(predictions, axis=1))
        best = particles[particles.log_likelihood.argmax(axis=0, keepdims=True)]
        if self.best is None or best.log_likelihood[0] > self.best.log_likelihood[0]:
            self.best = best
        return particles

    def _predict(self, values: dict[str, Floats], size: int) -> Floats:
        """Axes: target, draw. A set that the model refuses has NaN."""
        predictions = np.empty((len(self._predictors), size))
        for start in range(0, size, self._batch_size):
            self._progress(self.runs)
            sets = slice(start, min(start + self._batch_size, size))
            batch = Batch(sets.stop - start, {path: v[sets] for path, v in values.items()})
            run = self._model.run(batch, self._want)
            for row, predictor in zip(predictions, self._predictors, strict=True):
                row[sets] = np.where(run.checks.valid, predictor.of(run), np.nan)
            self.runs += batch.size
            self.refused += int((~run.checks.valid).sum())
            if run.checks.refusals and not self.first_refusal:
                self.first_refusal = run.checks.refusals[0][1].detail
        return predictions
