"""The terms that a regression may use: splines of each predictor, and their products."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement
from statistics import NormalDist

import numpy as np
import scipy

from model_core.analyses.cost_effectiveness import TIE
from model_core.arrays import Floats

# A product of curves, each as (predictor, level). Level 1 is the predictor's straight line, and
# each level after it is a spline with one more bend.
Term = tuple[tuple[int, int], ...]

_KNOTS = np.array([*map(NormalDist().inv_cdf, [0.001, 0.02, *np.arange(1, 10) / 10, 0.98, 0.999])])
_LEVELS = len(_KNOTS)
_PRODUCTS = 320  # the most that are offered
_PRODUCT_LEVELS = 8  # the most that the levels in one come to


def terms_for(predictors: int) -> list[Term]:
    """The constant, each straight line, each spline, and then products, the smoothest first."""
    each = range(predictors)
    singles: list[Term] = [((p, level),) for level in range(1, _LEVELS + 1) for p in each]
    products: list[Term] = []
    for total in range(2, _PRODUCT_LEVELS + 1):
        # All of a total or none, so that the order of the predictors does not matter.
        if len(products) + math.comb(predictors + total - 1, total) - predictors > _PRODUCTS:
            break
        levels = map(Counter, combinations_with_replacement(each, total))
        products += [tuple(term.items()) for term in levels if len(term) > 1]
    return [(), *singles, *products]


class Basis:
    """Gives the terms' values, for a few draws at a time. Constant predictors are left out.

    The splines are of a predictor's normal scores, so a long tail cannot bend them. The straight
    line is of the predictor itself, so a product of parameters can be fitted exactly.
    """

    def __init__(self, predictors: Sequence[Floats]) -> None:
        varying = [x for x in predictors if np.ptp(x) > TIE * np.abs(x).max()]
        self.predictors = len(varying)
        self._lines = [_standardised(x) for x in varying]
        self._scores = [_normal_scores(x) for x in varying]

    def values(self, terms: Sequence[Term], draws: range) -> Floats:
        """Axes: term, draw."""
        rows = slice(draws.start, draws.stop)
        curves = [
            [line[rows], *_splines()(scores[rows])]
            for line, scores in zip(self._lines, self._scores, strict=True)
        ]
        values = np.ones((len(terms), len(draws)))
        for row, term in zip(values, terms, strict=True):
            for predictor, level in term:
                row *= curves[predictor][level - 1]
        return values


def _standardised(values: Floats) -> Floats:
    scaled: Floats = values / np.abs(values).max()  # so that its squares are finite
    return (scaled - float(scaled.mean())) / float(scaled.std())


def _normal_scores(values: Floats) -> Floats:
    """Equal values share their middle rank. Scores stop at the outer knots."""
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    scores: Floats = scipy.special.ndtri((counts.cumsum() - counts / 2) / len(values))
    return scores.clip(_KNOTS[0], _KNOTS[-1])[positions]


@cache
def _splines() -> Callable[[Floats], Floats]:
    """Natural cubic splines through orthogonal polynomials of rising degree. Axes: level, draw."""
    polynomials = np.linalg.qr(np.vander(_KNOTS, increasing=True)).Q.T[1:]
    splines: Callable[[Floats], Floats] = scipy.interpolate.CubicSpline(
        _KNOTS, polynomials, 1, "natural"
    )
    return splines
