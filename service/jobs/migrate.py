"""Brings a database's schema up to date."""

from functools import cache
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from service.jobs.database import Database, take_turn

_MIGRATION = -1  # a subject for `take_turn` that no owner has
_PACKAGE = Path(__file__).parents[1]
# A wheel carries the migrations within this package. A checkout has them at its top.
_FOLDER = next(p for p in (_PACKAGE / "_migrations", _PACKAGE.parent / "migrations") if p.is_dir())


class SchemaError(RuntimeError):
    pass


@cache
def revisions() -> list[str]:
    """Oldest first."""
    return [script.revision for script in ScriptDirectory(_FOLDER).walk_revisions()][::-1]


def migrate(database: Database, to: str = "head") -> None:
    """All of it happens, or none."""
    config = Config()
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    with database.writing() as connection, database.unhurried(connection):
        if not database.file:  # another process's migration may be long
            connection.exec_driver_sql("SET LOCAL lock_timeout = '10min'")
        take_turn(connection, _MIGRATION)
        _known_revision(connection)
        config.attributes["connection"] = connection
        command.upgrade(config, to)


def require_current(database: Database) -> None:
    with database.reading() as connection:
        current = _known_revision(connection)
    if current != revisions()[-1]:
        state = f"is at the older schema {current}" if current else "has no schema yet"
        raise SchemaError(
            f"The database {state}, and this Cohortcast needs {revisions()[-1]}. "
            "Run `cohortcast migrate`."
        )


def _known_revision(connection: sa.Connection) -> str | None:
    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in revisions():
        raise SchemaError(
            f"The database is at schema {current}, which is newer than this Cohortcast knows. "
            "Upgrade Cohortcast."
        )
    return current
