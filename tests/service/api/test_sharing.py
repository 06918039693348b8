"""One key's flood of jobs, checks, workbooks or results leaves another key its share."""

import contextlib
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from harness.scenarios import alive_or_dead, showing, slow, uncertain
from harness.services import Api, Service, eventually, is_alive, kill_all, problem, suspended

pytestmark = pytest.mark.slow

PLACES, LARGEST_BODY = 8, 2**25
# Its base case takes hours.
ENDLESS_CHECK = showing(" + ".join(f"exp(-{n} * state_cycle * time)" for n in range(60)), 40_000)
_NAMES = map(str, count())


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    settings = {"checkers": 2, "renderers": 1, "max_waiting_requests": PLACES}
    limits = {"max_check_seconds": 600, "max_base_case_operations": 10**13}
    folder = tmp_path_factory.mktemp("shared")
    with Service(folder, workers=1, max_stored_bytes=6 * 10**6, **settings, **limits) as service:
        yield service


@pytest.fixture
def ann(shared):
    return shared.holder(next(_NAMES))


@pytest.fixture
def bob(shared):
    return shared.holder(next(_NAMES))


@contextlib.contextmanager
def sent(api, times, method, path, body=b""):
    """Requests whose client hangs up at the end of the `with`."""
    head = (
        f"{method} {path} HTTP/1.1\r\nHost: {api.base_url.host}\r\nContent-Length: {len(body)}\r\n"
        f"Authorization: {api.headers['authorization']}\r\n\r\n"
    )
    with contextlib.ExitStack() as opened:
        for _ in range(times):
            address = api.base_url.host, api.base_url.port
            opened.enter_context(socket.create_connection(address)).sendall(head.encode() + body)
        yield


def waiting(service, work):
    return service.api.metrics().get(("cohortcast_waiting_requests", work), 0)


def assert_turned_away(response):
    assert "max_waiting_requests" in problem(response, 429)["detail"]
    assert response.headers["retry-after"] == "2"


def test_endless_checks_hold_up_no_other_key_take_no_memory_and_end_with_their_client(
    shared, ann, bob
):
    body = json.dumps(ENDLESS_CHECK).encode()
    with sent(ann, 2, "POST", "/v1/jobs", body):
        (background,) = eventually(
            lambda: [c for c in shared.children if c.nice() > shared.process.nice()]
        )
        before = shared.process.memory_info().rss
        with sent(ann, PLACES - 2, "POST", "/v1/jobs", body.ljust(LARGEST_BODY)):
            eventually(lambda: waiting(shared, "check") == PLACES - 2)
            assert shared.process.memory_info().rss - before < LARGEST_BODY
            assert_turned_away(ann.post("/v1/validate", json=alive_or_dead()))
            bob.finish(alive_or_dead())
        eventually(lambda: waiting(shared, "check") == 0)
    eventually(lambda: not is_alive(background))
    job = ann.finish(alive_or_dead())
    assert ann.read("/v1/jobs")["items"] == [job]


@pytest.mark.parametrize(
    ("work", "tail", "at_once"), [("render", ".xlsx", 1), ("table", "/draws", 2)]
)
def test_large_files_hold_up_no_other_key_and_are_dropped_with_their_client(
    shared, ann, bob, work, tail, at_once
):
    def begun():
        return shared.api.metrics()["cohortcast_request_wait_seconds_count", work]

    large, small = (
        api.finish(uncertain(draws))["links"]["results"] + tail
        for api, draws in ((ann, 100_000), (bob, 2000))
    )
    bob.get(small).raise_for_status()
    before = begun()
    with sent(ann, PLACES, "GET", large):
        eventually(lambda: waiting(shared, work) >= PLACES - at_once - 2)
        bob.get(small).raise_for_status()
        assert waiting(shared, work)
    eventually(lambda: waiting(shared, work) == 0)
    assert begun() - before <= PLACES


def test_a_check_is_made_again_if_its_process_is_killed_and_then_gets_503(shared, ann):
    def kill_once_begun(pool, scenario):
        name = "cohortcast_request_wait_seconds_count", "check"
        before = shared.api.metrics()[name]
        with suspended(children := shared.children):
            answer = pool.submit(ann.post, "/v1/validate", json=scenario)
            eventually(lambda: shared.api.metrics()[name] > before)
            kill_all(children)
        return answer

    ann.finish(alive_or_dead())
    with ThreadPoolExecutor() as pool:
        assert kill_once_begun(pool, alive_or_dead()).result().status_code == 200
        answer = kill_once_begun(pool, ENDLESS_CHECK)
        eventually(lambda: kill_all(shared.children) or answer.done())
    assert "died" in problem(answer.result(), 503)["detail"]
    assert answer.result().headers["retry-after"] == "2"


def test_a_backlog_of_jobs_holds_up_no_other_key(ann, bob):
    backlog = [ann.submit(slow(100_000)) for _ in range(10)]
    bob.finish(uncertain(10))
    assert [ann.look(job)["status"] for job in backlog[1:]] == ["queued"] * 9
    for job in backlog:
        ann.delete(job["links"]["self"])


def test_a_key_stores_no_more_than_its_limit(shared, ann, bob):
    first = ann.finish(uncertain(100_000))
    error = ann.ended(ann.submit(uncertain(100_000)))["error"]
    assert (error["type"], error["status"]) == ("urn:cohortcast:storage-full", 507)
    refusal = ann.post("/v1/jobs", json=alive_or_dead(description="x" * 3 * 10**6))
    assert "max_stored_bytes" in problem(refusal, 507)["detail"]
    bob.finish(uncertain(100_000))
    ann.delete(first["links"]["self"])
    ann.finish(uncertain(100_000))


def test_a_revoked_key_is_replaced_with_its_jobs(shared):
    job = shared.holder("leaked").finish(alive_or_dead())
    shared.command("keys", "revoke", "leaked")
    key = shared.command("keys", "replace", "leaked").stdout.strip()
    assert Api(shared.url, headers={"Authorization": f"Bearer {key}"}).look(job) == job
    assert "No key is named" in shared.command("keys", "replace", "nobody").stderr
