"""The client against a service that falters, played by a proxy in front of the real one."""

import threading
import time
from contextlib import contextmanager
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from cohortcast import Client, ServiceError
from cohortcast.client import connection
from harness.scenarios import alive_or_dead


@pytest.fixture
def pauses(monkeypatch):
    """The client's pauses, which pass on a clock of their own."""
    taken = []
    clock = SimpleNamespace(sleep=taken.append, monotonic=lambda: 1 + sum(taken), time=time.time)
    monkeypatch.setattr(connection, "time", clock)
    return taken


@contextmanager
def faltering(api, mishaps):
    """Each request takes the next mishap: "cut" breaks the answer off, or (status, headers)."""

    class Proxy(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            mishap = mishaps.pop(0) if mishaps else None
            if isinstance(mishap, tuple):
                status, headers, content = *mishap, b""
            else:
                given = {k: v for k, v in self.headers.items() if k != "Host"}
                answer = api.request(self.command, self.path, content=body, headers=given)
                status, content = answer.status_code, answer.content
                headers = {"Content-Type": answer.headers["Content-Type"]}
            self.send_response_only(status)
            for name, value in (headers | {"Content-Length": len(content)}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content[:20] if mishap == "cut" else content)

        do_GET = do_POST = forward  # noqa: N815

    with HTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            with Client(f"http://127.0.0.1:{server.server_port}", key="") as client:
                yield client
        finally:
            server.shutdown()


def test_a_lost_answer_makes_no_second_job(embedded, pauses):
    with faltering(embedded.api, ["cut", (502, {}), "cut"]) as client:
        job = client.submit(alive_or_dead(name="sent four times"))
    newest = embedded.api.read("/v1/jobs", limit=4)["items"]
    assert [found["id"] for found in newest if found["name"] == job.name] == [job.id]
    assert len(pauses) == 3


def test_a_download_that_breaks_off_starts_again(embedded, pauses):
    mishaps = []
    with faltering(embedded.api, mishaps) as client:
        job = client.submit(alive_or_dead()).wait()
        mishaps += [None, "cut"]
        first, *_ = job.download(".", tables_only=True)
    assert first.read_bytes() == embedded.api.get(f"/v1/jobs/{job.id}/results/{first}").content
    assert (len(pauses), list(Path().glob("*.partial"))) == (1, [])


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(embedded, pauses, as_date):
    after = formatdate(time.time() + 30, usegmt=True) if as_date else "30"
    with faltering(embedded.api, [(429, {"Retry-After": after})]) as client:
        assert client.presets()
    assert pauses == [pytest.approx(30, abs=5 if as_date else 0.3)]
    assert as_date or pauses[0] >= 30


@pytest.mark.parametrize(
    ("mishap", "waited"),
    [
        ((503, {}), True),
        ((503, {"Retry-After": "600"}), False),
        ((500, {}), False),
        ((200, {}), False),
    ],
)
def test_it_gives_up_where_waiting_cannot_help(embedded, pauses, mishap, waited):
    with faltering(embedded.api, [mishap] * 99) as client, pytest.raises(ServiceError):
        client.presets()
    assert 50 <= sum(pauses) <= 60 if waited else not pauses
