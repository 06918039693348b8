"""What a job or a batch is to whoever waits for it, wherever it runs."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Generic, Self, TypeVar

from cohortcast.client import Json, Status
from cohortcast.client.errors import EarlierResultsWarning, JobError, writing

if TYPE_CHECKING:
    from model_core.reporting.files import ResultFile
    from model_core.scenario.drafts import Draft

Progress = Callable[[int, int], object]  # told the runs done, and the runs in all

_STACKED = ("outcomes", "comparisons", "icer", "solution")
_CANCELLED: Json = {"title": "The job was cancelled", "detail": "It has no results."}


class Work(ABC):
    """A job or a batch. `data` is its document in the API's form, as it last stood."""

    id: str
    data: Json

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id} {self.status}>"

    @property
    def status(self) -> Status:
        status: Status = self.data["status"]
        return status

    @abstractmethod
    def wait(self, *, progress: Progress | None = None) -> Self:
        """Wait for the end. Raises JobError unless it has succeeded."""

    @abstractmethod
    def cancel(self) -> Self:
        """Stop whatever has not ended."""

    @abstractmethod
    def _failure(self) -> JobError: ...


class BaseJob(Work):
    name: str | None
    _draft: "Draft | None"

    @abstractmethod
    def scenario(self) -> Json:
        """The scenario as run."""

    @abstractmethod
    def results(self) -> Json:
        """Headline figures, warnings, provenance, and the tables and plots that there are."""

    @abstractmethod
    def rows(self, table: str, /, **query: Any) -> list[Json]:
        """A table's rows. `query` has `limit`, and the value of any column."""

    @abstractmethod
    def download(self, folder: str | PathLike[str], *, tables_only: bool = False) -> list[Path]:
        """Save its files in a folder."""

    def _failure(self) -> JobError:
        problem = self.data["error"] or _CANCELLED
        if self._draft and "errors" in problem:
            problem = problem | {"errors": placed(problem["errors"], self._draft)}
        return JobError(problem)


J = TypeVar("J", bound=BaseJob, covariant=True)


class BaseBatch(Work, Generic[J]):
    @property
    @abstractmethod
    def jobs(self) -> Sequence[J]:
        """In the order of their scenarios."""

    def download(
        self, folder: str | PathLike[str], *, tables_only: bool = False
    ) -> dict[str, list[Path]]:
        """Save each job that has succeeded in a subfolder, and give its files by its id.

        If all have, their headline tables are also stacked. These are under the batch's id.
        If not, there is a warning of any earlier files that stand where the missing ones would.
        """
        from model_core.reporting import files

        named = list(zip(self.jobs, self._names(), strict=True))
        folders = {job.id: Path(folder, name) for job, name in named if job.status == "succeeded"}
        saved = self._download_each(folders, tables_only)
        if self.status == "succeeded":
            names = {file.name for paths in saved.values() for file in paths}
            stacked = [file for file in files.table_files(_STACKED) if file.path in names]
            with writing():
                saved[self.id] = files.save(Path(folder), stacked, self._write)
        places = [file.path for file in files.table_files(_STACKED)]
        places += [name for job, name in named if job.id not in folders]
        fresh = {file.name for file in saved.get(self.id, [])}
        if old := [name for name in places if name not in fresh and Path(folder, name).exists()]:
            message = f"Not from this batch, in {folder}: {', '.join(old)}"
            warnings.warn(message, EarlierResultsWarning, stacklevel=2)
        return saved

    def _download_each(
        self, folders: Mapping[str, Path], tables_only: bool
    ) -> dict[str, list[Path]]:
        """`folders` has the jobs to save, by id."""
        jobs = [job for job in self.jobs if job.id in folders]
        return {job.id: job.download(folders[job.id], tables_only=tables_only) for job in jobs}

    @abstractmethod
    def _write(self, file: "ResultFile", stream: BinaryIO) -> None:
        """Write one of the stacked tables."""

    def _names(self) -> list[str]:
        from model_core.reporting.files import file_names

        return file_names(job._draft.label if job._draft else job.name or "" for job in self.jobs)

    def _failure(self) -> JobError:
        jobs = zip(self.jobs, self._names(), strict=True)
        problems = {name: job._failure().problem for job, name in jobs if job.status != "succeeded"}
        errors = [
            error | {"place": ": ".join(filter(None, [name, error.get("place")]))}
            for name, problem in problems.items()
            for error in problem.get("errors")
            or [{"pointer": "", "detail": f"{problem['title']}. {problem['detail']}"}]
        ]
        if deleted := self.data.get("deleted", 0):
            errors.append({"pointer": "", "detail": f"{deleted:,} of its jobs have been deleted."})
        title = f"{len(problems) + deleted:,} of {len(self.jobs) + deleted:,} jobs did not succeed"
        return JobError.listing(title, errors)


AnyWork = BaseJob | BaseBatch[BaseJob]


def placed(errors: Sequence[Mapping[str, str]], draft: "Draft") -> list[dict[str, str]]:
    """A problem's errors, each with the place where its fault was written."""
    return [{**error, "place": draft.place(error["pointer"])} for error in errors]
