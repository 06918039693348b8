"""What the commands share: their options and settings, and errors told without a traceback."""

import json
import os
import signal
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from cohortcast import CohortcastError, InputError, JobError, ServiceError
from cohortcast.processes import ONE_THREAD, default_workers

if TYPE_CHECKING:
    from cohortcast import Client
    from cohortcast.local.client import LocalClient
    from service.jobs.backend import Backend
    from service.settings import Settings

Data = Annotated[
    Path | None,
    typer.Option(help="The folder of the embedded database.", show_default="cohortcast-data"),
]
Key = Annotated[
    str | None, typer.Option(envvar="COHORTCAST_API_KEY", help="The API key for --url.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
TablesOnly = Annotated[
    bool, typer.Option("--tables-only", help="Leave out the workbook, the plots and the report.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, for a pipeline.")]

_EXIT_CODES = {JobError: 1, InputError: 2, ServiceError: 3}


def print_json(document: object) -> None:
    typer.echo(json.dumps(document, indent=2))


def stop_for(error: CohortcastError) -> NoReturn:
    from cohortcast.cli.terminal import plain

    give_up("\n".join(map(plain, error.lines())), _EXIT_CODES[type(error)])


@contextmanager
def connected(url: str, key: str | None, as_json: bool) -> Iterator["Client"]:
    """A client of the service at `url`."""
    from cohortcast import Client

    with _ending_plainly(as_json), Client(url, key) as client:
        yield client


@contextmanager
def runner(
    url: str | None, key: str | None, as_json: bool, *, private_service: bool = False
) -> Iterator["Client | LocalClient"]:
    """What runs scenarios: the service at `url`, one started for the command, or this process."""
    if url is not None:
        with connected(url, key, as_json) as client:
            yield client
    elif private_service:
        from cohortcast import Client

        with _ending_plainly(as_json), _private_service() as own, Client(own, "") as client:
            yield client
    else:
        with _ending_plainly(as_json), closing(_local_client()) as local:
            yield local


@contextmanager
def _ending_plainly(as_json: bool) -> Iterator[None]:
    """An error ends the command with its message and exit code, and SIGTERM is taken as Ctrl-C."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except CohortcastError as error:
        if as_json:
            print_json({"error": error.problem})
        stop_for(error)
    finally:
        signal.signal(signal.SIGTERM, before)


def _local_client() -> "LocalClient":
    os.environ.update(ONE_THREAD)  # before NumPy loads, so that it computes as a worker does

    from cohortcast.local.client import LocalClient
    from model_core.limits import Limits

    if not any(name.upper().startswith("COHORTCAST_") for name in os.environ):
        return LocalClient(Limits())  # and the library that reads settings need not load
    settings = read_settings(database_url=None, broker_url=None, log_level="error")
    return LocalClient(settings, settings.shard_runs)


@contextmanager
def _private_service() -> Iterator[str]:
    require_posix()
    import tempfile

    from cohortcast.supervisor.parts import everything

    with tempfile.TemporaryDirectory(prefix="cohortcast-") as data, plain_errors():
        settings = read_settings(Path(data), database_url=None, broker_url=None, log_level="error")
        with everything(settings, "127.0.0.1", 0, default_workers(), spare_checkers=0) as service:
            service.await_worker()
            yield service.url


def require_posix() -> None:
    """Call it before the supervisor is imported, whose libraries may need POSIX too."""
    if not hasattr(signal, "SIGUSR2"):
        give_up(
            "Workers need POSIX signals, which this system lacks. Run the service on Linux, such "
            "as in WSL or Docker. `cohortcast run` needs no service."
        )


def give_up(message: str, exit_code: int = 1) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(exit_code)


def read_settings(data: Path | None = None, **given: Any) -> "Settings":
    from pydantic import ValidationError

    from service import logs
    from service.settings import PREFIX, Settings

    try:
        settings = Settings(**given | {"data": data} if data else given)
    except ValidationError as error:
        lines = [f"{PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors()]
        give_up("\n".join(lines), 2)
    logs.configure(settings.log_level)
    return settings


@contextmanager
def plain_errors() -> Iterator[None]:
    from cohortcast.supervisor.parts import StartError
    from service.jobs.database import UNAVAILABLE, reason
    from service.jobs.keys import KeyNameError
    from service.jobs.migrate import SchemaError

    try:
        yield
    except (StartError, SchemaError, KeyNameError) as error:
        give_up(str(error))
    except UNAVAILABLE as error:
        give_up(f"Cannot use the database: {reason(error)}")


@contextmanager
def backend_of(data: Path | None, *, migrating: bool = False) -> Iterator["Backend"]:
    """As for `serve`, the embedded database is made and migrated whenever it is used."""
    from service.jobs.backend import Backend
    from service.jobs.migrate import migrate, require_current

    settings = read_settings(data)
    if not settings.database_url:
        settings.data.mkdir(parents=True, exist_ok=True)
    with plain_errors(), closing(Backend(settings)) as backend:
        if migrating or not settings.database_url:
            migrate(backend.database)
        require_current(backend.database)
        yield backend
