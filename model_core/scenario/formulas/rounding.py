"""Tests and steps that rounding cannot tip: 60 + 203 / 12 + 1 / 12 is age 77, and not just below.

Two numbers are equal here if they differ by less than 1e-12 of their size.
"""

from collections.abc import Callable

import numpy as np

from model_core.arrays import Flags, Floats

NEAR = 1e-12


def are_equal(a: Floats, b: Floats) -> Flags:
    equal: Flags = (a == b) | (np.abs(a - b) < NEAR * np.minimum(np.abs(a), np.abs(b)))
    return equal


def comparison(compare: np.ufunc) -> Callable[[Floats, Floats], Floats]:
    """A test that gives 1 or 0, and NaN if either side is NaN."""
    if_equal = compare(0, 0)

    def apply(a: Floats, b: Floats) -> Floats:
        holds = np.where(are_equal(a, b), if_equal, compare(a, b))
        return np.where(np.isnan(a) | np.isnan(b), np.nan, holds)

    return apply


def floor(x: Floats) -> Floats:
    nearest = np.rint(x)
    return np.where(are_equal(x, nearest), nearest, np.floor(x))


def remainder(a: Floats, b: Floats) -> Floats:
    return np.where(are_equal(a, np.rint(a / b) * b), 0.0, np.mod(a, b))


def difference(a: Floats, b: Floats) -> Floats:
    """a - b, and exactly 0 if they are equal. Only 0 itself is within a share of 0."""
    return np.where(are_equal(a, b) & np.isfinite(a), 0.0, a - b)


def total(a: Floats, b: Floats) -> Floats:
    return difference(a, -b)
