"""What the commands share: their options and settings, and errors told without a traceback."""

import json
import signal
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from cohortcast import CohortcastError, InputError, JobError, ServiceError

if TYPE_CHECKING:
    from cohortcast import Client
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
    from cohortcast.terminal import plain

    give_up("\n".join(map(plain, error.lines())), _EXIT_CODES[type(error)])


@contextmanager
def connected(
    url: str | None, key: str | None, as_json: bool, *, computing: bool = False
) -> Iterator["Client"]:
    """A client of the service at `url`, or else of one that lasts as long as the command."""
    from cohortcast import Client

    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ExitStack() as stack:
            stack.callback(signal.signal, signal.SIGTERM, before)
            if url is None:
                url, key = stack.enter_context(_private_service(computing)), ""
            yield stack.enter_context(Client(url, key))
    except CohortcastError as error:
        if as_json:
            print_json({"error": error.problem})
        stop_for(error)


@contextmanager
def _private_service(computing: bool) -> Iterator[str]:
    import tempfile

    from cohortcast import supervisor

    with tempfile.TemporaryDirectory(prefix="cohortcast-") as data:
        settings = read_settings(Path(data), database_url=None, broker_url=None, log_level="error")
        workers = supervisor.default_workers() if computing else 0
        with supervisor.everything(settings, "127.0.0.1", 0, workers, spare_checkers=0) as service:
            yield service.url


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
    from cohortcast.supervisor import StartError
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
