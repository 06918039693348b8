"""`cohortcast jobs`."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast, get_args

import typer

from cohortcast import InputError
from cohortcast.cli.options import AsJson, Key, Out, TablesOnly, connected, print_json
from cohortcast.client import DEFAULT_URL, Status

if TYPE_CHECKING:
    from cohortcast import Batch, Client, Job
    from cohortcast.client.work import BaseJob

app = typer.Typer(help="List, show, cancel and download a service's jobs.", no_args_is_help=True)

Id = Annotated[str, typer.Argument(metavar="ID", help="Of a job, or of a batch.")]
Url = Annotated[str, typer.Option(envvar="COHORTCAST_URL", help="The service.")]


@app.command("list")
def list_jobs(
    status: Annotated[
        list[str] | None, typer.Option(help=f"{', '.join(get_args(Status))}. Repeatable.")
    ] = None,
    model: Annotated[list[str] | None, typer.Option(help="Repeatable.")] = None,
    batch: Annotated[list[str] | None, typer.Option(metavar="ID", help="Repeatable.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=10**9)] = 20,
    url: Url = DEFAULT_URL,
    key: Key = None,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first."""
    with connected(url, key, as_json) as client:
        jobs = list(islice(client.jobs(cast("list[Status] | None", status), model, batch), limit))
    if as_json:
        print_json({"jobs": [job.data for job in jobs]})
    else:
        _print_jobs(jobs)


@app.command(short_help="Print the status and summary of a job or a batch.")
def show(work_id: Id, url: Url = DEFAULT_URL, key: Key = None, as_json: AsJson = False) -> None:
    """Print the status of a job or a batch, and its summary or why it failed."""
    from cohortcast import JobError
    from cohortcast.cli import delivery, terminal

    with connected(url, key, as_json) as client:
        work = _find(client, work_id)
        if as_json:
            print_json(delivery.described(work, {}))
            return
        _print_jobs(delivery.jobs_of(work))
        delivery.print_results(work, {})
        try:
            work.wait(timeout=0)
        except JobError as failure:
            for line in failure.lines():
                terminal.say(line)
        except TimeoutError:
            pass


@app.command()
def cancel(work_id: Id, url: Url = DEFAULT_URL, key: Key = None, as_json: AsJson = False) -> None:
    """Stop a job, or those of a batch that have not ended."""
    from cohortcast.cli import delivery

    with connected(url, key, as_json) as client:
        work = _find(client, work_id).cancel()
        if as_json:
            print_json(delivery.described(work, {}))
        else:
            _print_jobs(delivery.jobs_of(work))


@app.command(short_help="Save the results of a job or a batch.")
def download(
    work_id: Id,
    out: Out = Path("results"),
    tables_only: TablesOnly = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
    as_json: AsJson = False,
) -> None:
    """Wait for a job or a batch, and save what `run` would. Ctrl-C leaves it running."""
    from cohortcast.cli.delivery import deliver, follow

    with connected(url, key, as_json) as client:
        work = _find(client, work_id)
        deliver(work, follow(work), out, tables_only=tables_only, as_json=as_json)


def _find(client: "Client", work_id: str) -> "Job | Batch":
    try:
        return client.job(work_id)
    except InputError as no_job:
        try:
            return client.batch(work_id)
        except InputError:
            raise no_job from None


def _print_jobs(jobs: Sequence["BaseJob"]) -> None:
    from datetime import datetime

    from cohortcast.cli.terminal import print_table

    lines = []
    for job in jobs:
        share = job.data["progress"]["done"] / job.data["progress"]["total"]
        status = f"running {share:.0%}" if job.status == "running" else job.status
        created = datetime.fromisoformat(job.data["created_at"]).astimezone()
        lines.append([job.id, status, f"{created:%d %b %H:%M}", job.name or job.data["model"]])
    print_table("", ["Job", "Status", "Created", "Name"], lines, whole=0)
