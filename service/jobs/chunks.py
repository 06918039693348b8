"""The stored form of a piece of a table.

Format 1 is the bytes `CCT1`, the length of a header as four little-endian bytes, the header as
JSON, and one Zstandard frame for each column. The header lists each column's name, type, frame
length and, for text, its labels. Text is stored as positions among those labels. Within a frame
come the first bytes of all the little-endian values, then their second bytes, and so on, which
compresses better.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import zstandard

from model_core.table import Column, Labels, Table, select

_MAGIC = b"CCT1"
_TYPES = {"text": "<i4", "number": "<f8", "integer": "<i8", "flag": "|b1"}
_TYPE_OF_KIND = {"f": "number", "i": "integer", "b": "flag"}
_CELLS = 2**18  # in a chunk: 2 MB of numbers


@dataclass(frozen=True)
class Chunk:
    row_count: int
    data: bytes


def encode(table: Table) -> list[Chunk]:
    """At least one chunk, so that a table with no rows keeps its columns."""
    step = max(_CELLS // len(table.columns), 1)
    pieces = (select(table, slice(row, row + step)) for row in range(0, len(table) or 1, step))
    return [Chunk(len(piece), _encode(piece)) for piece in pieces]


def decode(data: bytes, wanted: Collection[str] | None = None) -> Table:
    """A chunk's table, or only the `wanted` columns of it."""
    header, offset = _header(data)
    decompressor = zstandard.ZstdDecompressor()
    columns: dict[str, Column] = {}
    for column in header:
        start, offset = offset, offset + column["bytes"]
        if wanted is None or column["name"] in wanted:
            kind = np.dtype(_TYPES[column["type"]])
            planes = np.frombuffer(decompressor.decompress(data[start:offset]), np.uint8)
            values: Any = planes.reshape(kind.itemsize, -1).T.copy().view(kind)[:, 0]
            is_text = column["type"] == "text"
            columns[column["name"]] = Labels(values, tuple(column["labels"])) if is_text else values
    return Table(columns)


def column_names(data: bytes) -> list[str]:
    return [column["name"] for column in _header(data)[0]]


def _header(data: bytes) -> tuple[list[dict[str, Any]], int]:
    """Each column's entry, and where the frames begin."""
    if data[:4] != _MAGIC:
        raise ValueError("These results are damaged, or were stored by a later Cohortcast.")
    end = 8 + int.from_bytes(data[4:8], "little")
    return json.loads(data[8:end]), end


def _encode(table: Table) -> bytes:
    compressor = zstandard.ZstdCompressor(level=1, write_checksum=True)
    header, frames = [], []
    for name, column in table.data.items():
        entry: dict[str, Any]
        if isinstance(column, Labels):
            entry, values = {"type": "text", "labels": column.names}, np.asarray(column.codes)
        else:
            entry, values = {"type": _TYPE_OF_KIND[column.dtype.kind]}, np.asarray(column)
        values = np.ascontiguousarray(values, dtype=_TYPES[entry["type"]])
        planes = values.view(np.uint8).reshape(-1, values.itemsize).T
        frames.append(compressor.compress(planes.tobytes()))
        header.append({"name": name, **entry, "bytes": len(frames[-1])})
    text = json.dumps(header).encode()
    return b"".join([_MAGIC, len(text).to_bytes(4, "little"), text, *frames])
