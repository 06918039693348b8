"""What `run` and `jobs download` share: follow the work, save its results, and tell of them."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cohortcast import JobError
from cohortcast.cli.options import print_json, stop_for
from cohortcast.cli.summary import print_side_by_side, print_summary
from cohortcast.cli.terminal import progress, say
from cohortcast.client.errors import EarlierResultsWarning
from cohortcast.client.work import AnyWork, BaseBatch, BaseJob
from model_core.reporting.files import others_in

_MOST_SUMMARIES = 8
_MOST_NAMED = 10


def follow(work: AnyWork) -> JobError | None:
    label = work.name or "Job" if isinstance(work, BaseJob) else f"{len(work.jobs):,} jobs"
    try:
        with progress(label) as show:
            work.wait(progress=show)
    except JobError as failure:
        return failure
    return None


def deliver(
    work: AnyWork, failure: JobError | None, out: Path, *, tables_only: bool, as_json: bool
) -> None:
    """Saves first, so that nothing is lost to a closed pipe. One failed job stops no other."""
    if isinstance(work, BaseBatch):
        with warnings.catch_warnings(action="ignore", category=EarlierResultsWarning):
            saved = work.download(out, tables_only=tables_only)
    else:
        saved = {} if failure else {work.id: work.download(out, tables_only=tables_only)}
    fresh = [path for paths in saved.values() for path in paths]
    others = others_in(out, fresh, batch=isinstance(work, BaseBatch))
    if as_json:
        print_json(described(work, saved) | {"other_files": list(map(str, others))})
    else:
        print_results(work, saved)
    if others:
        names = ", ".join(str(path.relative_to(out)) for path in others[:_MOST_NAMED])
        more = f" and {len(others) - _MOST_NAMED:,} more" if others[_MOST_NAMED:] else ""
        kind = "batch" if isinstance(work, BaseBatch) else "job"
        say(f"Not from this {kind}: {names}{more}", stderr=as_json)
    if failure:
        stop_for(failure)


def described(work: AnyWork, saved: Mapping[str, Sequence[Path]]) -> dict[str, Any]:
    """One form for a job and for a batch, so that a pipeline needs only one."""
    jobs = [
        job.data
        | {"results": job.results() if job.status == "succeeded" else None}
        | {"files": list(map(str, saved.get(job.id, [])))}
        for job in jobs_of(work)
    ]
    return {"id": work.id, "status": work.status, "jobs": jobs}


def print_results(work: AnyWork, saved: Mapping[str, Sequence[Path]]) -> None:
    jobs = [job for job in jobs_of(work) if job.status == "succeeded"]
    # Variants of one question are compared side by side. Other jobs each need their own summary.
    are_alike = {job.data["analysis"] for job in jobs} in ({"projection"}, {"psa"})
    if len(jobs) > (2 if are_alike else _MOST_SUMMARIES):
        print_side_by_side(jobs)
    else:
        for job in jobs:
            if isinstance(work, BaseBatch):
                say()
                say(f"== {job.name or job.id}")
            print_summary(job)
            if job.id in saved:
                _print_saved(saved[job.id])
    if isinstance(work, BaseBatch) and jobs and saved:
        stacked = [file.name for file in saved.get(work.id, [])]
        folder = saved[jobs[0].id][0].parent.parent
        say()
        say(f"Saved in {folder}: {', '.join(['a folder for each job that succeeded', *stacked])}")


def jobs_of(work: AnyWork) -> Sequence[BaseJob]:
    return work.jobs if isinstance(work, BaseBatch) else [work]


def _print_saved(files: Sequence[Path]) -> None:
    folder = files[0].parent
    say()
    say(f"Saved in {folder}: {', '.join(file.name for file in files if file.parent == folder)}")
    if plots := [file.stem for file in files if file.suffix == ".svg"]:
        say(f"Plots in {folder / 'plots'}, as SVG and PNG: {', '.join(plots)}")
