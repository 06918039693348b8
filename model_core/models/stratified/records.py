"""Records for compiled loops. Their fields have fixed sizes, which lets a loop be vectorised.

A class declares one: `Annotated[Floats, 7, 5]` is a field with these two axes.
"""

from functools import cache
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]


@cache
def layout(kind: type, *last_axes: int) -> np.dtype[Any]:
    """Every field has `last_axes` after its own."""
    fields = [
        (name, float, (*(size for size in get_args(hint) if isinstance(size, int)), *last_axes))
        for name, hint in kind.__annotations__.items()
    ]
    return np.dtype(fields, align=True)


def numbers_in(*kinds: type) -> int:
    """For one draw, in one record of each kind."""
    return sum(layout(kind).itemsize for kind in kinds) // 8
