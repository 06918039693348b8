"""Survival functions S(t) for t of at least 0, accurate until S is too small to hold.

Their parameters are those of R's `stats` and `flexsurv`. Each is NaN outside their range.
"""

import numpy as np
import scipy

from model_core.arrays import Floats

# The first two coefficients of Temme's (1979) expansion of the incomplete gamma function, each as
# a series in eta: NIST's Digital Library of Mathematical Functions, section 8.12.
_TEMME = (
    (-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600, 1 / 25515),
    (-1 / 540, -1 / 288, 1 / 378, -77 / 77760, 1 / 4860),
)
_SMALL_Q = 0.01  # below it, those two terms leave out less than rounding does
_TINY_LOG = -40.0  # of an x at which the incomplete gamma function is its series' first term


def not_negative(x: Floats) -> Floats:
    return x if x.min() >= 0 else np.where(x >= 0, x, np.nan)


def positive(x: Floats) -> Floats:
    return np.where(x > 0, x, np.nan)


def exponential(t: Floats, rate: Floats) -> Floats:
    return np.exp(-not_negative(rate) * t)


def weibull(t: Floats, shape: Floats, scale: Floats) -> Floats:
    return np.exp(-((t / positive(scale)) ** positive(shape)))


def weibull_ph(t: Floats, shape: Floats, scale: Floats) -> Floats:
    return np.exp(-positive(scale) * t ** positive(shape))


def gompertz(t: Floats, shape: Floats, rate: Floats) -> Floats:
    hazard = not_negative(rate) * t * scipy.special.exprel(shape * t)
    if not np.isfinite(hazard).all():
        # exp(shape t) alone may overflow, though the rate is small enough to bring it back.
        in_logs = np.exp(np.log(rate) + shape * t - np.log(shape))
        hazard = np.where(np.isfinite(hazard), hazard, in_logs)
    return np.exp(-hazard)


def lognormal(t: Floats, meanlog: Floats, sdlog: Floats) -> Floats:
    return scipy.special.ndtr((meanlog - np.log(t)) / positive(sdlog))


def loglogistic(t: Floats, shape: Floats, scale: Floats) -> Floats:
    return 1 / (1 + (t / positive(scale)) ** positive(shape))


def gamma(t: Floats, shape: Floats, rate: Floats) -> Floats:
    x = positive(rate) * t
    tail = scipy.special.gammaincc(positive(shape), x)
    if (large := shape > _SMALL_Q**-2).any():
        q = shape**-0.5
        tail = np.where(large, _near_lognormal(np.log1p((x - shape) / shape) / q, q), tail)
    return np.asarray(tail)


def generalised_gamma(t: Floats, mu: Floats, sigma: Floats, q: Floats) -> Floats:
    """Prentice's (1974) form. It is the lognormal where q is 0."""
    w = (np.log(t) - mu) / positive(sigma)
    small = np.abs(q) < _SMALL_Q
    shape = np.where(small, 1, q**-2)
    x, log_x = shape * np.exp(q * w), np.log(shape) + q * w
    tail = np.where(q > 0, scipy.special.gammaincc(shape, x), scipy.special.gammainc(shape, x))
    if (tiny := log_x < _TINY_LOG).any():
        # x may be too small to hold, while x ** shape is still near 1.
        log_lower = shape * log_x - scipy.special.gammaln(1 + shape)
        tail = np.where(tiny, np.where(q > 0, -np.expm1(log_lower), np.exp(log_lower)), tail)
    return np.where(small, _near_lognormal(w, q), tail) if small.any() else tail


def _near_lognormal(w: Floats, q: Floats) -> Floats:
    """The generalised gamma's tail at the standardised log time w, for q near 0."""
    w = np.clip(w, -45, 45)  # beyond which the tail is exactly 1 or 0
    u = q * w
    # 2 (exp(u) - 1 - u) / u ** 2, as a series, since the subtraction would lose every digit.
    stretch = np.polynomial.polynomial.polyval(u, 2 / scipy.special.factorial(np.arange(2, 18)))
    z = w * np.sqrt(stretch)
    first, second = (np.polynomial.polynomial.polyval(q * z, terms) for terms in _TEMME)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    tail: Floats = scipy.special.ndtr(-z) + density * q * (first + second * q**2)
    return np.clip(tail, 0, 1)
