import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.services import Service  # noqa: E402


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """Shared by the tests that do it no harm. Its folder's name needs quoting in a URL."""
    with Service(tmp_path_factory.mktemp("data") / "a b;c?d%20é") as running:
        yield running


@pytest.fixture(scope="session")
def api(service):
    return service.api
