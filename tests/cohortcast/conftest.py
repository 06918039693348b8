import pytest

from cohortcast import Client
from tests.support.commands import command_on


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cohortcast(embedded):
    return command_on(embedded)


@pytest.fixture(scope="module")
def client(embedded):
    with Client(embedded.url, key="") as connected:
        yield connected
