import contextlib

import pytest

from harness.servers import local_database
from service.jobs import ledger, load, presence
from service.jobs.database import Database
from service.settings import sqlite_url
from tests.support.bench import Bench


@pytest.fixture
def empty_database(backend, tmp_path):
    embedded = contextlib.nullcontext(sqlite_url(tmp_path / "jobs.db"))
    with (
        embedded if backend == "embedded" else local_database() as url,
        contextlib.closing(Database(url)) as database,
    ):
        yield database


@pytest.fixture
def bench(empty_database, monkeypatch):
    made = Bench(empty_database)
    for module in (ledger, load, presence):
        monkeypatch.setattr(module, "now", made.now)
    made.id = made.submit()
    return made
