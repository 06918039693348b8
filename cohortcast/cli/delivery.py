"""What `run` and `jobs download` share: follow the work, save its results, and tell of them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cohortcast import JobError
from cohortcast.cli.options import print_json, stop_for
from cohortcast.cli.summary import print_side_by_side, print_summary
from cohortcast.cli.terminal import progress, say
from cohortcast.client.work import AnyWork, BaseBatch, BaseJob

_MOST_SUMMARIES = 8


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
        saved = work.download(out, tables_only=tables_only)
    else:
        saved = {} if failure else {work.id: work.download(out, tables_only=tables_only)}
    if as_json:
        print_json(described(work, saved))
    else:
        print_results(work, saved)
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
    kinds = ("*.csv", "results.xlsx", "report.html", "plots/*.svg")
    others = sorted({path for kind in kinds for path in folder.glob(kind)}.difference(files))
    if others:
        names = ", ".join(str(path.relative_to(folder)) for path in others[:10])
        say(f"Not from this job: {names}{' and more' if others[10:] else ''}")
