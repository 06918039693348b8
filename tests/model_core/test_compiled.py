import shutil
import subprocess
import sys

import pytest

from harness.scenarios import ROOT
from harness.services import environment

BYTECODE = shutil.ignore_patterns("__pycache__")
LOOPS = """
from constants import FACTOR
from model_core.compiled import compiled

@compiled
def scaled(x):
    return x * FACTOR
"""


def run_in(folder, **variables):
    """The result, and whether the machine code came from the disk."""
    code = "from loops import scaled; print(scaled(2), sum(scaled.stats.cache_hits.values()))"
    options = {"cwd": folder, "env": environment() | variables, "text": True}
    return subprocess.check_output([sys.executable, "-B", "-c", code], **options).split()


def test_machine_code_is_kept_until_any_file_of_the_model_changes(tmp_path):
    (tmp_path / "loops.py").write_text(LOOPS)
    (tmp_path / "constants.py").write_text("FACTOR = 3")
    assert [run_in(tmp_path), run_in(tmp_path)] == [["6", "0"], ["6", "1"]]
    (tmp_path / "constants.py").write_text("FACTOR = 4")
    assert run_in(tmp_path) == ["8", "0"]


@pytest.mark.parametrize("shared", ["stratified/loops.py", "checks.py"])
def test_it_is_made_again_when_a_file_that_the_models_share_changes(tmp_path, shared):
    copy = shutil.copytree(ROOT / "model_core", tmp_path / "model_core", ignore=BYTECODE)
    (tmp_path / "loops.py").write_text(LOOPS)
    (tmp_path / "constants.py").write_text("FACTOR = 3")
    assert [run_in(tmp_path), run_in(tmp_path)] == [["6", "0"], ["6", "1"]]
    with (copy / "models" / shared).open("a") as file:
        file.write("# changed\n")
    assert run_in(tmp_path) == ["6", "0"]


def test_it_runs_where_no_usual_folder_can_be_written_to(tmp_path):
    (tmp_path / "loops.py").write_text(LOOPS)
    (tmp_path / "constants.py").write_text("FACTOR = 3")
    (blocked := tmp_path / "__pycache__").touch()
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    assert run_in(tmp_path, **folders) == ["6", "0"]
