"""The `cohortcast` command. Each subcommand imports what it needs, so that --help is quick."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import cohortcast
from cohortcast.cli import jobs, keys
from cohortcast.cli.options import (
    AsJson,
    Data,
    Key,
    Out,
    TablesOnly,
    backend_of,
    give_up,
    plain_errors,
    print_json,
    read_settings,
    require_posix,
    runner,
)
from cohortcast.processes import default_workers

if TYPE_CHECKING:
    from cohortcast.client.work import AnyWork

app = typer.Typer(
    help="Run health-economic models as jobs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # loading Rich would double the time that --help takes
)
app.add_typer(jobs.app, name="jobs")
app.add_typer(keys.app, name="keys")

Inputs = Annotated[
    list[str],
    typer.Argument(metavar="FILE_OR_PRESET", help="Scenario files, or names of presets."),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a parameter or a field. Repeatable."),
]
Draws = Annotated[int | None, typer.Option(help="The number of draws. A projection becomes a PSA.")]
Seed = Annotated[int | None, typer.Option(help="The seed of the draws.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse a scenario if its checks give any warning.")
]
Url = Annotated[
    str | None,
    typer.Option(envvar="COHORTCAST_URL", help="A running service. Without it, none is used."),
]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]
Workers = Annotated[
    int | None, typer.Option(min=1, help="Worker processes.", show_default="one a core, up to 8")
]


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"cohortcast {cohortcast.__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a pipe on Windows is not UTF-8


@app.command(short_help="Run scenarios, and save their tables and reports.")
def run(
    inputs: Inputs,
    out: Out = Path("results"),
    settings: Set = None,
    draws: Draws = None,
    seed: Seed = None,
    strict: Strict = False,
    table: Annotated[
        str | None,
        typer.Option("--overrides", metavar="FILE", help="A table of overrides, one row a job."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of --overrides.")] = None,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="The decimal mark of --overrides.")
    ] = None,
    tables_only: TablesOnly = False,
    url: Url = None,
    key: Key = None,
    private_service: Annotated[
        bool,
        typer.Option(
            "--private-service", help="With no --url, start an API and workers for this run."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run scenarios, print a summary, and save the tables, workbook, plots and report.

    Exit codes: 1 a job failed, 2 bad input, 3 the service could not be used.
    """
    if table is None and (sheet or decimal):
        raise typer.BadParameter("--sheet and --decimal describe --overrides. Give that too.")
    rows = None if table is None else {"file": table, "sheet": sheet, "decimal": decimal}
    with runner(url, key, as_json, private_service=private_service) as client:
        from cohortcast.cli import running  # only now, since `runner` sets NumPy's threads

        overrides = running.read_overrides(settings or [], draws, seed, strict=strict)

        def submit() -> "AnyWork":
            if rows or len(inputs) > 1:
                return client.submit_batch(inputs, overrides, table=rows)
            return client.submit(inputs[0], overrides)

        running.run(submit, out, tables_only=tables_only, as_json=as_json, kept=url is not None)


@app.command()
def validate(
    inputs: Inputs,
    settings: Set = None,
    draws: Draws = None,
    seed: Seed = None,
    strict: Strict = False,
    url: Url = None,
    key: Key = None,
    as_json: AsJson = False,
) -> None:
    """Make every check that `run` would, and run only the base case."""
    with runner(url, key, as_json) as client:
        from cohortcast.cli import running  # only now, since `runner` sets NumPy's threads

        overrides = running.read_overrides(settings or [], draws, seed, strict=strict)
        running.validate(client, inputs, overrides, as_json)


@app.command()
def presets(url: Url = None, key: Key = None, as_json: AsJson = False) -> None:
    """List the published models that a scenario can start from."""
    import textwrap

    from cohortcast.cli.terminal import say

    with runner(url, key, as_json) as client:
        found = client.presets()
    if as_json:
        print_json({"presets": found})
        return
    for preset in found:
        say(f"{preset['name']} (model {preset['model']})")
        for line in textwrap.wrap(preset["description"], 76):
            say(f"    {line}")


@app.command(short_help="Write a commented scenario to edit.")
def init(
    preset: Annotated[str, typer.Argument(help="One of `cohortcast presets`.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", show_default="PRESET.yaml")] = None,
    url: Url = None,
    key: Key = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented scenario to edit, and the schema with which an editor completes it."""
    from cohortcast.cli.starter import write_starter
    from cohortcast.cli.terminal import say

    with runner(url, key, as_json) as client:
        scenario, schema = write_starter(client, preset, out or Path(f"{preset}.yaml"))
    if as_json:
        print_json({"files": [str(scenario), str(schema)]})
    else:
        say(f"Wrote {scenario} and {schema}. Edit the first, then: cohortcast run {scenario}")


@app.command(short_help="Run the API, the workers and the database together.")
def serve(
    host: Host = "127.0.0.1", port: Port = 8000, data: Data = None, workers: Workers = None
) -> None:
    """Run the API, the workers and the database together, until Ctrl-C."""
    require_posix()
    from cohortcast.supervisor import parts

    settings, stop = read_settings(data), parts.stop_signal()
    workers = workers or default_workers()
    with plain_errors(), parts.everything(settings, host, port, workers) as service:
        print(
            f"Cohortcast is at {service.url} (try {service.url}/docs). Ctrl-C stops it.", flush=True
        )
        service.until(stop)


@app.command(short_help="Run the API alone.")
def api(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run the API alone, on COHORTCAST_DATABASE_URL and COHORTCAST_BROKER_URL."""
    from cohortcast.supervisor import parts

    settings, stop = read_settings(), parts.stop_signal()
    with plain_errors(), parts.api_only(settings, host, port) as service:
        service.until(stop)


@app.command(short_help="Run workers alone.")
def worker(
    concurrency: Workers = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only exit with 0 if this host has a live worker.")
    ] = False,
) -> None:
    """Run workers alone, on COHORTCAST_DATABASE_URL and COHORTCAST_BROKER_URL."""
    require_posix()
    from cohortcast.supervisor import parts, pool
    from service.jobs import presence

    if check:
        with backend_of(None) as backend, backend.database.reading() as connection:
            if not presence.count_alive(connection, backend.ledger.lease, pool.name_prefix()):
                give_up("No worker on this host has reported lately.")
        return
    settings, stop = read_settings(), parts.stop_signal()
    workers = concurrency or default_workers()
    with plain_errors(), parts.workers_only(settings, workers) as service:
        service.until(stop)


@app.command()
def migrate(data: Data = None) -> None:
    """Bring the database's schema up to date."""
    with backend_of(data, migrating=True):
        typer.echo("The database is up to date.")


@app.command()
def prune(
    older_than: Annotated[
        float, typer.Option(min=0, max=100_000, metavar="DAYS", help="Since it ended.")
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
    data: Data = None,
) -> None:
    """Remove old jobs with their results. Nothing else ever removes one unasked."""
    from datetime import timedelta

    from service.jobs.records import ended_before

    with backend_of(data) as backend:
        old = ended_before(backend.database, timedelta(days=older_than))
        if not dry_run:
            for batch_id in {job.batch_id for job in old if job.batch_id}:
                backend.ledger.delete_batch(batch_id)
            for job in old:
                if not job.batch_id:
                    backend.ledger.delete(job.id)
        typer.echo(f"{'Would remove' if dry_run else 'Removed'} {len(old):,} job(s).")
