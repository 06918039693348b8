"""Fills a database as a release's users would, and saves it with the answers that it gave.

`python -m tests.release.store COMMIT` writes stored/COMMIT/. Run it once, in a checkout of a
release that has changed the storage format. What it wrote is never changed.
"""

import contextlib
import gzip
import hashlib
import json
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import model_core
from harness.calibrations import fitting, seen, uniform
from harness.scenarios import (
    alive_or_dead,
    drug_trial,
    example,
    grid,
    psa,
    sensitivity,
    slow,
    solve,
)
from harness.servers import local_servers, program
from harness.services import Deployment, Service, eventually
from tests.release.baseline import figures_of

FOLDER = Path(__file__).with_name("stored")

_TABLE = {"t": {"csv": "Année;Prix\n0;1 200,5\n", "origin": "prices.csv"}}
_FINISHED = {
    "projection": drug_trial({"type": "projection"}, care="lookup(t, 0)") | {"tables": _TABLE},
    "psa": example("further-research")
    | {"analysis": example("further-research")["analysis"] | {"draws": 200}},
    "sensitivity": drug_trial(
        sensitivity({"risk": [0.1, 0.3], "drug:price": [0, 2000]}, wtp=[0, 5000])
    ),
    "grid": drug_trial(grid({"risk": [0.1, 0.2, 0.3], "care": [50, 150]})),
    "solve": drug_trial(
        solve("drug:price", [-100, 100], break_even={"strategy": "drug", "wtp": 0})
    ),
    "allocation": example("screening-allocation"),
    "calibration": fitting("p", {"p": uniform(0, 9)}, [seen(2, 0.1)], draws=200),
    "health_workforce": {"preset": "health-workforce-ssa", "strategies": [{"name": "base"}]},
    "workplace": {"preset": "workplace-mining", "structure": {"years": 1}},
    "select_population": {
        "preset": "select-company-a",
        "structure": {"years": 1},
        "strategies": [{"name": "base"}],
    },
    "self_testing": {
        "preset": "self-testing-1m",
        "structure": {"start_year": 2019, "end_year": 2021},
        "strategies": [{"name": "base"}],
    },
}
_FAILING = alive_or_dead("risk", parameters={"risk": uniform(0, 1.2)}, analysis=psa(99))
_UNFINISHED = slow(3000)


def digest(content):
    return hashlib.sha256(content).hexdigest()


def answers(api, path):
    """Of a job or a batch: its document, and a hash of each of its tables and of its scenario."""
    found = {path: api.read(path)}
    if found[path]["status"] != "succeeded":
        return found
    if "jobs" in found[path]:
        links = [f"{path}/results/outcomes.csv"]
    else:
        results = found[f"{path}/results"] = api.read(f"{path}/results")
        links = [f"{path}/scenario", *(table["csv"] for table in results["tables"].values())]
    return found | {link: digest(api.get(link).raise_for_status().content) for link in links}


def fill(service):
    """Leaves the service killed, with one job's first shard stored and its second under way."""
    api = service.api
    revoked, key = (
        service.command("keys", "create", name).stdout.strip() for name in ("old", "analyst")
    )
    service.command("keys", "revoke", "old").check_returncode()
    api.headers["Authorization"] = f"Bearer {key}"
    ended = [api.finish(scenario | {"name": name}) for name, scenario in _FINISHED.items()]
    batch = api.submit_batch([alive_or_dead(risk, name=f"£{risk}") for risk in (0.1, 0.2)])
    ended += [api.ended(batch), *batch["jobs"], api.ended(api.submit(_FAILING))]
    ended.append(api.post(api.submit(slow(100_000))["links"]["cancel"]).json())
    once = {"scenario": alive_or_dead(), "key": "sent-once"}
    ended.append(api.ended(api.submit(once["scenario"], **{"Idempotency-Key": once["key"]})))
    record = {
        "key": key,
        "revoked_key": revoked,
        "idempotent": once | {"id": ended[-1]["id"]},
        "answers": {k: v for work in ended for k, v in answers(api, work["links"]["self"]).items()},
    }
    job = api.submit(_UNFINISHED)
    second_shard = "SELECT 1 FROM tasks WHERE job_id = :id AND position = 1 AND state = 'running'"
    eventually(lambda: service.sql(second_shard, id=job["id"]))
    service.kill()
    assert service.sql(second_shard, id=job["id"])
    return record | {
        "unfinished": {"id": job["id"], "figures": figures_of(model_core.run(_UNFINISHED).tables)}
    }


def _embedded(scratch):
    with Service(scratch, workers=1, shard_runs=1000) as service:
        record = fill(service)
    with contextlib.closing(sqlite3.connect(scratch / "cohortcast.db")) as database:
        database.execute("VACUUM")  # on closing, the log is folded into the file
    return "cohortcast.db", (scratch / "cohortcast.db").read_bytes(), record


def _deployed(scratch):
    with (
        local_servers() as urls,
        Deployment(scratch, workers=1, shard_runs=1000, **urls) as service,
    ):
        record = fill(service)
        dump = [
            program("pg_dump"),
            "--inserts",
            "--no-owner",
            "--no-privileges",
            urls["database_url"],
        ]
        return "postgresql.sql", subprocess.check_output(dump), record


if __name__ == "__main__":
    (folder := FOLDER / sys.argv[1]).mkdir(parents=True)
    for backend, write in {"embedded": _embedded, "deployed": _deployed}.items():
        with tempfile.TemporaryDirectory() as scratch:
            name, content, record = write(Path(scratch))
        (folder / f"{name}.gz").write_bytes(gzip.compress(content))
        (folder / f"{backend}.json.gz").write_bytes(gzip.compress(json.dumps(record).encode()))
