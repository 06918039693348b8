"""Behind a real nginx, under a path prefix."""

import contextlib
import re
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from cohortcast import Client, CohortcastError
from harness.proxies import PREFIX, Nginx
from harness.scenarios import alive_or_dead, uncertain
from harness.servers import OwnPostgres, OwnRedis, program
from harness.services import Api, Deployment, eventually

pytestmark = pytest.mark.slow

LARGE, ROWS = uncertain(200_000), 400_000  # of `draws`, in several chunks


@pytest.fixture(scope="module")
def postgres():
    with OwnPostgres() as server:
        yield server


@pytest.fixture(scope="module")
def behind(postgres, tmp_path_factory):
    with OwnRedis() as broker:
        settings = {"database_url": postgres.url, "broker_url": broker.url, "root_path": PREFIX}
        with Deployment(tmp_path_factory.mktemp("behind"), 1, checkers=1, **settings) as service:
            yield service


@pytest.fixture(scope="module", params=["bare", "documented"])
def proxy(request, behind):
    with Nginx(behind.url, bare=request.param == "bare") as nginx:
        yield nginx


def links_in(document):
    return re.findall(r'"(/[^"]*)"', document)


def test_every_link_stays_under_the_prefix_and_leads_somewhere(proxy):
    with Api(proxy.origin, headers={"Prefer": "wait=80"}) as api:
        job = api.post(f"{PREFIX}/v1/jobs", json=alive_or_dead())
        batch = api.post(f"{PREFIX}/v1/batches", json={"scenarios": [alive_or_dead()]})
        pages = [job, batch, api.get(job.json()["links"]["results"])]
        pages += [api.get(f"{PREFIX}/{path}") for path in ("", "docs", "v1/jobs?limit=1")]
        pages += [api.get(f"{PREFIX}/v1/presets"), api.post(batch.json()["links"]["cancel"])]
        links = {link for page in pages for link in links_in(page.text.replace("'", '"'))}
        links |= {page.headers["location"] for page in (job, batch, api.get(f"{PREFIX}/v1/jobs/"))}
        assert {f"{PREFIX}/openapi.json", f"{PREFIX}/static/home.js"} < links
        for link in links - {"/docs/oauth2-redirect"}:  # for a kind of sign-in that is not offered
            assert link.startswith(f"{PREFIX}/")
            if not link.endswith(("/cancel", ".png", ".svg", "/report")):
                assert api.head(link).status_code == 200, link
        assert api.read(f"{PREFIX}/openapi.json")["servers"] == [{"url": PREFIX}]


def test_the_client_works_through_it(proxy, tmp_path):
    with Client(proxy.url, key="") as client:
        batch = client.submit_batch([alive_or_dead()] * 2).wait()
        assert len(batch.download(tmp_path, tables_only=True)) == 3
        assert len(batch.rows("outcomes")) == 4
        batch.delete()


def test_the_documented_set_up_takes_large_bodies_and_the_home_pages_requests(behind):
    with Nginx(behind.url) as nginx, Api(nginx.url, headers={"Origin": nginx.origin}) as api:
        body = b"preset: adherence-counselling" + b" " * 2**21
        assert api.post("/v1/validate", content=body).status_code == 200


def curl(url, *options):
    """The number of rows, or None for an error."""
    command = [program("curl"), "--silent", "--fail", "--noproxy", "*", *options, url]
    done = subprocess.run(command, capture_output=True)
    return None if done.returncode else done.stdout.count(b"\n") - 1


def download(url, job, folder):
    with contextlib.suppress(CohortcastError), Client(url, key="", retry_seconds=0) as client:
        client.job(job["id"]).download(folder, tables_only=True)
    saved = folder / "draws.csv"
    return saved.read_bytes().count(b"\n") - 1 if saved.exists() else None


@pytest.mark.parametrize("mishap", ["deletion", "database restart"])
def test_a_table_is_whole_or_an_error_whatever_happens_meanwhile(
    behind, postgres, proxy, tmp_path, mishap
):
    def begun():
        return behind.api.metrics().get(("cohortcast_request_wait_seconds_count", "table"), 0)

    job = behind.api.finish(LARGE)
    url, before = f"{proxy.url}/v1/jobs/{job['id']}/results/draws.csv", begun()
    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(curl, url), pool.submit(curl, url, "--http1.0")]
        readers.append(pool.submit(download, proxy.url, job, tmp_path))
        eventually(lambda: begun() > before)
        if mishap == "deletion":
            behind.api.delete(job["links"]["self"]).raise_for_status()
        else:
            postgres.crash()
            eventually(lambda: any(reader.done() for reader in readers))
            postgres.start()
    assert {reader.result() for reader in readers} <= {None, ROWS}
    eventually(behind.api.is_ready)
    if mishap != "deletion":
        assert curl(url, "--http1.0") == ROWS


@contextlib.contextmanager
def breaking_off(upstream, after):
    """Passes requests on, and closes in good order after so many bytes of each answer."""
    address = httpx.URL(upstream)

    def serve():
        with contextlib.suppress(OSError):
            while True:
                client = listener.accept()[0]
                with client, socket.create_connection((address.host, address.port)) as server:
                    server.sendall(client.recv(2**16))
                    client.sendall(server.makefile("rb").read(after))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        listener.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize("bare", [True, False])
def test_an_answer_that_breaks_off_on_its_way_is_an_error(behind, bare):
    job = behind.api.finish(uncertain(5000))
    with breaking_off(behind.url, 50_000) as upstream, Nginx(upstream, bare) as nginx:
        url = f"{nginx.url}/v1/jobs/{job['id']}/results/draws.csv"
        assert (curl(url), curl(url, "--http1.0")) == (None, None)
        assert curl(f"{url}?limit=9", "--http1.0") == 9
        with pytest.raises(httpx.RemoteProtocolError):
            httpx.get(url, trust_env=False)
