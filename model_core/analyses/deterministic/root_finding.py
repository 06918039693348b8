"""Finds where two quantities are equal, trying many values of a parameter at a time.

A scan brackets each crossing. Every round then cuts all the brackets into parts, in one batch,
and keeps the part in which the sign first changes. Unlike Newton's or Brent's method, this needs
no smoothness, and its batches cost little more than single runs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model_core.analyses.cost_effectiveness import TIE
from model_core.arrays import Flags, Floats

SCAN = 257  # candidates in the first batch, the bounds among them
PARTS = 32
USUAL_RUNS = SCAN + 9 * (PARTS - 1)  # for one crossing

_ROUNDS = 80  # enough to narrow a bracket from limits.MAGNITUDE to the last digits of 1
_NARROW = 1e-14  # a finished bracket's width, as a share of its position
_JUMP = 1e-6  # a gap that is left, as a share of the gap at the scan, past which it is a jump
_POINT = 1e-3  # of the scan's step: a stretch no wider than this is one solution

# For some candidates, the gap between the two quantities, and the size of what was subtracted.
Gap = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Roots:
    solutions: list[float]
    stretches: list[tuple[float, float]]  # over which the gap is 0; their inner ends are solutions
    jumps: list[float]  # where the gap changes sign without passing through 0
    gaps: Floats  # at the scan's candidates


def find_roots(gap: Gap, low: float, high: float) -> Roots:
    scan = np.linspace(low, high, SCAN)
    gaps, sizes = gap(scan)
    signs = _signs(gaps, TIE * sizes)
    # A bracket runs from a candidate with a sign to a neighbour with another, with 0, or with null.
    signed = np.abs(signs) == 1
    steps = np.flatnonzero((signs[:-1] != signs[1:]) & (signed[:-1] | signed[1:]))
    starts = np.where(signed[steps], steps, steps + 1)
    ends = 2 * steps + 1 - starts
    to_zero = signs[ends] == 0
    places, left = _narrow(gap, scan[[starts, ends]], gaps[[starts, ends]], to_zero)

    is_met = left <= _JUMP * np.fmax(np.abs(gaps[starts]), np.abs(gaps[ends])) + TIE * sizes[starts]
    solutions = places[is_met & ~to_zero].tolist()
    jumps = places[~is_met & ~to_zero & ~np.isnan(left)].tolist()

    edges = dict(zip(steps.tolist(), places.tolist(), strict=True))
    stretches = []
    changes = np.flatnonzero(np.diff(np.concatenate([[False], signs == 0, [False]])))
    for first, last in zip(changes[::2].tolist(), (changes[1::2] - 1).tolist(), strict=True):
        begin, finish = edges.get(first - 1, float(scan[first])), edges.get(last, float(scan[last]))
        if first == last and finish - begin <= _POINT * (scan[1] - scan[0]):
            solutions.append(float(scan[first]))
        else:
            stretches.append((begin, finish))
            solutions += [edge for edge in (begin, finish) if low < edge < high]
    return Roots(sorted(set(solutions)), stretches, sorted(jumps), gaps)


def _signs(gaps: Floats, slack: Floats) -> Floats:
    return np.where(np.abs(gaps) <= slack, 0, np.sign(gaps))


def _narrow(gap: Gap, places: Floats, gaps: Floats, to_zero: Flags) -> tuple[Floats, Floats]:
    """Where each bracket's sign changes, and the size of the gap there: NaN beside a null.

    `places` and `gaps` have the axes end, bracket. Only those `to_zero` allow for rounding.
    """
    shares = np.arange(1, PARTS)[:, None] / PARTS
    sign = np.sign(gaps[0])
    # A crossing at 0 has no last digit, so the search stops once the gap is far below rounding.
    negligible = np.abs(gaps[0]) * 1e-130
    for _ in range(_ROUNDS):
        is_wide = np.abs(places[1] - places[0]) > _NARROW * np.abs(places).max(axis=0)
        is_exact = ~to_zero & (np.abs(gaps[1]) <= negligible)
        (open_,) = np.nonzero(is_wide & ~is_exact)
        if not open_.size:
            break
        start, end = places[:, open_]
        inner = start + shares * (end - start)
        found, sizes = (values.reshape(inner.shape) for values in gap(inner.ravel()))
        changed = _signs(found, TIE * sizes * to_zero[open_]) != sign[open_]
        first = np.vstack([changed, np.ones(len(open_), dtype=bool)]).argmax(axis=0)
        kept = np.array([first, first + 1]), np.arange(len(open_))
        places[:, open_] = np.vstack([start, inner, end])[kept]
        gaps[:, open_] = np.vstack([gaps[0, open_], found, gaps[1, open_]])[kept]
    nearer = to_zero | (np.abs(gaps[1]) <= np.abs(gaps[0]))
    return np.where(nearer, places[1], places[0]), np.abs(gaps).min(axis=0)
