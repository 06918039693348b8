"""Lays a batch out for the compiled loops, as records that each hold one block of draws.

The draw is every field's last axis, so that the compiler can take several in one instruction.
"""

from math import prod
from typing import Any

import numpy as np

from model_core.arrays import Floats
from model_core.models.stratified.records import Records, layout

DRAWS = 16  # in a block: few enough that a stratum and its rates stay in the fastest cache
_CACHE_LINE = 64  # bytes


def blocks_for(draws: int) -> int:
    return -(-draws // DRAWS)


def zeros(kind: type, shape: tuple[int, ...]) -> Records:
    """Records that start on a cache line, since a load across two lines takes twice as long."""
    size = prod(shape) * layout(kind, DRAWS).itemsize
    memory = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(layout(kind, DRAWS)).reshape(shape)


def fill(field: Floats, values: Floats) -> None:
    """Sets a field of records that are by block, sex, age band and grade.

    `values` has the field's own axes, the strata and the draw. The last draw fills up its block.
    """
    draws = np.arange(len(field) * DRAWS).reshape(-1, DRAWS) if values.shape[-1] > 1 else [[0]]
    by_block = values.take(draws, axis=-1, mode="clip")
    field.transpose(*range(4, field.ndim - 1), 1, 2, 3, 0, -1)[...] = by_block


def numbers_of(records: Records) -> Floats:
    """A view of records whose fields have no axes of their own. It adds the axes field, draw."""
    return records.view(float).reshape(*records.shape, -1, DRAWS)


def by_field(numbers: Floats, draws: int) -> Floats:
    """From the axes block, any others, field, draw, to the axes field, those others, draw."""
    swapped = numbers.swapaxes(0, -2)
    return swapped.reshape(*swapped.shape[:-2], -1)[..., :draws]


class Yearly:
    """A dataclass of arrays that end with the axes year, sex, age band, grade, draw, as records.

    Strata that no array tells apart share a record.
    """

    def __init__(self, arrays: Any, draws: int) -> None:
        self._arrays: dict[str, Floats] = vars(arrays)
        strata = np.broadcast_shapes(*{values.shape[-4:-1] for values in self._arrays.values()})
        self._records = zeros(type(arrays), (blocks_for(draws), *strata))

    def in_year(self, year: int) -> Records:
        """Take the years in order: only what changes is set again."""
        for name, values in self._arrays.items():
            if year < values.shape[-5]:
                fill(self._records[name], values[..., year, :, :, :, :])
        return self._records
