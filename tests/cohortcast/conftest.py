import pytest

from cohortcast import Client
from tests.support.commands import command_on


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["alone", pytest.param("served", marks=pytest.mark.service)])
def cohortcast(request):
    """The command in its own process, and again with --url: the two must behave alike."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def alone():
    return command_on(None)


@pytest.fixture
def served(embedded):
    return command_on(embedded)


@pytest.fixture(scope="module")
def client(embedded):
    with Client(embedded.url, key="") as connected:
        yield connected
