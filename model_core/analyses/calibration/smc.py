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
    """Goes from the prior's particles to the posterior's, with a batch of runs at each `step`."""

    # With the generator's, this is all that one step leaves for the next.
    STATE = (
        *("particles", "power", "stages", "inflation"),
        *("_rounds", "_origin", "_sweeps", "_inherited", "_step", "_jump_share"),
    )

    def __init__(
        self, evaluate: Callable[[Floats], Particles], first: Floats, generator: np.random.Generator
    ) -> None:
        """`first` has the scores to try first, one for each particle."""
        self._evaluate, self._first, self.generator = evaluate, first, generator
        self._size: int = first.shape[1]
        self._step, self._jump_share = 0.5, 0.9
        self.particles = Particles(first[:, :0], np.empty(0), np.empty((0, 0)))
        self.power = 0.0  # of the likelihood
        self.stages = 0
        self.inflation = 1.0  # of a mean's variance, over that of independent draws: an estimate
        self._rounds = 0  # of draws from the prior
        # While a stage's particles move: where they began, and the inflation that they began with.
        self._origin: Particles | None = None
        self._inherited = 1.0
        self._sweeps = 0
        self._mixtures: list[Mixture] = []

    @property
    def is_done(self) -> bool:
        """It may end with no particles, or with `power` below 1."""
        if self._needs_particles or self._origin is not None:
            return False
        return not self.particles or self.power >= 1 or self.stages >= STAGES

    def step(self) -> None:
        if not self._rounds:
            self.particles, self._rounds = self._possible(self._first), 1
        elif self._needs_particles:
            self.particles += self._possible(self.generator.standard_normal(self._first.shape))
            self._rounds += 1
        else:
            if self._origin is None:
                self._open_stage()
            if self._origin is not None:
                self._move(self._origin)

    @property
    def _needs_particles(self) -> bool:
        """Whether too few draws from the prior could give the data, and more may be tried."""
        return self._rounds < _PRIOR_ROUNDS and len(self.particles) < _KEPT * self._size

    def _open_stage(self) -> None:
        relative = self.particles.log_likelihood - self.particles.log_likelihood.max()
        rise = _rise(relative, 1 - self.power)
        self.power = 1.0 if rise == 1 - self.power else self.power + rise
        self.stages += 1
        weights = np.exp(rise * relative)
        self.particles = self.particles[self._resampled(weights)]
        self._inherited = self.inflation * self._size / _effective_size(weights)
        if self.stages > 1 or self._inherited > _NEARLY_EVEN:
            self._origin = self.particles
        else:
            self._close_stage(memory=1.0)

    def _close_stage(self, memory: float) -> None:
        self.inflation = min(1 + memory**2 * max(self._inherited - 1, 0), self._size)
        self._origin, self._sweeps, self._mixtures = None, 0, []

    def _possible(self, scores: Floats) -> Particles:
        particles = self._evaluate(scores)
        return particles[particles.log_likelihood > -np.inf]

    def _resampled(self, weights: Floats) -> Integers:
        """Systematically, so that the copies of a particle lie together."""
        ends = weights.cumsum()
        marks = (np.arange(self._size) + self.generator.random()) / self._size * ends[-1]
        chosen: Integers = np.searchsorted(ends[:-1], marks, side="right")
        return chosen

    def _move(self, origin: Particles) -> None:
        if not self._mixtures:
            # A mixture fitted to the particles that it moves would favour where they are, and so
            # narrow the posterior. Each half is therefore moved by the other's.
            halves = np.array_split(origin.scores, 2, axis=1)
            self._mixtures = [Mixture(half) for half in halves][::-1]
        self.particles = self._sweep(self.particles, self._mixtures)
        self._sweeps += 1
        goal = _AT_THE_END if self.power == 1 else _ON_THE_WAY
        memory = _memory(origin, self.particles)
        has_moved = memory <= goal.memory and self.particles.distinct >= goal.distinct * self._size
        if has_moved or self._sweeps == goal.sweeps:
            self._close_stage(memory)

    def _sweep(self, now: Particles, mixtures: list[Mixture]) -> Particles:
        """One Metropolis-Hastings step for each particle."""
        generator = self.generator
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
