"""Array types. Wherever an array has an axis of draws, it is the last."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# glibc keeps freed memory only up to twice the largest block yet freed, of 32 MB at most. Without
# this block, which is never touched, each batch's arrays would be faulted in page by page.
np.empty(30_000_000, dtype=np.uint8)
