"""A job's scenario and tables in a temporary folder, so that large ones need not fit in memory."""

import json
import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from model_core.scenario.text.documents import Document
from model_core.table import SCRATCH, Table, TableShape
from service.jobs.chunks import Chunk, column_names, decode, encode


@dataclass(frozen=True)
class JobFolder:
    """Each table is a subfolder, with a file of chunks from each task that gave a part of it.

    A task's `position` is its shard's place in the plan. The merge comes after the last.
    """

    path: Path

    def create(self, scenario: Document) -> None:
        (self.path / "tables").mkdir(parents=True)
        (self.path / "scenario.json").write_bytes(json.dumps(scenario).encode())

    def scenario(self) -> Document:
        scenario: Document = json.loads((self.path / "scenario.json").read_bytes())
        return scenario

    def store(self, position: int, tables: Mapping[str, Table]) -> None:
        for name, table in tables.items():
            (folder := self.path / "tables" / name).mkdir(exist_ok=True)
            (folder / f"{position:09}").write_bytes(pickle.dumps(encode(table)))

    def read(self, name: str, columns: Sequence[str] | None = None) -> Iterator[Table]:
        return (decode(chunk.data, columns) for chunk in self._chunks(name))

    def listing(self, merged: Sequence[str]) -> dict[str, TableShape]:
        """The results in a service's order: the tables of the merge, and then the shards'."""
        stored = sorted(folder.name for folder in (self.path / "tables").iterdir())
        return {
            name: TableShape(
                column_names(next(self._chunks(name)).data),
                sum(chunk.row_count for chunk in self._chunks(name)),
            )
            for name in dict.fromkeys([*merged, *stored])
            if not name.startswith(SCRATCH)
        }

    def mark_failed(self, position: int) -> None:
        (self.path / f"{position}.failed").touch()

    def failed_before(self, position: int) -> bool:
        return any(int(mark.stem) < position for mark in self.path.glob("*.failed"))

    def _chunks(self, name: str) -> Iterator[Chunk]:
        for part in sorted((self.path / "tables" / name).glob("*")):
            yield from pickle.loads(part.read_bytes())
