"""Each survival function against its definition at 60 digits, over extreme parameters."""

import itertools

import mpmath
import numpy as np
import pytest
from mpmath import exp, log, mpf

from model_core.scenario.formulas.functions import FUNCTIONS

TIMES = [0, 1e-9, 0.01, 0.9, 1, 1.001, 1.7, 30, 120, 1e5]
SHAPES = [1e-3, 0.3, 1, 2.2, 40]
SCALES = [1e-6, 0.5, 1.65, 1e4]


def gamma_tail(shape, log_x, *, upper):
    """By the series or the continued fraction, or for a great shape by integrating the density."""
    if shape > 1000:
        z = (log_x - log(shape)) * mpmath.sqrt(shape)
        if abs(z) > 100:
            return mpf(upper == (z < 0))
        sign = 1 if z > 0 else -1

        def log_density(w):
            at = log(shape) + w / mpmath.sqrt(shape)
            return shape * at - exp(at) - mpmath.loggamma(shape) - log(shape) / 2

        points = [step / (1 + abs(z)) for step in (0, 4, 16, 64)]
        area = mpmath.quad(
            lambda s: exp(log_density(z + sign * s) - log_density(z)),
            points,
            method="gauss-legendre",
            maxdegree=4,
        )
        far = area * exp(log_density(z))
        return far if upper == (z > 0) else 1 - far
    if log_x > 20:
        return mpf(not upper)
    if log_x < log(shape + 1):
        lower = exp(shape * log_x - exp(log_x) - mpmath.loggamma(shape + 1))
        lower *= mpmath.hyp1f1(1, shape + 1, exp(log_x))
        return 1 - lower if upper else lower
    far = mpmath.gammainc(shape, exp(log_x), regularized=True)
    return far if upper else 1 - far


def lognormal(t, meanlog, sdlog):
    return mpmath.ncdf((meanlog - log(t)) / sdlog)


def generalised_gamma(t, mu, sigma, q):
    if abs(q) < 1e-15:
        return lognormal(t, mu, sigma)
    return gamma_tail(q**-2, q * (log(t) - mu) / sigma - 2 * log(abs(q)), upper=q > 0)


def surviving(hazard):
    return exp(-min(hazard, 10**6))


FAMILIES = {
    "exponential": (lambda t, rate: surviving(rate * t), [[0, 1e-12, 0.3, 20, 700]]),
    "weibull": (lambda t, k, s: surviving((t / s) ** k), [SHAPES, SCALES]),
    "weibull_ph": (lambda t, k, s: surviving(s * t**k), [SHAPES, [1e-80, *SCALES]]),
    "gompertz": (
        lambda t, k, r: surviving(r * mpmath.expm1(k * t) / k if k else r * t),
        [[-5, -0.1, -1e-14, 0, 1e-14, 0.1, 5.93, 24], [0, 1e-307, 1e-9, 0.05, 9]],
    ),
    "lognormal": (lognormal, [[-20, 0, 0.5, 12], [0.01, 0.1, 1, 50]]),
    "loglogistic": (lambda t, k, s: 1 / (1 + (t / s) ** k), [SHAPES, SCALES]),
    "gamma": (
        lambda t, k, r: gamma_tail(k, log(r * t), upper=True),
        [[*SHAPES, 9000, 11000, 1e7], [1e-6, 0.5, 20, 1e4, 1.002e7]],
    ),
    "generalised_gamma": (
        generalised_gamma,
        [
            [0.5],
            [0.02, 0.1, 3],
            [-25, -2, -0.011, -0.009, -1e-4, -1e-9, 0, 1e-200, 1e-6, 0.009, 0.011, 0.5, 25],
        ],
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_it_is_accurate_in_both_tails(family):
    exact, grids = FAMILIES[family]
    points = list(itertools.product(TIMES, *grids))
    with np.errstate(all="ignore"):
        found = FUNCTIONS[f"{family}_survival"].apply(*np.array(points, dtype=np.float64).T)
    with mpmath.workdps(60):
        for point, value in zip(points, found, strict=True):
            expected = float(exact(*map(mpf, point))) if point[0] else 1
            assert value == pytest.approx(expected, rel=1e-9, abs=1e-300), point
