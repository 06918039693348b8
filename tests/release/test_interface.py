"""Nothing that a released program can rely on has gone."""

import subprocess

import pytest

from cohortcast import Client, InputError
from harness.calibrations import uniform
from harness.scenarios import alive_or_dead, psa
from harness.services import COMMAND, environment
from model_core import ScenarioError, Table
from tests.release import interface
from tests.support.commands import saved


def test_every_released_route_field_flag_and_name_is_still_there():
    assert sorted(interface.released() - interface.current()) == []


def test_the_released_attributes_are_still_there(embedded):
    """Those that only an instance has."""
    with Client(embedded.url, key="") as client:
        batch = client.submit_batch([alive_or_dead()])
    for found, names in (
        (batch, {"id", "data"}),
        (batch.jobs[0], {"id", "data", "name"}),
        (InputError.of("title", "detail"), {"problem"}),
        (ScenarioError([]), {"faults"}),
        (Table({}), {"data"}),
    ):
        assert names <= set(dir(found))


def test_the_released_metrics_are_still_there(embedded):
    lines = embedded.api.get("/metrics").text.splitlines()
    assert {line.split()[2] for line in lines if line.startswith("# TYPE")} >= {
        "cohortcast_job_duration_seconds",
        "cohortcast_oldest_queued_seconds",
        "cohortcast_queue_depth",
        "cohortcast_retries_total",
        "cohortcast_running_jobs",
        "cohortcast_workers",
    }


@pytest.mark.parametrize(
    ("scenario", "options", "code"),
    [
        (alive_or_dead(), [], 0),
        (alive_or_dead("risk", parameters={"risk": uniform(0, 1.2)}, analysis=psa(99)), [], 1),
        (alive_or_dead(1.5), [], 2),
        (alive_or_dead(), ["--no-such-flag"], 2),
        (alive_or_dead(), ["--url=nowhere"], 3),
    ],
    ids=["done", "failed", "refused", "mistyped", "no-service"],
)
def test_the_exit_codes_mean_what_they_did(tmp_path, scenario, options, code):
    """130 is with the tests of Ctrl-C."""
    command = [*COMMAND, "run", saved(tmp_path, scenario), "--tables-only", *options]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == code, done.stderr
