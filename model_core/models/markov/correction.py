"""Within-cycle correction: how much a cycle's opening and closing occupancy each count."""

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings

_SHARES = {"start": (1.0, 0.0), "end": (0.0, 1.0), "half_cycle": (0.5, 0.5)}


def cycle_weights(
    correction: str | list[float], cycles: int, findings: Findings
) -> tuple[Floats, Floats]:
    """The opening and the closing weight of each cycle."""
    if isinstance(correction, str) and correction in _SHARES:
        opening, closing = _SHARES[correction]
        return np.full(cycles, opening), np.full(cycles, closing)
    if isinstance(correction, str):
        if cycles == 1:
            detail = (
                "Simpson's rule needs two cycles, so the half-cycle correction is used. Write "
                "`correction: half_cycle`."
            )
            findings.warn(Doubt("/structure/correction", detail))
        boundaries = _simpson(cycles)
    elif len(correction) == cycles + 1:
        boundaries = np.array(correction, dtype=np.float64)
    else:
        findings.refuse(
            "/structure/correction",
            f"There are {len(correction)} weights. Give {cycles + 1}: one for each boundary of "
            f"the {cycles} cycles.",
        )
        boundaries = np.zeros(cycles + 1)
    boundaries[1:-1] /= 2
    return boundaries[:-1], boundaries[1:]


def _simpson(cycles: int) -> Floats:
    """The 1/3 rule on pairs of cycles, and the 3/8 rule on the last three of an odd number."""
    if cycles == 1:
        return np.array([0.5, 0.5])
    weights = np.zeros(cycles + 1)
    paired = cycles - 3 * (cycles % 2)
    weights[0:paired:2] += 1 / 3
    weights[1:paired:2] += 4 / 3
    weights[2 : paired + 1 : 2] += 1 / 3
    if paired < cycles:
        weights[paired:] += np.array([3, 9, 9, 3]) / 8
    return weights
