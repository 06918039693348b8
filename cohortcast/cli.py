"""The `cohortcast` command. Each subcommand imports what it needs, so that --help is quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

if TYPE_CHECKING:
    from service.settings import Settings

app = typer.Typer(
    help="Run health-economic models as jobs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    data: Annotated[
        Path | None,
        typer.Option(help="The folder for jobs and results.", show_default="cohortcast-data"),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Worker processes.", show_default="one a core, up to 8"),
    ] = None,
) -> None:
    """Run the API, the workers and the database together, until Ctrl-C."""
    from cohortcast import supervisor

    settings = _settings(**({"data": data} if data else {}))
    stop = supervisor.stop_signal()
    try:
        with supervisor.serving(
            settings, host, port, workers or supervisor.default_workers()
        ) as url:
            print(f"Cohortcast is at {url} (try {url}/docs). Ctrl-C stops it.", flush=True)
            while not stop.wait(0.5):
                pass
    except supervisor.StartError as error:
        _give_up(str(error))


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
) -> None:
    """Submit scenarios, show their progress, print a summary and save each table as CSV.

    Exit codes: 1 a job failed, 2 bad input, 3 the service could not be reached.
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

                data = stack.enter_context(tempfile.TemporaryDirectory(prefix="cohortcast-"))
                settings = _settings(data=data, database_url=None, broker_url=None)
                service = supervisor.serving(settings, "127.0.0.1", 0, supervisor.default_workers())
                url = stack.enter_context(service)
            running.run_all(requests, url)
    except running.RunError as error:
        _give_up(str(error), error.exit_code)


def _settings(**given: Any) -> "Settings":
    from pydantic import ValidationError

    from service import logs
    from service.settings import PREFIX, Settings

    logs.configure()
    try:
        return Settings(**given)
    except ValidationError as error:
        lines = [f"{PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors()]
        _give_up("\n".join(lines), 2)


def _give_up(message: str, exit_code: int = 1) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(exit_code)
