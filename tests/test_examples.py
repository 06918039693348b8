"""Every command that the guides show runs. The baseline, in tests/release, runs every example."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import jsonschema
import pytest

from harness.scenarios import ROOT
from harness.services import COMMAND
from model_core.scenario.drafts import load
from tests.support.commands import command_on

FEW_DRAWS = 200
QUICKER = [f"--draws={FEW_DRAWS}", "--tables-only"]  # for a command that runs a long PSA
EXAMPLES = sorted((ROOT / "examples").rglob("*.yaml"))
SHOWN_URL = "http://127.0.0.1:8000"
DONE_ALREADY = re.compile(
    r"make test(-core|-slow)?|source \.venv/bin/activate"  # or this test would not be running
    r"|cohortcast serve"  # the fixture `embedded`
    r"|pip install \."  # test_install.py
)


def has_many_draws(path):
    return load(path).document.get("analysis", {}).get("draws", 0) > FEW_DRAWS


def test_the_examples_fit_the_published_schema():
    schema = json.loads((ROOT / "cohortcast" / "scenario.schema.json").read_text())
    validator = jsonschema.Draft202012Validator(schema)
    assert [path.name for path in EXAMPLES if not validator.is_valid(load(path).document)] == []


@pytest.fixture
def follow(embedded, tmp_path, monkeypatch):
    """Runs a page's commands in order, and gives what they print. curl gets the shared service."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    cohortcast = command_on(None)

    def run(page):
        printed, job_id = [], ""
        for command in commands_in((ROOT / page).read_text()):
            command = re.sub("[0-9a-f]{32}", job_id, command.replace(SHOWN_URL, embedded.url))
            program, *arguments = shlex.split(command)
            if program == "cohortcast":
                is_slow = any(a.endswith(".yaml") and has_many_draws(a) for a in arguments)
                arguments += QUICKER * is_slow
                if "--private-service" in arguments:  # which would take over this process's logs
                    printed.append(output_of(*COMMAND, *arguments))
                else:
                    printed.append(cohortcast(*arguments).stdout)
                continue
            assert program == "curl", f"This test cannot run: {command}"
            checked = [] if "--fail" in command else ["--fail"]
            printed.append(output_of("curl", "--noproxy", "*", *checked, *arguments))
            if printed[-1].startswith('{"id"'):
                job_id = json.loads(printed[-1])["id"]
        return "\n".join(printed)

    return run


def commands_in(text):
    blocks = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).replace("\\\n", "")
    inline = re.findall(r"`((?:make|pip|\.venv/bin/cohortcast) [^`]+)`", text)
    for line in dict.fromkeys(
        shlex.join(shlex.split(c, True)) for c in blocks.splitlines() + inline
    ):
        if line.startswith("make") and not DONE_ALREADY.fullmatch(line):
            line = output_of(*line.split(), "-snC", ROOT, "--old-file=.venv/installed").strip()
        line = line.removeprefix(".venv/bin/")
        if line and not DONE_ALREADY.fullmatch(line):
            yield line


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=120).stdout


def test_the_readmes_commands_run(follow):
    assert "art_counselling" in follow("README.md")
    assert Path("results/draws.csv").exists()


def test_the_tutorial_prints_what_it_shows(follow):
    printed = [line.split() for line in follow("docs/tutorial.md").splitlines()]
    page = (ROOT / "docs" / "tutorial.md").read_text()
    for line in "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL)).splitlines():
        assert line.split() in printed
    files = "".join(path.read_text() for path in Path("examples/tutorial").iterdir())
    for line in "".join(re.findall(r"```(?:csv|yaml)\n(.*?)```", page, re.DOTALL)).splitlines():
        assert line in files


def test_the_command_lines_page_runs(follow):
    assert "is valid" in follow("docs/command-line.md")


def test_the_librarys_page_runs(tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    exec(python_in("docs/library.md"), {})
    assert "usual_care" in capsys.readouterr().out
    assert Path("plane.pdf").read_bytes().startswith(b"%PDF")
    assert Path("results/draws.csv").exists()


def python_in(page):
    return re.search(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


def test_the_clients_page_runs(follow, embedded, capsys):
    follow("docs/client.md")
    assert Path("icer.csv").read_text().startswith("strategy,cost,effect")
    exec(python_in("docs/client.md").replace(SHOWN_URL, embedded.url), {})
    assert "usual_care dominated" in capsys.readouterr().out
