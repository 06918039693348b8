"""What each release stored opens whole in this one."""

import contextlib
import gzip
import json
import re
from dataclasses import dataclass

import psycopg
import pytest

from harness.servers import local_servers
from harness.services import Api, Deployment, Service
from model_core.table import stack
from service.jobs.database import Database
from service.jobs.results import StoredTables
from tests.release.baseline import departures
from tests.release.store import FOLDER, digest

SETTINGS = {"workers": 1, "checkers": 1}
BEGINNINGS = {
    "html": b"<!doctype html>",
    "xlsx": b"PK",
    "png": b"\x89PNG",
}


@dataclass
class Upgraded:
    service: object
    record: dict

    @property
    def documents(self):
        return {k: v for k, v in self.record["answers"].items() if isinstance(v, dict)}


def unpacked(path):
    return gzip.decompress(path.with_name(f"{path.name}.gz").read_bytes())


@pytest.fixture(scope="module", params=sorted(path.name for path in FOLDER.iterdir()))
def upgraded(request, backend, tmp_path_factory):
    """A service of today on a release's database, which it has migrated."""
    release, data = FOLDER / request.param, tmp_path_factory.mktemp("upgraded")
    with contextlib.ExitStack() as opened:
        if backend == "embedded":
            (data / "cohortcast.db").write_bytes(unpacked(release / "cohortcast.db"))
            service = opened.enter_context(Service(data, **SETTINGS))
        else:
            urls = opened.enter_context(local_servers())
            dump = unpacked(release / "postgresql.sql").decode()
            with psycopg.connect(urls["database_url"]) as connection:
                connection.execute(re.sub(r"(?m)^\\(un)?restrict .*", "", dump))  # psql's own
            service = opened.enter_context(Deployment(data, **urls, **SETTINGS))
        record = json.loads(unpacked(release / f"{backend}.json"))
        service.api.headers["Authorization"] = f"Bearer {record['key']}"
        yield Upgraded(service, record)


def as_far_as(then, now):
    """Today's answer, without the fields that have been added since."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: as_far_as(then[key], now[key]) for key in then.keys() & now.keys()}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(as_far_as, then, now))
    return now


def test_every_job_and_table_is_as_it_was(upgraded):
    api = upgraded.service.api
    for path, then in upgraded.record["answers"].items():
        answer = api.get(path).raise_for_status()
        now = as_far_as(then, answer.json()) if isinstance(then, dict) else digest(answer.content)
        assert now == then, path
    jobs = [found for found in upgraded.documents.values() if "analysis" in found]
    assert {job["analysis"] for job in jobs if job["status"] == "succeeded"} >= {
        *("projection", "psa", "sensitivity", "grid", "solve", "allocation", "calibration")
    }
    assert {job["id"] for job in jobs} < {job["id"] for job in api.read("/v1/jobs")["items"]}


def test_the_outcomes_can_still_be_queried(upgraded):
    query = "SELECT job_id, strategy, outcome, value FROM outcomes"
    assert set(map(tuple, upgraded.service.sql(query))) >= {
        (found["id"], row["strategy"], row["outcome"], row["value"])
        for found in upgraded.documents.values()
        for row in found.get("outcomes", [])
    }


def test_every_job_gets_its_report_workbook_and_pictures(upgraded):
    for results in (found for found in upgraded.documents.values() if "report" in found):
        files = [("html", results["report"]), ("xlsx", results["workbook"])]
        # The report holds each picture as SVG.
        files += [("png", plot["png"]) for plot in results["plots"].values()]
        for kind, link in files:
            content = upgraded.service.api.get(link).raise_for_status().content
            assert content.startswith(BEGINNINGS[kind]), link
            if kind == "html":
                assert content.count(b"<figure>") >= len(results["plots"])


def test_keys_and_idempotency_keys_hold(upgraded):
    service, record = upgraded.service, upgraded.record
    for headers in ({}, {"Authorization": f"Bearer {record['revoked_key']}"}):
        with Api(service.url, headers=headers) as stranger:
            assert stranger.get("/v1/jobs").status_code == 401
    sent = record["idempotent"]
    again = service.api.submit(sent["scenario"], **{"Idempotency-Key": sent["key"]})
    assert again["id"] == sent["id"]
    assert service.api.finish(sent["scenario"])["id"] != sent["id"]


def test_the_job_in_mid_run_is_finished(upgraded):
    service, unfinished = upgraded.service, upgraded.record["unfinished"]
    job = service.api.ended(service.api.read(f"/v1/jobs/{unfinished['id']}"))
    assert job["status"] == "succeeded", job
    with contextlib.closing(Database(service.database_url)) as database:
        stored = StoredTables(database, job["id"])
        tables = {name: stack(list(stored.read(name))) for name in stored.listing()}
    assert list(departures(tables, unfinished["figures"])) == []
    assert tables["draws"]["draw"].tolist() == list(range(1, job["progress"]["total"] + 1))
