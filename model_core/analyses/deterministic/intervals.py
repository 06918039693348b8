"""The 95% interval of every number that has a distribution."""

from collections.abc import Iterator, Mapping

import numpy as np
import scipy

from model_core.arrays import Floats
from model_core.scenario.definitions import Distribution, Recorded
from model_core.scenario.distributions.joint import Dirichlet, MultivariateNormal
from model_core.scenario.distributions.scalar import TAILS, Scalar


def intervals(distributions: Mapping[str, Distribution]) -> dict[str, list[float]]:
    """By path. A vector's components have their marginal intervals, and a constant has none."""
    with np.errstate(all="ignore"):
        found = [pair for path, d in distributions.items() for pair in _intervals(path, d)]
    return {path: ends.tolist() for path, ends in found if ends[0] != ends[1]}


def _intervals(path: str, distribution: Distribution) -> Iterator[tuple[str, Floats]]:
    if isinstance(distribution, Scalar):
        yield path, distribution.quantile(TAILS)
    elif isinstance(distribution, Recorded):
        yield path, np.quantile(distribution.draws, TAILS)
    elif isinstance(distribution, Dirichlet):
        total = sum(distribution.counts)
        for name, count in zip(distribution.names, distribution.counts, strict=True):
            if 0 < count < total:
                yield f"{path}.{name}", scipy.special.betaincinv(count, total - count, TAILS)
    else:
        assert isinstance(distribution, MultivariateNormal)
        sds = np.sqrt(np.diagonal(distribution.covariance))
        for name, mean, sd in zip(distribution.names, distribution.mean, sds, strict=True):
            yield f"{path}.{name}", mean + sd * scipy.special.ndtri(TAILS)
