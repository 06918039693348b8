"""Least squares on splines, with the terms chosen one at a time from their cross-products."""

from collections.abc import Sequence

import numpy as np
import scipy

from model_core.analyses.interface import Checkpoint
from model_core.analyses.value_of_information.splines import Basis, terms_for
from model_core.arrays import Floats

PIECE = 4096  # draws at a time
DRAWS_PER_TERM = 10  # at least

_NOTHING = 1e-9  # of a sum of squares: less than this is rounding
_FALSE_TERM = 0.01  # the chance that noise adds a term


def expected_given(
    predictors: Sequence[Floats], responses: Floats, checkpoint: Checkpoint
) -> Floats:
    """Each response's mean, given each draw's predictors. Axes: response, draw.

    All responses get the same terms, so a weighted sum of the fits is the fit of that sum.
    """
    basis, draws = Basis(predictors), responses.shape[1]
    terms = terms_for(basis.predictors)
    pieces = [range(start, min(start + PIECE, draws)) for start in range(0, draws, PIECE)]
    mean = responses.mean(axis=1, keepdims=True)
    scale = np.ptp(responses, axis=1, keepdims=True)
    scale[scale == 0] = 1

    products = np.zeros((len(terms) + len(responses),) * 2)
    for piece in pieces:
        checkpoint()
        scaled = (responses[:, piece.start : piece.stop] - mean) / scale
        values = np.vstack([basis.values(terms, piece), scaled])
        products += values @ values.T

    chosen = _choose(products, len(terms), 1 + basis.predictors, draws, checkpoint)
    weights = np.linalg.solve(products[np.ix_(chosen, chosen)], products[chosen, len(terms) :]).T
    fitted = np.empty(responses.shape)
    for piece in pieces:
        checkpoint()
        values = basis.values([terms[term] for term in chosen], piece)
        fitted[:, piece.start : piece.stop] = mean + scale * (weights @ values)
    return fitted


def _choose(
    products: Floats, terms: int, certain: int, draws: int, checkpoint: Checkpoint
) -> list[int]:
    """The first `certain` terms, and then the most telling, while it passes for more than noise.

    `products` are of the terms and then the responses. A term that others add up to is skipped.
    """
    left = products.copy()  # of what the chosen terms do not explain
    rounding = _NOTHING * products.diagonal()[:terms]
    chosen: list[int] = []

    def take(term: int) -> None:
        chosen.append(term)
        left[:] -= np.outer(left[term], left[term] / left[term, term])

    for term in range(certain):
        if left[term, term] > rounding[term]:
            take(term)
    while len(chosen) < draws // DRAWS_PER_TERM:
        checkpoint()
        others = np.flatnonzero(left.diagonal()[:terms] > rounding)
        spreads, directions = np.linalg.eigh(left[terms:, terms:])
        real = spreads > _NOTHING * products[terms:, terms:].trace()
        if not (others.size and real.any()):
            break
        # Pillai's trace: the share that a term explains, summed over uncorrelated responses.
        overlaps = left[others, terms:] @ directions[:, real]
        shares = (overlaps**2 / spreads[real]).sum(axis=1) / left[others, others]
        if draws * shares.max() < scipy.special.chdtri(real.sum(), _FALSE_TERM / len(others)):
            break
        take(int(others[shares.argmax()]))
    return chosen
