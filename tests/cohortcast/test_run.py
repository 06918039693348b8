import csv
import json
import signal
import socket
import subprocess

import pytest

from tests.support.scenarios import (
    ROOT,
    alive_or_dead,
    drug_trial,
    options,
    psa,
    slow,
    solve,
    years_lived,
)
from tests.support.services import COMMAND, environment, eventually


def run(*arguments, cwd):
    command = [*COMMAND, "run", *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment(), capture_output=True, text=True, timeout=180
    )


def saved(folder, scenario, name="scenario.json"):
    (folder / name).write_text(json.dumps(scenario))
    return name


def test_the_demo_needs_no_service_and_leaves_only_its_tables(tmp_path):
    done = run(ROOT / "examples" / "adherence-psa.yaml", "--out", "results", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stderr.splitlines()[-1].endswith("10,000 of 10,000")
    assert "Warning" not in done.stderr
    assert "extendedly dominated" in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["results"]
    assert len(list((tmp_path / "results").glob("*.csv"))) == 9
    with (tmp_path / "results" / "draws.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 30_000


def test_several_inputs_get_a_folder_each(embedded, tmp_path):
    files = saved(tmp_path, alive_or_dead(), "a.json"), saved(tmp_path, alive_or_dead(), "a.yaml")
    done = run("adherence-counselling", *files, "--url", embedded.url, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    folders = sorted(path.parent.name for path in tmp_path.glob("results/*/icer.csv"))
    assert folders == ["a", "a-2", "adherence-counselling"]


def test_a_strategys_name_stays_text_in_the_terminal(embedded, tmp_path):
    name = saved(tmp_path, options([("[bold]a[/x]", 1, 1), ("\x1b[2Jb", 2, 2)]))
    done = run(name, "--url", embedded.url, cwd=tmp_path)
    assert "[bold]a[/x]" in done.stdout
    assert "\\x1b[2Jb" in done.stdout


@pytest.mark.parametrize(
    ("source", "phrase"),
    [
        ("scenario.json", "/structure/transitions/0/probability: "),
        ("missing.yaml", "Cannot read missing.yaml"),
        ("adherence-counseling", "Did you mean 'adherence-counselling'?"),
    ],
)
def test_bad_input_exits_with_2_before_anything_runs(embedded, tmp_path, source, phrase):
    saved(tmp_path, alive_or_dead(1.5))
    done = run("adherence-counselling", source, "--url", embedded.url, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert phrase in done.stderr


def test_a_failed_job_exits_with_1(embedded, tmp_path):
    risk = {"distribution": "uniform", "min": 0, "max": 1.2}
    name = saved(tmp_path, alive_or_dead("risk", parameters={"risk": risk}, analysis=psa(100)))
    done = run(name, "--url", embedded.url, cwd=tmp_path)
    assert done.returncode == 1
    assert "is invalid" in done.stderr


def test_an_unreachable_service_exits_with_3(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        assert run("adherence-counselling", "--url", url, cwd=tmp_path).returncode == 3


def test_ctrl_c_cancels_the_job(embedded, tmp_path):
    name = saved(tmp_path, slow(1_000_000) | {"name": "to be interrupted"})
    command = [*COMMAND, "run", name, "--url", embedded.url]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment(), stderr=subprocess.PIPE
    ) as process:
        process.stderr.readline()
        (job,) = embedded.api.read("/v1/jobs", limit=1)["items"]
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    assert job["name"] == "to be interrupted"
    eventually(lambda: embedded.api.look(job)["status"] == "cancelled")


def test_a_solution_is_printed(embedded, tmp_path):
    goal = {"break_even": {"strategy": "drug", "wtp": 0}}
    name = saved(tmp_path, drug_trial(solve("drug:price", [-100, 100], **goal)))
    price = 100 * (years_lived(0.2) / years_lived(0.12) - 1)
    assert (
        f"Solution: drug:price = {price:.8g}"
        in run(name, "--url", embedded.url, cwd=tmp_path).stdout
    )
