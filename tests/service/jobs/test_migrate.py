import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from service.jobs.migrate import SchemaError, migrate
from service.jobs.schema import metadata


def test_the_migrations_give_the_schema_that_the_code_expects(empty_database):
    migrate(empty_database)
    migrate(empty_database)
    with empty_database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_newer_database_is_refused(empty_database):
    migrate(empty_database)
    with empty_database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SchemaError, match="Upgrade Cohortcast"):
        migrate(empty_database)
