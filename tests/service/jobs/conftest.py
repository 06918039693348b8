import pytest

from service.jobs.database import Database
from service.settings import sqlite_url


@pytest.fixture
def empty_database(tmp_path):
    database = Database(sqlite_url(tmp_path / "jobs.db"))
    yield database
    database.close()
