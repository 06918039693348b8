"""Makes a finished job's files in this process, and saves them."""

import json
from collections.abc import Iterable
from pathlib import Path

from model_core.reporting import files, streams
from model_core.reporting.finished import FinishedJob
from model_core.reporting.presentations.registry import plots_of
from model_core.reporting.report import report
from model_core.reporting.workbook import workbook


def files_of_job(job: FinishedJob, *, tables_only: bool) -> list[files.ResultFile]:
    plots = plots_of(job.analysis["type"], job.listing)
    return files.files_of(job.listing, plots, tables_only=tables_only)


def save_job(job: FinishedJob, folder: Path, wanted: Iterable[files.ResultFile]) -> list[Path]:
    """Save some of a job's files, just as a service gives them."""
    plots = plots_of(job.analysis["type"], job.listing)
    svgs: dict[str, bytes] = {}

    def content(file: files.ResultFile) -> Iterable[bytes]:
        match file.kind:
            case "table":
                return streams.as_csv(job.listing[file.name].columns, job.tables.read(file.name))
            case "scenario":
                return [json.dumps(job.scenario).encode()]
            case "workbook":
                return [workbook(job)]
            case "report":
                svgs.update({name: plot.draw(job, "svg") for name, plot in plots.items()})
                return [report(job, svgs)]
            case kind:
                drawn = svgs.get(file.name) if kind == "svg" else None
                return [drawn or plots[file.name].draw(job, kind)]

    return files.save(folder, wanted, lambda file, stream: stream.writelines(content(file)))
