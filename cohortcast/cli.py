"""The `cohortcast` command. Each subcommand imports what it needs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from cohortcast import keys
from cohortcast.commands import Data, backend_of, give_up, plain_errors, read_settings

app = typer.Typer(
    help="Run health-economic models as jobs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(keys.app, name="keys")

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]
Workers = Annotated[
    int | None, typer.Option(min=1, help="Worker processes.", show_default="one a core, up to 8")
]


@app.command()
def run(
    inputs: Annotated[
        list[str],
        typer.Argument(metavar="FILE_OR_PRESET...", help="Scenario files, or names of presets."),
    ],
    out: Annotated[Path, typer.Option(help="The folder for the tables.")] = Path("results"),
    url: Annotated[
        str | None, typer.Option(help="A running service. Without it, one is started for the run.")
    ] = None,
    key: Annotated[
        str | None, typer.Option(envvar="COHORTCAST_API_KEY", help="The API key for --url.")
    ] = None,
) -> None:
    """Submit scenarios, show their progress, print a summary and save each table as CSV.

    Exit codes: 1 a job failed, 2 bad input, 3 the service could not be used.
    """
    import signal
    import tempfile
    from contextlib import ExitStack

    from cohortcast import running

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ExitStack() as stack:
            requests = running.read_inputs(inputs, out)
            if url is None:
                from cohortcast import supervisor

                data = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cohortcast-")))
                settings = read_settings(
                    data, database_url=None, broker_url=None, log_level="error"
                )
                workers = supervisor.default_workers()
                service = supervisor.everything(settings, "127.0.0.1", 0, workers, spare_checkers=0)
                url, key = stack.enter_context(service).url, None
            running.run_all(requests, url, key)
    except running.RunError as error:
        give_up(str(error), error.exit_code)


@app.command()
def serve(
    host: Host = "127.0.0.1", port: Port = 8000, data: Data = None, workers: Workers = None
) -> None:
    """Run the API, the workers and the database together, until Ctrl-C."""
    from cohortcast import supervisor

    settings, stop = read_settings(data), supervisor.stop_signal()
    workers = workers or supervisor.default_workers()
    with plain_errors(), supervisor.everything(settings, host, port, workers) as service:
        print(
            f"Cohortcast is at {service.url} (try {service.url}/docs). Ctrl-C stops it.", flush=True
        )
        service.until(stop)


@app.command()
def api(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run the API alone, on COHORTCAST_DATABASE_URL and COHORTCAST_BROKER_URL."""
    from cohortcast import supervisor

    settings, stop = read_settings(), supervisor.stop_signal()
    with plain_errors(), supervisor.api_only(settings, host, port) as service:
        service.until(stop)


@app.command()
def worker(
    concurrency: Workers = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only exit with 0 if this host has a live worker.")
    ] = False,
) -> None:
    """Run workers alone, on COHORTCAST_DATABASE_URL and COHORTCAST_BROKER_URL."""
    from cohortcast import pool, supervisor
    from service.jobs import presence

    if check:
        with backend_of(None) as backend, backend.database.reading() as connection:
            if not presence.count_alive(connection, backend.ledger.lease, pool.name_prefix()):
                give_up("No worker on this host has reported lately.")
        return
    settings, stop = read_settings(), supervisor.stop_signal()
    workers = concurrency or supervisor.default_workers()
    with plain_errors(), supervisor.workers_only(settings, workers) as service:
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
        for job_id in () if dry_run else old:
            backend.ledger.delete(job_id)
        typer.echo(f"{'Would remove' if dry_run else 'Removed'} {len(old):,} job(s).")
