"""Jobs and batches, as the client follows them."""

import math
import time
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from cohortcast.client import Json, Status, saving
from cohortcast.client.connection import Connection
from cohortcast.client.errors import JobError

if TYPE_CHECKING:
    import pandas

    from cohortcast.client.drafts import Draft


_UNDER_WAY = ("queued", "running")
_LONG_WAIT, _SHORT_WAIT = 20.0, 0.5  # seconds that an answer is held: without progress, and with
_STACKED = ("outcomes.csv", "comparisons.csv", "icer.csv", "solution.csv")
_CANCELLED: Json = {"title": "The job was cancelled", "detail": "It has no results."}


class _Work:
    """`data` is what the service last said of it."""

    def __init__(self, connection: Connection, data: Json) -> None:
        self._connection = connection
        self.data = data
        self.id: str = data["id"]
        self._path: str = data["links"]["self"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id} {self.status}>"

    @property
    def status(self) -> Status:
        status: Status = self.data["status"]
        return status

    def refresh(self) -> Self:
        self.data = self._connection.json("GET", self._path)
        return self

    def wait(
        self, timeout: float | None = None, progress: Callable[[int, int], object] | None = None
    ) -> Self:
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
        return self._connection.json("GET", f"{self._path}/results/{quote(name, '')}", params=query)

    def _progress(self) -> tuple[int, int]:
        raise NotImplementedError

    def _failure(self) -> JobError:
        raise NotImplementedError


class Job(_Work):
    def __init__(self, connection: Connection, data: Json, draft: "Draft | None" = None) -> None:
        super().__init__(connection, data)
        self._draft = draft
        self.name: str | None = data["name"]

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
        files = saving.files_of(self.results(), tables_only=tables_only)
        return [saving.save(self._connection, files[name], Path(folder, name)) for name in files]

    def _progress(self) -> tuple[int, int]:
        return self.data["progress"]["done"], self.data["progress"]["total"]

    def _failure(self) -> JobError:
        problem = self.data["error"] or _CANCELLED
        if self._draft and "errors" in problem:
            problem = problem | {"errors": self._draft.located(problem["errors"])}
        return JobError(problem)


class Batch(_Work):
    """Its `rows` are its jobs', stacked. With `partial=True`, not all need have succeeded."""

    def __init__(self, connection: Connection, data: Json, drafts: Sequence["Draft"] = ()) -> None:
        super().__init__(connection, data)
        self._drafts: Sequence[Draft | None] = drafts or [None] * len(data["jobs"])

    @property
    def jobs(self) -> list[Job]:
        """In the order of their scenarios."""
        pairs = zip(self.data["jobs"], self._drafts, strict=True)
        return [Job(self._connection, data, draft) for data, draft in pairs]

    def download(
        self, folder: str | PathLike[str], *, tables_only: bool = False
    ) -> dict[str, list[Path]]:
        """Save each job that has succeeded in a subfolder, and give its files by its id.

        If all have, their headline tables are also stacked. These are under the batch's id.
        """
        saved = {
            job.id: job.download(Path(folder, name), tables_only=tables_only)
            for job, name in zip(self.jobs, self._names(), strict=True)
            if job.status == "succeeded"
        }
        if self.status == "succeeded":
            names = {file.name for files in saved.values() for file in files}
            saved[self.id] = [
                saving.save(self._connection, f"{self._path}/results/{name}", Path(folder, name))
                for name in _STACKED
                if name in names
            ]
        return saved

    def _names(self) -> list[str]:
        pairs = zip(self.data["jobs"], self._drafts, strict=True)
        return saving.file_names(
            draft.label if draft else job["name"] or "" for job, draft in pairs
        )

    def _progress(self) -> tuple[int, int]:
        done, total = zip(*(job._progress() for job in self.jobs), strict=True)
        return sum(done), sum(total)

    def _failure(self) -> JobError:
        jobs = zip(self.jobs, self._names(), strict=True)
        problems = {name: job._failure().problem for job, name in jobs if job.status != "succeeded"}
        errors = [
            error | {"place": ": ".join(filter(None, [name, error.get("place")]))}
            for name, problem in problems.items()
            for error in problem.get("errors")
            or [{"pointer": "", "detail": f"{problem['title']}. {problem['detail']}"}]
        ]
        title = f"{len(problems):,} of {len(self._drafts):,} jobs did not succeed"
        return JobError.listing(title, errors)
