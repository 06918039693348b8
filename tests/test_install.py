"""Cohortcast installed away from its checkout.

The dependencies are borrowed from the environment that runs the tests, so nothing is downloaded.
"""

import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from harness.scenarios import ROOT
from harness.services import environment

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_runs_the_preset(requirement, folder, *options):
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    (packages,) = folder.glob("env/lib/*/site-packages")
    # A folder named in a .pth file has its own .pth files ignored, so the checkout stays unseen.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    call(python, "-m", "pip", "install", "--ignore-installed", *OFFLINE, requirement, cwd=folder)
    assert str(packages) in call(
        python, "-c", "import service; print(service.__file__)", cwd=folder
    )
    (folder / "worker.py").write_text("raise SystemExit('not the worker')")
    command = folder / "env" / "bin" / "cohortcast"
    call(command, "run", "adherence-counselling", *options, cwd=folder)
    assert "extendedly_dominated" in (folder / "results" / "icer.csv").read_text()


def test_from_a_wheel(tmp_path):
    call(*PIP, "wheel", *OFFLINE, ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist() if ".dist-info" not in name}
        carried = set(archive.namelist())
    for folder in ("service/api/static", "model_core/reporting/templates"):
        assert {f"{folder}/{file.name}" for file in (ROOT / folder).iterdir()} <= carried
    assert tops == {"cohortcast", "model_core", "service", "worker"}
    assert_runs_the_preset(wheel, tmp_path, "--private-service")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_from_a_git_url(tmp_path):
    assert_runs_the_preset(f"git+{ROOT.as_uri()}", tmp_path)
