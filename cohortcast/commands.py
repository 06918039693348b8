"""What the commands share: their settings, and errors told without a traceback."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

if TYPE_CHECKING:
    from service.jobs.backend import Backend
    from service.settings import Settings

Data = Annotated[
    Path | None,
    typer.Option(help="The folder of the embedded database.", show_default="cohortcast-data"),
]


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
