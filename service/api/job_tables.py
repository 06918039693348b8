"""Copies into a scenario the result tables that it names as `{job: ID, table: NAME}`."""

import json
from contextlib import closing
from typing import Any

from model_core.faults import Findings, child, shown, unknown
from model_core.scenario.fields import read
from model_core.scenario.schema import JobTable
from model_core.scenario.tables.lookup import JOB_ELSEWHERE
from model_core.scenario.text.documents import Document, normalise
from model_core.table import TableShape, cells_of
from service.jobs.database import Database
from service.jobs.records import Records
from service.jobs.results import StoredTables
from service.jobs.state import Status
from service.problems import NotFoundError
from service.settings import Settings


class JobTables:
    """For one request. What it copies counts towards that request's limits, as if it were sent."""

    def __init__(self, settings: Settings, owner: int, body_bytes: int) -> None:
        self._settings, self._owner = settings, owner
        self._values_left = settings.max_values
        self._bytes_left = settings.max_body_bytes - body_bytes

    def copied_into(self, scenario: Document, findings: Findings) -> Document:
        """Raises ScenarioError if any table cannot be had."""
        tables = scenario.get("tables")
        if not isinstance(tables, dict):
            return scenario
        named = [name for name, data in tables.items() if isinstance(data, dict) and "job" in data]
        if not named:
            return scenario
        with closing(Database.of(self._settings)) as database:
            copies = {
                name: self._copy(database, tables[name], child("/tables", name), findings)
                for name in sorted(named)
            }
        if None in copies.values():
            raise findings.error()
        copied = scenario | {"tables": tables | copies}
        if isinstance(sources := scenario.get("sources", {}), dict):
            copied["sources"] = {f"tables.{n}": _source(tables[n]) for n in named} | sources
        return normalise(copied, findings)

    def _copy(
        self, database: Database, written: Any, pointer: str, findings: Findings
    ) -> dict[str, Any] | None:
        wanted = read(JobTable, written, pointer, findings)
        try:
            if wanted and (info := self._find(database, wanted, pointer, findings)):
                return self._read(
                    StoredTables(database, wanted.job), wanted, info, pointer, findings
                )
        except NotFoundError as error:
            findings.refuse(child(pointer, "job"), f"{error.detail} {JOB_ELSEWHERE}")
        return None

    def _find(
        self, database: Database, wanted: JobTable, pointer: str, findings: Findings
    ) -> TableShape | None:
        job = Records(database, self._owner).job(wanted.job)
        if job.status != Status.SUCCEEDED:
            detail = f"This job's status is '{job.status}'. Name a job once it has succeeded."
            findings.refuse(child(pointer, "job"), detail)
            return None
        listing = StoredTables(database, job.id).listing()
        if wanted.table not in listing:
            findings.refuse(child(pointer, "table"), unknown("table", wanted.table, listing))
        return listing.get(wanted.table)

    def _read(
        self,
        stored: StoredTables,
        wanted: JobTable,
        info: TableShape,
        pointer: str,
        findings: Findings,
    ) -> dict[str, Any] | None:
        self._values_left -= info.row_count * (len(info.columns) + 1)
        rows: list[list[Any]] = []
        for piece in stored.read(wanted.table):
            if self._limit_passed(info):
                break
            # An input table has no true and false.
            columns = [piece[n] * 1 if piece[n].dtype == bool else piece[n] for n in info.columns]
            more = list(map(list, zip(*map(cells_of, columns), strict=True)))
            self._bytes_left -= len(json.dumps(more))
            rows += more
        if limit := self._limit_passed(info):
            findings.refuse(
                pointer,
                f"The table {shown(wanted.table)} has {info.row_count:,} rows of "
                f"{len(info.columns):,} columns. To copy it would take this request past the limit "
                f"of {getattr(self._settings, limit):,} ({limit}). Use a job with fewer draws, or "
                "send fewer scenarios at once.",
            )
            return None
        how_read = wanted.model_dump(exclude={"job", "table"}, exclude_unset=True)
        return {"columns": info.columns, "rows": rows} | how_read

    def _limit_passed(self, info: TableShape) -> str | None:
        room = {
            "max_table_rows": self._settings.max_table_rows - info.row_count,
            "max_values": self._values_left,
            "max_body_bytes": self._bytes_left,
        }
        return next((limit for limit, left in room.items() if left < 0), None)


def _source(named: dict[str, str]) -> dict[str, str]:
    """Keeps the trail from a result back to the job that it drew on."""
    basis = "fitted" if named["table"] in ("posterior", "best_fit") else "assumed"
    return {"basis": basis, "note": f"The table {shown(named['table'])} of job {named['job']}."}
