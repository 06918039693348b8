"""What the models' compiled loops share. To import it loads the compiler."""

from typing import Any

import numba
from numpy.typing import NDArray

Stratum = tuple[int, int, int]  # positions along the axes sex, age, grade


# It is kept on disk only within its callers. If two processes saved it at once for different types,
# numba could give both the same file.
@numba.njit
def part_of(values: NDArray[Any], at: Stratum) -> Any:
    """One stratum's part of an array. Strata share one along any axis of length 1."""
    sexes, ages, grades = values.shape[:3]
    return values[min(at[0], sexes - 1), min(at[1], ages - 1), min(at[2], grades - 1)]
