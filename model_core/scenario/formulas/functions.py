"""What formulas can compute.

A value that does not exist is NaN, and every function passes NaN on unless its result does not
depend on that argument. So `where` can guard a calculation, and nothing else can hide one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import scipy

from model_core.arrays import Floats
from model_core.faults import shown


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    arguments: tuple[str, ...]
    apply: Callable[..., Any]
    takes_more: bool = False
    cure: str = "Change its inputs, or guard it with where(test, a, b)."

    def failure(self, values: Sequence[float]) -> str:
        """Why these finite arguments gave no finite result."""
        texts = [shown(value) for value in values]
        call = f"{self.name}({', '.join(texts)})"
        if self.name in OPERATORS:
            call = f" {self.name} ".join(texts)
        return f"{call} has no finite value. {self.cure}"


def _comparison(compare: np.ufunc) -> Callable[[Floats, Floats], Floats]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b))


def _truth(x: Floats) -> Floats:
    return np.abs(np.sign(x))


def _both(a: Floats, b: Floats) -> Floats:
    return np.where((a == 0) | (b == 0), 0.0, _truth(a) * _truth(b))


def _either(a: Floats, b: Floats) -> Floats:
    return 1 - _both(1 - _truth(a), 1 - _truth(b))


def _where(test: Floats, a: Floats, b: Floats) -> Floats:
    return np.where(test == 0, b, np.where(np.isnan(test), np.nan, a))


def _not_negative(x: Floats) -> Floats:
    return x if x.min() >= 0 else np.where(x >= 0, x, np.nan)


def _positive(x: Floats) -> Floats:
    return np.where(x > 0, x, np.nan)


def _proportion(p: Floats) -> Floats:
    return np.where((p >= 0) & (p <= 1), p, np.nan)


def _gompertz(t: Floats, shape: Floats, rate: Floats) -> Floats:
    return np.exp(-_not_negative(rate) * t * scipy.special.exprel(shape * t))


def _lognormal(t: Floats, meanlog: Floats, sdlog: Floats) -> Floats:
    return scipy.special.ndtr((meanlog - np.log(t)) / _positive(sdlog))


def _generalised_gamma(t: Floats, mu: Floats, sigma: Floats, q: Floats) -> Floats:
    """Prentice's (1974) form, as in flexsurv."""
    shape = 1 / q**2
    x = shape * np.exp(q * (np.log(t) - mu) / _positive(sigma))
    tail = np.where(q > 0, scipy.special.gammaincc(shape, x), scipy.special.gammainc(shape, x))
    return np.where(q == 0, _lognormal(t, mu, sigma), tail)


def _function(name: str, arguments: str, apply: Callable[..., Any], **more: Any) -> Function:
    return Function(name, tuple(arguments.split()), apply, **more)


def _survival(family: str, arguments: str, curve: Callable[..., Any]) -> Function:
    """A survival curve. As in R, it is 1 before time 0."""
    return _function(
        f"{family}_survival",
        f"t {arguments}",
        lambda t, *parameters: curve(np.maximum(t, 0.0), *parameters),
        cure=f"Check the range of each of: {arguments.replace(' ', ', ')}.",
    )


_BELOW_ONE = "A probability here must be at least 0 and below 1."

OPERATORS = {
    function.name: function
    for function in (
        _function("+", "a b", np.add),
        _function("-", "a b", np.subtract),
        _function("*", "a b", np.multiply),
        _function("/", "a b", np.divide),
        _function("%", "a b", np.mod),
        _function("**", "a b", np.power),
        _function("negative", "a", np.negative),
        _function("<", "a b", _comparison(np.less)),
        _function("<=", "a b", _comparison(np.less_equal)),
        _function(">", "a b", _comparison(np.greater)),
        _function(">=", "a b", _comparison(np.greater_equal)),
        _function("==", "a b", _comparison(np.equal)),
        _function("!=", "a b", _comparison(np.not_equal)),
        _function("and", "a b", _both),
        _function("or", "a b", _either),
        _function("not", "a", lambda a: 1 - _truth(a)),
    )
}

FUNCTIONS = {
    function.name: function
    for function in (
        _function("exp", "x", np.exp),
        _function("log", "x", np.log),
        _function("sqrt", "x", np.sqrt),
        _function("abs", "x", np.abs),
        _function("floor", "x", np.floor),
        _function("min", "a b", lambda *values: reduce(np.minimum, values), takes_more=True),
        _function("max", "a b", lambda *values: reduce(np.maximum, values), takes_more=True),
        _function("where", "test a b", _where),
        _function(
            "rate_to_probability",
            "rate years",
            lambda rate, years: -np.expm1(_not_negative(rate) * -_not_negative(years)),
            cure="The rate and the years must not be negative.",
        ),
        _function(
            "probability_to_rate",
            "p years",
            lambda p, years: -np.log1p(-_proportion(p)) / _positive(years),
            cure=f"{_BELOW_ONE} The years must be above 0.",
        ),
        _function("probability_to_odds", "p", lambda p: _proportion(p) / (1 - p), cure=_BELOW_ONE),
        _function(
            "odds_to_probability",
            "odds",
            lambda odds: 1 / (1 + 1 / np.abs(_not_negative(odds))),
            cure="Odds must not be negative.",
        ),
        _function(
            "logit",
            "p",
            lambda p: scipy.special.logit(p),
            cure="The probability must lie between 0 and 1.",
        ),
        _function("inverse_logit", "x", lambda x: scipy.special.expit(x)),
        _survival("exponential", "rate", lambda t, rate: np.exp(-_not_negative(rate) * t)),
        _survival(
            "weibull",
            "shape scale",
            lambda t, shape, scale: np.exp(-((t / _positive(scale)) ** _positive(shape))),
        ),
        _survival(
            "weibull_ph",
            "shape scale",
            lambda t, shape, scale: np.exp(-_positive(scale) * t ** _positive(shape)),
        ),
        _survival("gompertz", "shape rate", _gompertz),
        _survival("lognormal", "meanlog sdlog", _lognormal),
        _survival(
            "loglogistic",
            "shape scale",
            lambda t, shape, scale: 1 / (1 + (t / _positive(scale)) ** _positive(shape)),
        ),
        _survival(
            "gamma",
            "shape rate",
            lambda t, shape, rate: scipy.special.gammaincc(_positive(shape), _positive(rate) * t),
        ),
        _survival("generalised_gamma", "mu sigma q", _generalised_gamma),
    )
}
