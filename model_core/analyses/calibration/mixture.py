"""A mixture of normal distributions that resembles a sample, from which moves are proposed.

Points have the axes dimension, draw.
"""

import math
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags, Floats, Integers
from model_core.scenario.distributions.joint import mix

_SPLITS = 3  # one within another, so there are at most eight clusters
_REASSIGNMENTS = 4
_REPEATS = 2  # how much noisier a resampled set is than as many distinct points
_MOST_POINTS = 5_000  # that it is fitted to
# One wider component reaches the tails, where a draw would otherwise stick.
_WIDE_WEIGHT, _WIDE_SCALE = 0.05, 2


@dataclass(frozen=True)
class _Component:
    weight: float
    mean: Floats
    root: Floats  # of the covariance
    inverse: Floats  # of the root

    @classmethod
    def of(cls, points: Floats, weight: float, scale: float = 1) -> "_Component":
        mean = points.mean(axis=1, keepdims=True)
        root = scale * np.linalg.cholesky(_covariance(points - mean))
        return cls(weight, mean, root, np.linalg.inv(root))

    def log_density(self, points: Floats) -> Floats:
        """With its weight, and without the constant that all components share."""
        distances: Floats = (mix(self.inverse, points - self.mean) ** 2).sum(axis=0)
        return math.log(self.weight) - float(np.log(self.root.diagonal()).sum()) - distances / 2


class Mixture:
    def __init__(self, points: Floats) -> None:
        points = points[:, :: -(-points.shape[1] // _MOST_POINTS)]
        share = (1 - _WIDE_WEIGHT) / points.shape[1]
        self._components = [
            *(_Component.of(c, share * c.shape[1]) for c in _clusters(points, _SPLITS)),
            _Component.of(points, _WIDE_WEIGHT, _WIDE_SCALE),
        ]

    def propose(
        self, points: Floats, jumps: Flags, step: float, generator: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """A move from each point, and the log of the mixture's density before it over that after.

        A jump is a fresh draw. Any other move stays in a component, and renews the share `step` of
        its spread (Cotter and colleagues, 2013). Both are reversible with respect to the mixture.
        """
        before = self._log_densities(points)
        log_weights = np.log([[component.weight] for component in self._components])
        chosen = _choose(np.where(jumps, log_weights, before), generator)
        steps = np.where(jumps, 1, step)
        moved = generator.standard_normal(points.shape) * steps
        for index, component in enumerate(self._components):
            own = chosen == index
            kept = np.sqrt(1 - steps[own] ** 2) * (points[:, own] - component.mean)
            moved[:, own] = component.mean + kept + mix(component.root, moved[:, own])
        after = self._log_densities(moved)
        return moved, np.logaddexp.reduce(before) - np.logaddexp.reduce(after)

    def _log_densities(self, points: Floats) -> Floats:
        return np.array([component.log_density(points) for component in self._components])


def _covariance(centred: Floats) -> Floats:
    """The sample's, but the prior's along the directions in which they differ only by noise.

    Noise alone spreads the variances as Marchenko and Pastur's law says.
    """
    dimensions, count = len(centred), _distinct(centred)
    if count <= dimensions + 1:
        return np.eye(dimensions)  # they lie in a plane, which moves would never leave
    covariance: Floats = mix(centred, centred.T) / centred.shape[1]
    variances, directions = np.linalg.eigh(covariance)
    noise = min(math.sqrt(_REPEATS * dimensions / count), 0.5)
    is_noise = np.abs(np.sqrt(np.abs(variances)) - 1) < noise
    covariance += mix(directions * np.where(is_noise, 1 - variances, 0), directions.T)
    covariance += np.diag(covariance.diagonal() * 1e-12 + 1e-30)  # so that it always has a root
    return covariance


def _clusters(points: Floats, splits: int) -> list[Floats]:
    """Halves the points for as long as the Bayesian information criterion gains by it."""
    dimensions, count = len(points), _distinct(points)
    fewest = 10 + 5 * dimensions
    if not splits or count < 2 * fewest:
        return [points]
    side = _first_cut(points)
    for _ in range(_REASSIGNMENTS):
        parts = [points[:, side], points[:, ~side]]
        if min(map(_distinct, parts)) < fewest:
            return [points]
        one, other = (_Component.of(p, p.shape[1] / len(side)).log_density(points) for p in parts)
        side = one > other
    gain = np.mean(np.logaddexp(one, other) - _Component.of(points, 1).log_density(points))
    if gain * count < (dimensions + 1) * (dimensions + 2) / 4 * math.log(count):
        return [points]
    return [cluster for part in parts for cluster in _clusters(part, splits - 1)]


def _first_cut(points: Floats) -> Flags:
    """At the mean of the dimension that looks most like two modes.

    Kurtosis less squared skewness is 3 for a normal distribution, and 1 for two points.
    """
    centred = points - points.mean(axis=1, keepdims=True)
    scores = centred / centred.std(axis=1, keepdims=True)
    squares = scores**2
    shape = (squares**2).mean(axis=1) - (squares * scores).mean(axis=1) ** 2
    side: Flags = scores[shape.argmin()] > 0
    return side


def _distinct(points: Floats) -> int:
    return len(np.unique(points[0]))


def _choose(log_weights: Floats, generator: np.random.Generator) -> Integers:
    """A row for each column, in proportion to its weight."""
    chosen: Integers = (log_weights + generator.gumbel(size=log_weights.shape)).argmax(axis=0)
    return chosen
