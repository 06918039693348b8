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
from model_core.faults import Fault, shown
from model_core.scenario.formulas import rounding, survival
from model_core.scenario.formulas.survival import not_negative, positive


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    arguments: tuple[str, ...]
    apply: Callable[..., Any]
    takes_more: bool = False
    cure: str = "Change its inputs, or guard it with where(test, a, b)."

    def failure(self, values: Sequence[float]) -> Fault:
        """Why these finite arguments gave no finite result. With no pointer, the formula is why."""
        texts = [shown(value) for value in values]
        call = f"{self.name}({', '.join(texts)})"
        if self.name in OPERATORS:
            call = f" {self.name} ".join(texts)
        return Fault("", f"{call} has no finite value. {self.cure}")


def _truth(x: Floats) -> Floats:
    return np.abs(np.sign(x))


def _both(a: Floats, b: Floats) -> Floats:
    return np.where((a == 0) | (b == 0), 0.0, _truth(a) * _truth(b))


def _either(a: Floats, b: Floats) -> Floats:
    return 1 - _both(1 - _truth(a), 1 - _truth(b))


def _where(test: Floats, a: Floats, b: Floats) -> Floats:
    return np.where(test == 0, b, np.where(np.isnan(test), np.nan, a))


def _proportion(p: Floats) -> Floats:
    return np.where((p >= 0) & (p <= 1), p, np.nan)


def _function(name: str, arguments: str, apply: Callable[..., Any], **more: Any) -> Function:
    return Function(name, tuple(arguments.split()), apply, **more)


def _survival(curve: Callable[..., Any], arguments: str) -> Function:
    """A survival curve. As in R, it is 1 before time 0."""
    return _function(
        f"{curve.__name__}_survival",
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
        _function("%", "a b", rounding.remainder),
        _function("**", "a b", np.power),
        _function("negative", "a", np.negative),
        _function("<", "a b", rounding.comparison(np.less)),
        _function("<=", "a b", rounding.comparison(np.less_equal)),
        _function(">", "a b", rounding.comparison(np.greater)),
        _function(">=", "a b", rounding.comparison(np.greater_equal)),
        _function("==", "a b", rounding.comparison(np.equal)),
        _function("!=", "a b", rounding.comparison(np.not_equal)),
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
        _function("log10", "x", np.log10),
        _function("sqrt", "x", np.sqrt),
        _function("abs", "x", np.abs),
        _function("floor", "x", rounding.floor),
        _function("min", "a b", lambda *values: reduce(np.minimum, values), takes_more=True),
        _function("max", "a b", lambda *values: reduce(np.maximum, values), takes_more=True),
        _function("where", "test a b", _where),
        _function(
            "rate_to_probability",
            "rate years",
            lambda rate, years: -np.expm1(not_negative(rate) * -not_negative(years)),
            cure="The rate and the years must not be negative.",
        ),
        _function(
            "probability_to_rate",
            "p years",
            lambda p, years: -np.log1p(-_proportion(p)) / positive(years),
            cure=f"{_BELOW_ONE} The years must be above 0. Certainty has no finite rate: where a "
            "life table ends in 1, write min(p, 0.999999999) in place of p.",
        ),
        _function("probability_to_odds", "p", lambda p: _proportion(p) / (1 - p), cure=_BELOW_ONE),
        _function(
            "odds_to_probability",
            "odds",
            lambda odds: 1 / (1 + 1 / np.abs(not_negative(odds))),
            cure="Odds must not be negative.",
        ),
        _function(
            "logit",
            "p",
            lambda p: scipy.special.logit(p),
            cure="The probability must lie between 0 and 1.",
        ),
        _function("inverse_logit", "x", lambda x: scipy.special.expit(x)),
        _survival(survival.exponential, "rate"),
        _survival(survival.weibull, "shape scale"),
        _survival(survival.weibull_ph, "shape scale"),
        _survival(survival.gompertz, "shape rate"),
        _survival(survival.lognormal, "meanlog sdlog"),
        _survival(survival.loglogistic, "shape scale"),
        _survival(survival.gamma, "shape rate"),
        _survival(survival.generalised_gamma, "mu sigma q"),
    )
}

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
TESTS = {OPERATORS[name] for name in COMPARISONS}
# The functions whose result jumps, so that rounding in an argument matters.
STEPPED = {FUNCTIONS["floor"], OPERATORS["%"], *TESTS}
# What stands for a sum or a difference within such an argument.
CANCELLING = {
    OPERATORS["+"]: _function("+", "a b", rounding.total),
    OPERATORS["-"]: _function("-", "a b", rounding.difference),
}
