"""The joint prior of the fitted parameters, as a function of independent standard normal scores.

The sampler moves the scores. So it needs no density, and never leaves a distribution's support.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from model_core.analyses.deterministic.variation import Variation
from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, listed, shown
from model_core.models.interface import Model
from model_core.scenario.definitions import Distribution, Recorded, ancestors
from model_core.scenario.distributions.joint import Dirichlet, MultivariateNormal, Vector, mix
from model_core.scenario.distributions.scalar import Scalar
from model_core.scenario.sampling import Sampler

POINTER = "/analysis/parameters"
DIMENSIONS = 200


class Prior:
    def __init__(
        self, named: Sequence[str] | None, model: Model, sampler: Sampler, findings: Findings
    ) -> None:
        """With nothing named, it is of every distribution that the model uses."""
        chosen = _Chooser(model, sampler, findings).choose(named)
        self._distributions = {path: sampler.distributions[path] for path in sorted(chosen)}
        self._copulas = [c for c in sampler.copulas if c.members.keys() <= chosen]
        self.paths = [p for path, d in self._distributions.items() for p in _numbers(path, d)]
        # The path of the distribution that each score belongs to.
        self.owners = [path for path, d in self._distributions.items() for _ in range(_width(d))]
        if len(self.owners) > DIMENSIONS:
            findings.refuse(
                POINTER,
                f"This would fit {len(self.owners):,} numbers, and the limit is {DIMENSIONS}. Name "
                "only the parameters that the targets can inform.",
            )
        elif not self.owners and not findings.faults:
            findings.refuse(
                POINTER, "There is nothing to fit. Give a parameter a distribution, as its prior."
            )

    def values(self, scores: Floats) -> dict[str, Floats]:
        """By path. `scores` has the axes dimension, draw."""
        owners = np.array(self.owners, dtype=object)
        own = {path: scores[owners == path] for path in self._distributions}
        for copula in self._copulas:
            joined = mix(copula.root, np.concatenate([own[path] for path in copula.members]))
            own |= dict(zip(copula.members, joined[:, None], strict=True))
        rows = [row for path, d in self._distributions.items() for row in _values(d, own[path])]
        return dict(zip(self.paths, rows, strict=True))


class _Chooser:
    def __init__(self, model: Model, sampler: Sampler, findings: Findings) -> None:
        self._model, self._sampler, self._findings = model, sampler, findings
        self._variation = Variation(model)
        self._numbers = {path: _numbers(path, d) for path, d in sampler.distributions.items()}

    def choose(self, named: Sequence[str] | None) -> set[str]:
        """The paths of the distributions to fit."""
        if named is None:
            pointers = dict.fromkeys(filter(self._can_be_fitted, self._numbers), POINTER)
            named = list(pointers)
        else:
            pointers = {}
            for index, name in enumerate(named):
                pointers |= dict.fromkeys(self._meant_by(name, index), child(POINTER, index))
        for copula in self._sampler.copulas:
            if joined := [path for path in copula.members if path in pointers]:
                pointers = dict.fromkeys(copula.members, pointers[joined[0]]) | pointers
        for path, pointer in pointers.items():
            self._check(path, pointer, is_named=not {*named}.isdisjoint([*ancestors(path), path]))
        numbers = [number for path in sorted(pointers) for number in self._numbers[path]]
        if added := [n for n in numbers if {*named}.isdisjoint([*ancestors(n), n])]:
            detail = (
                "These are fitted too, as their priors are joined to those named: "
                f"{listed(added)}. If that is meant, name them too."
            )
            self._findings.warn(Doubt(POINTER, detail))
        return {p for p in pointers if not isinstance(self._sampler.distributions[p], Recorded)}

    def _can_be_fitted(self, path: str) -> bool:
        is_used = self._variation.is_used(self._numbers[path][0])
        return is_used and not isinstance(self._sampler.distributions[path], Recorded)

    def _meant_by(self, name: str, index: int) -> list[str]:
        """A group or a series means each distribution in it, and a component its whole vector."""
        found = [
            path
            for path, numbers in self._numbers.items()
            if name in (*ancestors(path), path, *numbers)
        ]
        if found or name in self._model.parameters.distributions:
            return found
        pointer, parameters = child(POINTER, index), self._model.parameters
        own = [path for path in self._numbers if path.endswith(f":{name}")]
        written = [*parameters.definitions]
        written += [f"{s.name}:{path}" for s in parameters.strategies for path in s.overrides]
        if any(name in (*ancestors(path), path) for path in written):
            cure = f"Name a strategy's own: {listed(own)}." if own else "Give it one, as its prior."
            self._findings.refuse(pointer, f"{shown(name)} has no distribution. {cure}")
        else:
            self._variation.check_path(name, pointer, self._findings)
        return []

    def _check(self, path: str, pointer: str, *, is_named: bool) -> None:
        if isinstance(self._sampler.distributions[path], Recorded):
            self._findings.refuse(
                pointer,
                f"{shown(path)} is given as samples, which cannot be a prior. Give it a "
                "distribution. To add data to an earlier fit, fit all the targets together.",
            )
        for number in self._numbers[path]:
            if is_named or number in self._model.fixed:
                self._variation.check_path(number, pointer, self._findings)


def _numbers(path: str, distribution: Distribution) -> list[str]:
    if isinstance(distribution, Vector):
        return [f"{path}.{name}" for name in distribution.names]
    return [path]


def _width(distribution: Distribution) -> int:
    if isinstance(distribution, Dirichlet):
        return int(np.count_nonzero(distribution.counts)) - 1
    return len(distribution.names) if isinstance(distribution, Vector) else 1


def _values(distribution: Distribution, scores: Floats) -> Floats:
    """Axes: component, draw."""
    if isinstance(distribution, Scalar):
        return distribution.quantile(scipy.special.ndtr(scores))
    if isinstance(distribution, MultivariateNormal):
        return distribution.at_scores(scores)
    assert isinstance(distribution, Dirichlet)
    # Each share is a beta-distributed part of what the earlier ones leave.
    counts = np.array(distribution.counts)
    shares, left = np.zeros((len(counts), scores.shape[1])), np.ones(scores.shape[1])
    *earlier, last = np.flatnonzero(counts)
    for index, score in zip(earlier, scores, strict=True):
        later = counts[index + 1 :].sum()
        shares[index] = left * scipy.special.betaincinv(
            counts[index], later, scipy.special.ndtr(score)
        )
        left = left - shares[index]
    shares[last] = left
    return shares
