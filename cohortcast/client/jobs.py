"""Jobs and batches, on a service, as the client follows them."""

import math
import time
from abc import abstractmethod
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, ClassVar, Self
from urllib.parse import quote

import httpx

from cohortcast.client import Json
from cohortcast.client.connection import Connection
from cohortcast.client.errors import writing
from cohortcast.client.filters import require_columns, table_query
from cohortcast.client.work import BaseBatch, BaseJob, Progress, Work

if TYPE_CHECKING:
    import pandas

    from model_core.reporting.files import ResultFile
    from model_core.scenario.drafts import Draft


_UNDER_WAY = ("queued", "running")
_LONG_WAIT, _SHORT_WAIT = 20.0, 0.5  # seconds that an answer is held: without progress, and with
_ROUTES = {
    "table": "results/{}.csv",
    "scenario": "scenario",
    "workbook": "results.xlsx",
    "report": "report",
    "svg": "plots/{}.svg",
    "png": "plots/{}.png",
}


class _Remote(Work):
    """`data` is what the service last said of it."""

    _ROUTE: ClassVar[str]

    def __init__(self, connection: Connection, data: Json) -> None:
        self._connection = connection
        self.data = data
        self.id = data["id"]
        # Not its link, which repeats any path prefix that the connection's address has.
        self._path = f"{self._ROUTE}/{self.id}"

    def refresh(self) -> Self:
        self.data = self._connection.json("GET", self._path)
        return self

    def wait(self, timeout: float | None = None, progress: Progress | None = None) -> Self:
        """Wait for the end. `progress` is told the runs done, and the runs in all.

        Raises JobError unless it has succeeded. After TimeoutError, it is still under way.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            if progress:
                progress(*self._progress())
            if self.status not in _UNDER_WAY:
                break
            asked_at = time.monotonic()
            if asked_at >= deadline:
                raise TimeoutError(f"{self!r} has not ended in {timeout:g} s.")
            hold = min(_SHORT_WAIT if progress else _LONG_WAIT, deadline - asked_at)
            self.data = self._connection.json(
                "GET", self._path, headers={"Prefer": f"wait={hold:.3f}"}, timeout=hold + 30
            )
            if self.status in _UNDER_WAY:  # a service may be set to hold no answer
                time.sleep(max(asked_at + min(hold, _SHORT_WAIT) - time.monotonic(), 0))
        if self.status != "succeeded":
            raise self._failure()
        return self

    def cancel(self) -> Self:
        self.data = self._connection.json("POST", f"{self._path}/cancel")
        return self

    def delete(self) -> None:
        """Remove it from the service, with its results."""
        self._connection.json("DELETE", self._path)

    def rows(self, table: str, /, **query: Any) -> list[Json]:
        """A table's rows. `query` has `limit`, `offset`, and the value or values of any column."""
        rows: list[Json] = self._table(table, query)["rows"]
        return rows

    def frame(self, table: str, /, **query: Any) -> "pandas.DataFrame":
        """The same as `rows`, for pandas."""
        try:
            import pandas
        except ImportError:
            raise ImportError("frame() needs pandas. Install it, or use rows().") from None
        found = self._table(table, query)
        return pandas.DataFrame(found["rows"], columns=found["columns"])

    def _table(self, name: str, query: Json) -> Any:
        path = f"{self._path}/results/{quote(name, '')}"
        texts = table_query(query)
        found = self._connection.json("GET", path, params=texts)
        require_columns([name for name in texts if not texts[name]], found["columns"])
        return found

    def _write(self, file: "ResultFile", stream: BinaryIO) -> None:
        def copy(response: httpx.Response) -> None:
            stream.seek(0)  # an answer that breaks off is asked for again
            stream.truncate()
            stream.writelines(response.iter_bytes())

        route = _ROUTES[file.kind].format(quote(file.name, ""))
        self._connection.request("GET", f"{self._path}/{route}", copy)

    @abstractmethod
    def _progress(self) -> tuple[int, int]: ...


class Job(_Remote, BaseJob):
    _ROUTE = "/v1/jobs"

    def __init__(self, connection: Connection, data: Json, draft: "Draft | None" = None) -> None:
        super().__init__(connection, data)
        self._draft = draft
        self.name = data["name"]

    def scenario(self) -> Json:
        """The scenario as run. Submitting it again gives the same numbers."""
        scenario: Json = self._connection.json("GET", f"{self._path}/scenario")
        return scenario

    def results(self) -> Json:
        """Headline figures, warnings, provenance, and the tables and plots that there are."""
        results: Json = self._connection.json("GET", f"{self._path}/results")
        return results

    def download(self, folder: str | PathLike[str], *, tables_only: bool = False) -> list[Path]:
        """Save the tables as CSV, the scenario as run, the workbook, the report and the plots."""
        from model_core.reporting import files

        results = self.results()
        wanted = files.files_of(results["tables"], results["plots"], tables_only=tables_only)
        with writing():
            return files.save(Path(folder), wanted, self._write)

    def _progress(self) -> tuple[int, int]:
        return self.data["progress"]["done"], self.data["progress"]["total"]


class Batch(_Remote, BaseBatch[Job]):
    """Its `rows` are its jobs', stacked. With `partial=True`, not all need have succeeded."""

    _ROUTE = "/v1/batches"

    def __init__(self, connection: Connection, data: Json, drafts: Sequence["Draft"] = ()) -> None:
        super().__init__(connection, data)
        # With the same idempotency key, a batch may come back without some of its jobs.
        ids = [job["id"] for job in data["jobs"]]
        self._drafts = dict(zip(ids, drafts, strict=True)) if len(ids) == len(drafts) else {}

    @property
    def jobs(self) -> list[Job]:
        """In the order of their scenarios, without any that has been deleted."""
        return [Job(self._connection, j, self._drafts.get(j["id"])) for j in self.data["jobs"]]

    def _progress(self) -> tuple[int, int]:
        done, total = zip(*(job._progress() for job in self.jobs), strict=True)
        return sum(done), sum(total)
