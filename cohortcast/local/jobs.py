"""Jobs and batches that run when they are waited for, and answer as a service's do."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, Self

from cohortcast.client import Json
from cohortcast.client.filters import as_texts
from cohortcast.client.work import BaseBatch, BaseJob, Progress
from cohortcast.local.cores import run_all
from cohortcast.local.folder import JobFolder
from cohortcast.local.saving import save_all
from cohortcast.local.tasks import Failed, Merged, Task
from model_core.provenance import provenance_of
from model_core.reporting import files, selection, streams
from model_core.reporting.finished import FinishedJob
from model_core.reporting.presentations.registry import plots_of
from model_core.reporting.stacks import Member, StackedTables
from model_core.scenario.drafts import Draft
from model_core.study import Study
from model_core.table import Table, TableShape
from service.api import shapes
from service.api.finished import finished_job
from service.jobs import state
from service.jobs.state import UNDER_WAY, Status


class LocalJob(BaseJob):
    def __init__(
        self,
        study: Study,
        draft: Draft,
        scratch: Path,
        shard_runs: int | None,
        batch_id: str | None,
    ) -> None:
        """It keeps its scenario and tables in a folder of its own within `scratch`."""
        self.id, self.name, self._draft = uuid.uuid4().hex, study.scenario.get("name"), draft
        self._shards = study.analysis.plan(shard_runs)
        self._listing: dict[str, TableShape] = {}
        self._folder = JobFolder(scratch / self.id)
        self._folder.create(study.scenario)
        self._record = state.Job(
            number=0,
            id=self.id,
            batch_id=batch_id,
            status=Status.QUEUED,
            runs_done=0,
            error=None,
            provenance=None,
            created_at=datetime.now(UTC),
            started_at=None,
            finished_at=None,
            **state.fields_of(study),
        )
        self._update()

    def wait(self, *, progress: Progress | None = None) -> Self:
        _compute([self], progress)
        if self.status != "succeeded":
            raise self._failure()
        return self

    def cancel(self) -> Self:
        if self.status in UNDER_WAY:
            self._end(Status.CANCELLED)
        return self

    def scenario(self) -> Json:
        return self._folder.scenario()

    def results(self) -> Json:
        plots = plots_of(self._record.analysis, self._listing)
        return shapes.as_json(shapes.Results.of(self._record, self._listing, plots, self.rows))

    def rows(self, table: str, /, **query: Any) -> list[Json]:
        limit = query.pop("limit", None)
        texts = {name: as_texts(name, given) for name, given in query.items()}
        pieces = selection.window(selection.filtered(self._folder.read(table), texts), 0, limit)
        return [row for piece in pieces for row in piece.rows()]

    def download(self, folder: str | PathLike[str], *, tables_only: bool = False) -> list[Path]:
        return save_all([(self._finished(), Path(folder))], tables_only)[0]

    def _finished(self) -> FinishedJob:
        return finished_job(self._record, self.scenario(), self._listing, self._folder)

    def _first_tasks(self) -> list[Task]:
        if len(self._shards) > 1:
            return [Task(self._folder, n, shard, False) for n, shard in enumerate(self._shards)]
        return [Task(self._folder, 0, next(iter(self._shards), None), True)]

    def _merge(self) -> Task:
        return Task(self._folder, len(self._shards), None, True)

    def _settle(self, outcome: Merged | Failed | None) -> None:
        if isinstance(outcome, Failed) and self.status in UNDER_WAY:
            self._end(Status.FAILED, error=outcome.problem)
        elif isinstance(outcome, Merged):
            self._listing = outcome.listing
            self._end(
                Status.SUCCEEDED,
                runs_done=self._record.runs,
                warnings=self._record.warnings + outcome.warnings,
                provenance=provenance_of(self.scenario()),
            )

    def _end(self, status: Status, **fields: Any) -> None:
        self._update(status=status, finished_at=datetime.now(UTC), **fields)

    def _update(self, **fields: Any) -> None:
        self._record = replace(self._record, **fields)
        self.data = shapes.as_json(shapes.Job.of(self._record))


class LocalBatch(BaseBatch[LocalJob]):
    def __init__(self, batch_id: str, jobs: list[LocalJob]) -> None:
        self.id, self._jobs = batch_id, jobs
        self._update()

    @property
    def jobs(self) -> list[LocalJob]:
        return self._jobs

    def wait(self, *, progress: Progress | None = None) -> Self:
        _compute(self._jobs, progress)
        self._update()
        if self.status != "succeeded":
            raise self._failure()
        return self

    def cancel(self) -> Self:
        for job in self._jobs:
            job.cancel()
        self._update()
        return self

    def _download_each(
        self, folders: Mapping[str, Path], tables_only: bool
    ) -> dict[str, list[Path]]:
        jobs = [job for job in self._jobs if job.id in folders]
        saved = save_all([(job._finished(), folders[job.id]) for job in jobs], tables_only)
        return {job.id: paths for job, paths in zip(jobs, saved, strict=True)}

    def _write(self, file: files.ResultFile, stream: BinaryIO) -> None:
        stacked = StackedTables(
            [Member(j.id, j.name, j._listing, partial(_read_from, j._folder)) for j in self._jobs]
        )
        columns = stacked.listing()[file.name].columns
        stream.writelines(streams.as_csv(columns, stacked.read(file.name)))

    def _update(self) -> None:
        batch = state.Batch(self.id, len(self._jobs), [job._record for job in self._jobs])
        self.data = shapes.as_json(shapes.Batch.of(batch))


def _compute(jobs: Sequence[LocalJob], progress: Progress | None) -> None:
    """Run every shard of the jobs that are under way, and then the merges that waited for them."""
    jobs = [job for job in jobs if job.status in UNDER_WAY]
    for job in jobs:
        job._update(status=Status.RUNNING, started_at=datetime.now(UTC))
    tasks = [(job, task) for job in jobs for task in job._first_tasks()]
    counts, done, total = [0] * len(tasks), 0, sum(job._record.runs for job in jobs)

    def count(index: int, runs: int) -> None:
        nonlocal done
        gained = max(runs - counts[index], 0)  # a task may start again
        counts[index] += gained
        done += gained
        if progress:
            progress(done, total)

    if not jobs:
        return
    count(0, 0)
    outcomes = run_all([task for _, task in tasks], count)
    for (job, _), outcome, runs in zip(tasks, outcomes, counts, strict=True):
        if job.status in UNDER_WAY:
            job._update(runs_done=job._record.runs_done + runs)
        job._settle(outcome)
    unmerged = [job for job in jobs if job.status in UNDER_WAY]
    for job, outcome in zip(unmerged, run_all([job._merge() for job in unmerged]), strict=True):
        job._settle(outcome)


def _read_from(folder: JobFolder, name: str, offset: int) -> Iterator[Table]:
    return selection.window(folder.read(name), offset, None)
