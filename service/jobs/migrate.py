"""Brings a database's schema up to date."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from service.jobs.database import Database

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the migrations within this package. A checkout has them at its top.
_FOLDER = next(p for p in (_PACKAGE / "_migrations", _PACKAGE.parent / "migrations") if p.is_dir())


class SchemaError(RuntimeError):
    pass


def revisions() -> list[str]:
    """Oldest first."""
    return [script.revision for script in ScriptDirectory(_FOLDER).walk_revisions()][::-1]


def migrate(database: Database, to: str = "head") -> None:
    """All of it happens, or none."""
    config = Config()
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    with database.writing() as connection:
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in revisions():
            raise SchemaError(
                f"The database is at schema {current}, which is newer than this Cohortcast knows. "
                "Upgrade Cohortcast."
            )
        config.attributes["connection"] = connection
        command.upgrade(config, to)
