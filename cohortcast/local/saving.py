"""Saves finished jobs, with a share of the files for each core."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from pathlib import Path

from cohortcast.client.errors import writing
from cohortcast.local.cores import run_all
from model_core.reporting.files import ResultFile
from model_core.reporting.finished import FinishedJob
from model_core.reporting.saving import files_of_job, save_job

_LARGE = 500_000  # cells, whose writing is worth a process


def save_all(jobs: Sequence[tuple[FinishedJob, Path]], tables_only: bool) -> list[list[Path]]:
    """Save each job in its folder, and give the paths of each."""
    shares = [
        (index, job, folder, files)
        for index, (job, folder) in enumerate(jobs)
        for files in _shares(job, tables_only)
    ]
    try:
        done = run_all([partial(_save, job, folder, files) for _, job, folder, files in shares])
    except BaseException:
        for _, _, folder, files in shares:  # a helper was stopped wherever it stood
            for file in files:
                with suppress(OSError):
                    (folder / file.partial_path).unlink()
        raise
    saved: list[list[Path]] = [[] for _ in jobs]
    for (index, *_), paths in zip(shares, done, strict=True):
        saved[index] += paths
    return saved


def _shares(job: FinishedJob, tables_only: bool) -> Iterator[list[ResultFile]]:
    """A job's files in order, with each large one by itself."""
    cells = {name: shape.row_count * len(shape.columns) for name, shape in job.listing.items()}

    def if_large(file: ResultFile) -> ResultFile | None:
        sizes = {"table": cells.get(file.name, 0), "workbook": sum(cells.values())}
        return file if sizes.get(file.kind, 0) > _LARGE else None

    runs = groupby(files_of_job(job, tables_only=tables_only), if_large)
    return (list(files) for _, files in runs)


def _save(job: FinishedJob, folder: Path, files: list[ResultFile], _progress: object) -> list[Path]:
    with writing():
        return save_job(job, folder, files)
