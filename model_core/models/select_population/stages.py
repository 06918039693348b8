"""Where a year takes a person with HIV, if nothing but AIDS intervenes (2.3.10, 2.3.11)."""

import numpy as np

from model_core.arrays import Floats
from model_core.models.select_population.structure import (
    CLEAR,
    DEAD,
    FATES,
    ON_ART,
    STAGES,
    STARTED,
    STATES,
    UNTREATED,
)

MONTHS = 12  # in a year
_LAST = len(STAGES)
_SERIES_TERMS = 18  # the next is below 1e-17


def stage_matrix(median_months: Floats) -> Floats:
    """A year of exponential terms. The axis of stages, before the draw, becomes two.

    Rows: infected at an even rate through the year, then each stage as the year opens.
    Columns: each stage as it ends, then death.
    """
    by_row = np.moveaxis(median_months, -2, -1)
    distinct, places = np.unique(by_row.reshape(-1, _LAST), axis=0, return_inverse=True)
    forces, stage = np.log(2) * MONTHS / distinct, np.arange(1, _LAST + 1)
    generator = np.zeros((len(distinct), _LAST + 2, _LAST + 2))
    generator[:, 0, 1] = 1  # a source that never runs down
    generator[:, stage, stage], generator[:, stage, stage + 1] = -forces, forces
    matrices = _exponential(generator, forces.max(axis=1))[:, :-1, 1:]
    return np.moveaxis(matrices[places.reshape(by_row.shape[:-1])], -3, -1)


def year_of_moves(
    untreated: Floats, treated: Floats, starts: Floats, stops: Floats, *, draws: int
) -> Floats:
    """ART starts and stops, and then the year in either chain of stages, as one matrix (3.3.9.3).

    `starts` is by HIV stage and ART stage, and `stops` by ART stage. The result is by state and
    fate, and its row for the clear is that of the newly infected.
    """
    strata = np.broadcast_shapes(*(part.shape[:3] for part in (untreated, treated, starts, stops)))
    moves = np.zeros((*strata, len(STATES), FATES, draws))
    starting = starts.sum(axis=-2)
    not_starting = np.maximum(1 - starting, 0)[..., None, :] * untreated[..., 1:, :, :]
    once_started = (starts[..., None, :] * treated[..., None, 1:, :, :]).sum(axis=-3)
    for rows, columns, chances in (
        (CLEAR, UNTREATED, untreated[..., 0, :, :]),
        (UNTREATED, UNTREATED, not_starting),
        (UNTREATED, ON_ART, once_started),
        (ON_ART, ON_ART, (1 - stops)[..., None, :] * treated[..., 1:, :, :]),
        (ON_ART, UNTREATED, stops[..., None, :] * untreated[..., 1:, :, :]),
    ):
        moves[..., rows, columns, :] = chances[..., :_LAST, :]
        moves[..., rows, DEAD, :] += chances[..., _LAST, :]
    moves[..., UNTREATED, STARTED, :] = starting
    return moves


def _exponential(generators: Floats, fastest: Floats) -> Floats:
    """Of a stack of matrices, by uniformisation over a short step, which is then doubled up.

    SciPy's takes them one at a time. Here nothing is subtracted, so no chance can be negative.
    """
    doublings = np.ceil(np.log2(fastest + 1))[:, None, None]
    shift, identity = fastest[:, None, None] / 2**doublings, np.eye(generators.shape[-1])
    shifted = generators / 2**doublings + shift * identity
    series = identity
    for term in range(_SERIES_TERMS, 0, -1):
        series = identity + shifted @ series / term
    matrices: Floats = np.exp(-shift) * series
    for done in range(int(doublings.max())):
        matrices = np.where(done < doublings, matrices @ matrices, matrices)
    return matrices
