"""What a terminal's summary is made of, and what it needs to know of a job."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from model_core.reporting.finished import Row
from model_core.table import Cell

MOST_ROWS = 12
OUTCOMES_ACROSS = 5
_HEADINGS = {
    "incremental_cost": "Added cost",
    "incremental_effect": "Gain",
    "icer": "ICER",
    "evppi": "EVPPI",
    "evsi": "EVSI",
    "population_evppi": "Population's",
    "population_evsi": "Population's",
}


class Job(Protocol):
    """A job that has succeeded. It may be on a service, so only the rows in need are asked for."""

    def results(self) -> dict[str, Any]:
        """Its `outcomes` and `icer`, and the `columns` and `row_count` of each of its `tables`."""

    def scenario(self) -> dict[str, Any]:
        """The scenario as run."""

    def rows(self, table: str, /, **query: Any) -> list[Row]:
        """A table's rows. `query` has `limit`, and a value for any column."""


@dataclass(frozen=True)
class SummaryTable:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]


Block = str | SummaryTable  # a line, or a table


def leading_outcomes(job: Job) -> list[str]:
    """Every outcome, with those that the analysis is about first."""
    analysis = job.scenario()["analysis"]
    first = [analysis.get("target", {}).get("outcome"), *map(analysis.get, ("effect", "cost"))]
    present = dict.fromkeys(row["outcome"] for row in job.results()["outcomes"])
    return list(dict.fromkeys([*(name for name in first if name in present), *present]))


def as_table(title: str, rows: Sequence[Row], paths: Collection[str] = ()) -> Iterator[Block]:
    """The rows, if there are any. `paths` are columns that the user named, and keep their names."""
    if not rows:
        return
    headings = [
        c if c in paths else _HEADINGS.get(c) or c.replace("_", " ").capitalize() for c in rows[0]
    ]
    lines = [[str(v).replace("_", " ") if c == "status" else v for c, v in r.items()] for r in rows]
    yield SummaryTable(title, headings, lines)


def first_rows(
    title: str, table: str, rows: Sequence[Row], paths: Collection[str] = ()
) -> Iterator[Block]:
    """As many of the rows as a screen has room for, and the name of the table that has the rest."""
    yield from as_table(title, rows[:MOST_ROWS], paths)
    if len(rows) > MOST_ROWS:
        yield f"The table '{table}' has more."


def only(columns: Sequence[str], rows: Sequence[Row]) -> list[Row]:
    return [{column: row[column] for column in columns} for row in rows]


def without(column: str, rows: Sequence[Row]) -> list[Row]:
    return [{name: cell for name, cell in row.items() if name != column} for row in rows]
