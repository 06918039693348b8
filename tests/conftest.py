import contextlib
import os
import signal

import hypothesis
import pytest

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads spin, and take a core from the other tests
pytest.register_assert_rewrite("harness", "tests.support")

from harness.servers import local_servers  # noqa: E402
from harness.services import Deployment, Service  # noqa: E402

BACKENDS = ["embedded", "deployed"]

# The same examples in every run, however slow the machine.
hypothesis.settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("repeatable")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"embedded", "deployed", "service", "backend"} & set(item.fixturenames):
            item.add_marker("service")


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A background command starts with SIGINT ignored, which its children would inherit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    """Its folder's name needs quoting in a URL."""
    with Service(tmp_path_factory.mktemp("data") / "a b;c?d%20é") as running:
        yield running


@pytest.fixture(scope="session")
def deployed(tmp_path_factory):
    with local_servers() as urls, Deployment(tmp_path_factory.mktemp("logs"), **urls) as running:
        yield running


@pytest.fixture(scope="module", params=BACKENDS)
def service(request):
    """Shared by the tests that do it no harm."""
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def api(service):
    return service.api


@pytest.fixture(scope="module", params=BACKENDS)
def backend(request):
    return request.param


@pytest.fixture(scope="module")
def launch(backend, tmp_path_factory):
    """Starts a service of the test's own, for the length of a `with`."""

    @contextlib.contextmanager
    def start(**options):
        folder, options = tmp_path_factory.mktemp(backend), {"checkers": 1} | options
        with contextlib.ExitStack() as stack:
            if backend == "embedded":
                yield stack.enter_context(Service(folder, **options))
            else:
                urls = stack.enter_context(local_servers())
                yield stack.enter_context(Deployment(folder, **urls, **options))

    return start
