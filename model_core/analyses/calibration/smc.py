"""Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006), over standard normal scores.

Each stage raises the power of the likelihood, resamples the particles and moves them. Every
particle moves at once, so a sweep is one batch of model runs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model_core.analyses.calibration.mixture import Mixture
from model_core.arrays import Flags, Floats, Integers

STAGES = 150
REACH = 7.5  # of a score. Further out, a float cannot tell its quantile from the next

_KEPT = 0.5  # the effective share of the particles that a stage's weights leave
_NEARLY_EVEN = 1.01  # first weights that inflate a variance by less need no moves to follow
_PRIOR_ROUNDS = 20
_ACCEPTANCE = 0.3  # that the size of a step aims at


@dataclass(frozen=True)
class _Goal:
    """When a stage's particles have moved enough."""

    memory: float  # the most correlation with where they began
    distinct: float  # the least share of them that differ
    sweeps: int  # after which it gives up


_ON_THE_WAY, _AT_THE_END = _Goal(0.45, 0.75, 25), _Goal(0.15, 0.95, 75)


@dataclass(frozen=True)
class Particles:
    scores: Floats  # axes: dimension, draw
    log_likelihood: Floats
    predictions: Floats  # axes: target, draw

    def __len__(self) -> int:
        return len(self.log_likelihood)

    def __getitem__(self, draws: Integers | Flags) -> "Particles":
        return Particles(*(array[..., draws] for array in vars(self).values()))

    def __add__(self, more: "Particles") -> "Particles":
        pairs = zip(vars(self).values(), vars(more).values(), strict=True)
        return Particles(*(np.concatenate(pair, axis=-1) for pair in pairs))

    @property
    def distinct(self) -> int:
        return len(np.unique(self.scores[0]))


class TemperedSmc:
    def __init__(
        self, evaluate: Callable[[Floats], Particles], size: int, generator: np.random.Generator
    ) -> None:
        self._evaluate, self._size, self._generator = evaluate, size, generator
        self._step, self._jump_share = 0.5, 0.9
        self.power = 0.0  # of the likelihood
        self.stages = 0
        self.inflation = 1.0  # of a mean's variance, over that of independent draws: an estimate

    def start(self, first: Floats) -> Particles:
        """Those of the `first` scores that could give the data, and more if they are few."""
        found = self._possible(first)
        for _ in range(_PRIOR_ROUNDS - 1):
            if len(found) < _KEPT * self._size:
                found += self._possible(self._generator.standard_normal(first.shape))
        return found

    def run(self, particles: Particles) -> Particles:
        """From the prior's particles to the posterior's, unless `power` is left below 1."""
        while self.power < 1 and self.stages < STAGES:
            relative = particles.log_likelihood - particles.log_likelihood.max()
            rise = _rise(relative, 1 - self.power)
            self.power = 1.0 if rise == 1 - self.power else self.power + rise
            self.stages += 1
            weights = np.exp(rise * relative)
            particles, memory = particles[self._resampled(weights)], 1.0
            inherited = self.inflation * self._size / _effective_size(weights)
            if self.stages > 1 or inherited > _NEARLY_EVEN:
                particles, memory = self._moved(particles)
            self.inflation = min(1 + memory**2 * max(inherited - 1, 0), self._size)
        return particles

    def _possible(self, scores: Floats) -> Particles:
        particles = self._evaluate(scores)
        return particles[particles.log_likelihood > -np.inf]

    def _resampled(self, weights: Floats) -> Integers:
        """Systematically, so that the copies of a particle lie together."""
        ends = weights.cumsum()
        marks = (np.arange(self._size) + self._generator.random()) / self._size * ends[-1]
        chosen: Integers = np.searchsorted(ends[:-1], marks, side="right")
        return chosen

    def _moved(self, start: Particles) -> tuple[Particles, float]:
        # A mixture fitted to the particles that it moves would favour where they are, and so narrow
        # the posterior. Each half is therefore moved by the other's.
        mixtures = [Mixture(half) for half in np.array_split(start.scores, 2, axis=1)][::-1]
        goal = _AT_THE_END if self.power == 1 else _ON_THE_WAY
        particles = start
        for _ in range(goal.sweeps):
            particles = self._sweep(particles, mixtures)
            memory = _memory(start, particles)
            if memory <= goal.memory and particles.distinct >= goal.distinct * self._size:
                break
        return particles, memory

    def _sweep(self, now: Particles, mixtures: list[Mixture]) -> Particles:
        """One Metropolis-Hastings step for each particle."""
        generator = self._generator
        jumps = generator.random(self._size) < self._jump_share
        halves = (np.array_split(array, 2, axis=-1) for array in (now.scores, jumps))
        proposals = [
            mixture.propose(scores, own.astype(bool), self._step, generator)
            for mixture, scores, own in zip(mixtures, *halves, strict=True)
        ]
        scores, log_ratio = (np.concatenate(part, axis=-1) for part in zip(*proposals, strict=True))
        within = (np.abs(scores) <= REACH).all(axis=0)
        proposed = self._evaluate(np.where(within, scores, now.scores))
        log_ratio += self._log_target(proposed) - self._log_target(now)
        accepted = within & (-generator.exponential(size=self._size) < log_ratio)

        if jumps.any():
            self._jump_share = float(np.clip(3 * accepted[jumps].mean(), 0.1, 0.9))
        if not jumps.all():
            self._step = min(self._step * math.exp(2 * (accepted[~jumps].mean() - _ACCEPTANCE)), 1)
        return (now + proposed)[np.arange(self._size) + self._size * accepted]

    def _log_target(self, particles: Particles) -> Floats:
        log_prior: Floats = -(particles.scores**2).sum(axis=0) / 2
        return log_prior + self.power * particles.log_likelihood


def _rise(log_likelihood: Floats, most: float) -> float:
    """The greatest rise in the power, up to `most`, that leaves enough of the sample effective."""

    def is_gentle(rise: float) -> bool:
        return _effective_size(np.exp(rise * log_likelihood)) >= _KEPT * len(log_likelihood)

    if is_gentle(most):
        return most
    low, high = math.log(np.finfo(float).tiny), math.log(most)
    while high - low > 0.01:
        middle = (low + high) / 2
        low, high = (middle, high) if is_gentle(math.exp(middle)) else (low, middle)
    return math.exp(low)


def _effective_size(weights: Floats) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())


def _memory(before: Particles, after: Particles) -> float:
    """The greatest correlation between then and now, of any score or of the log-likelihood."""
    one, other = (np.vstack([p.scores, p.log_likelihood]) for p in (before, after))
    one, other = (rows - rows.mean(axis=1, keepdims=True) for rows in (one, other))
    spreads = one.std(axis=1) * other.std(axis=1)
    correlations = (one * other).mean(axis=1) / spreads
    # A likelihood may be level, but scores that do not differ have not moved.
    if before.log_likelihood.min() == before.log_likelihood.max():
        correlations[-1] = 0
    return float(np.clip(np.nan_to_num(correlations, nan=1).max(), 0, 1))
