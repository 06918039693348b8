import contextlib

import pytest

from harness.servers import local_database
from service.jobs.database import Database
from service.settings import sqlite_url


@pytest.fixture
def empty_database(backend, tmp_path):
    embedded = contextlib.nullcontext(sqlite_url(tmp_path / "jobs.db"))
    with (
        embedded if backend == "embedded" else local_database() as url,
        contextlib.closing(Database(url)) as database,
    ):
        yield database
