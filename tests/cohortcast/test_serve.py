import sqlite3
import subprocess
from contextlib import closing

import pytest

from harness.scenarios import LONG, alive_or_dead, uncertain, undisturbed
from harness.services import COMMAND, Service, environment, eventually, is_alive


def test_ctrl_c_leaves_no_process_and_a_restart_carries_on(tmp_path):
    with Service(tmp_path, workers=1) as first:
        done = first.api.finish(uncertain(50))
        tables = first.api.tables(done)
        running = first.api.part_done(first.api.submit(LONG))
        queued = first.api.submit(alive_or_dead())
        family = first.family
        assert first.interrupt() == 0
        assert first.logged()
        assert len(family) > 2
        assert not any(map(is_alive, family))
    with Service(tmp_path) as second:
        assert (second.api.look(done), second.api.tables(done)) == (done, tables)
        assert second.api.ended(queued)["status"] == "succeeded"
        assert second.api.tables(second.api.ended(running)) == undisturbed()


@pytest.mark.slow
def test_workers_end_with_a_killed_parent_and_a_restart_finishes_the_job(tmp_path):
    with Service(tmp_path, workers=1, lease_seconds=600) as first:
        job = first.api.part_done(first.api.submit(LONG))
        family = first.family
        first.process.kill()
        eventually(lambda: not any(map(is_alive, family)))
    with Service(tmp_path, lease_seconds=600) as second:
        assert second.api.tables(second.api.ended(job)) == undisturbed()


def test_the_embedded_broker_keeps_no_delivered_message(embedded):
    embedded.api.finish(alive_or_dead())
    with closing(sqlite3.connect(embedded.data / "broker.db")) as broker:
        assert broker.execute("SELECT * FROM kombu_message WHERE NOT visible").fetchall() == []


@pytest.mark.parametrize("clash", ["port", "data", "setting"])
def test_it_says_why_it_cannot_start(embedded, tmp_path, clash):
    port = embedded.api.base_url.port if clash == "port" else 0
    data = embedded.data if clash == "data" else tmp_path
    done = subprocess.run(
        [*COMMAND, "serve", f"--port={port}", f"--data={data}"],
        env=environment(lease_seconds="soon" if clash == "setting" else 20),
        capture_output=True,
        text=True,
        timeout=60,
    )
    cure = {"port": "--port", "data": "another --data", "setting": "COHORTCAST_LEASE_SECONDS"}
    assert done.returncode != 0
    assert cure[clash] in done.stderr
    assert "Traceback" not in done.stderr
