"""What `run` and `jobs download` share: follow the work, save its results, and tell of them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cohortcast import Batch, Job, JobError
from cohortcast.commands import print_json, stop_for
from cohortcast.summary import print_summary, print_warnings
from cohortcast.terminal import print_table, progress, say

_MOST_SUMMARIES = 3  # a larger batch has a line for each job and strategy
_MOST_LINES = 60


def follow(work: Job | Batch) -> JobError | None:
    label = work.name or "Job" if isinstance(work, Job) else f"{len(work.jobs):,} jobs"
    try:
        with progress(label) as show:
            work.wait(progress=show)
    except JobError as failure:
        return failure
    return None


def deliver(
    work: Job | Batch, failure: JobError | None, out: Path, *, tables_only: bool, as_json: bool
) -> None:
    """Saves first, so that nothing is lost to a closed pipe. One failed job stops no other."""
    if isinstance(work, Batch):
        saved = work.download(out, tables_only=tables_only)
    else:
        saved = {} if failure else {work.id: work.download(out, tables_only=tables_only)}
    if as_json:
        print_json(described(work, saved))
    else:
        print_results(work, saved)
    if failure:
        stop_for(failure)


def described(work: Job | Batch, saved: Mapping[str, Sequence[Path]]) -> dict[str, Any]:
    """One form for a job and for a batch, so that a pipeline needs only one."""
    jobs = [
        job.data
        | {"results": job.results() if job.status == "succeeded" else None}
        | {"files": list(map(str, saved.get(job.id, [])))}
        for job in jobs_of(work)
    ]
    return {"id": work.id, "status": work.status, "jobs": jobs}


def print_results(work: Job | Batch, saved: Mapping[str, Sequence[Path]]) -> None:
    jobs = [job for job in jobs_of(work) if job.status == "succeeded"]
    if len(jobs) > _MOST_SUMMARIES:
        _print_side_by_side(jobs)
    else:
        for job in jobs:
            if isinstance(work, Batch):
                say()
                say(f"== {job.name or job.id}")
            print_summary(job)
            if job.id in saved:
                _print_saved(saved[job.id])
    if isinstance(work, Batch) and jobs and saved:
        stacked = ", and all their outcomes in outcomes.csv" if work.id in saved else ""
        folder = saved[jobs[0].id][0].parent.parent
        say(f"Saved in {folder}: a folder for each job that succeeded{stacked}.")


def jobs_of(work: Job | Batch) -> list[Job]:
    return work.jobs if isinstance(work, Batch) else [work]


def _print_side_by_side(jobs: Sequence[Job]) -> None:
    lines: list[list[Any]] = []
    for position, job in enumerate(jobs):
        if len(lines) >= _MOST_LINES:
            lines.append([f"and {len(jobs) - position:,} more", *[None] * 5])
            break
        rows: list[dict[str, Any]] = job.results()["icer"] or [{}]
        for index, row in enumerate(rows):
            figures = map(row.get, ("strategy", "cost", "effect", "icer"))
            name = "" if index else job.name or job.id
            lines.append([name, *figures, row.get("status", "").replace("_", " ")])
    headings = ["Job", "Strategy", "Cost", "Effect", "ICER", "Status"]
    print_table("Cost-effectiveness", headings, lines)
    warned: dict[str, list[str]] = {}
    for job in jobs:
        for warning in job.data["warnings"]:
            warned.setdefault(warning, []).append(job.name or job.id)
    print_warnings(
        [
            f"{w} ({names[0] if len(names) == 1 else f'{len(names):,} jobs'})"
            for w, names in warned.items()
        ]
    )


def _print_saved(files: Sequence[Path]) -> None:
    folder = files[0].parent
    say()
    say(f"Saved in {folder}: {', '.join(file.name for file in files if file.parent == folder)}")
    if plots := [file.stem for file in files if file.suffix == ".svg"]:
        say(f"Plots in {folder / 'plots'}, as SVG and PNG: {', '.join(plots)}")
    kinds = ("*.csv", "results.xlsx", "report.html", "plots/*.svg")
    others = sorted({path for kind in kinds for path in folder.glob(kind)}.difference(files))
    if others:
        names = ", ".join(str(path.relative_to(folder)) for path in others[:10])
        say(f"Not from this job: {names}{' and more' if others[10:] else ''}")
