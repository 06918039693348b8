"""How soon the command line answers."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.timing import Row, ratio, seconds, show
from harness.scenarios import ROOT
from harness.services import environment

TUTORIAL = ROOT / "examples" / "tutorial" / "stroke.yaml"
SCRIPT = "import sys, model_core; model_core.run(sys.argv[1]).save(sys.argv[2])"


def python(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], env=environment(), check=True, capture_output=True
    )
    return done.stdout


command = partial(python, "-m", "cohortcast")


def against_the_library(name, scenario, repeats, **target):
    """`run`, over a script that saves the same files."""
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "run"), Path(folder, "script")
        run = partial(command, "run", scenario, "--out", ours)
        script = partial(python, "-c", SCRIPT, scenario, theirs)
        run(), script()
        assert sorted(p.name for p in ours.rglob("*")) == sorted(p.name for p in theirs.rglob("*"))
        assert all(p.read_bytes() == (theirs / p.name).read_bytes() for p in ours.glob("*.csv"))
        return ratio(f"`cohortcast run` of {name}, over a script", run, script, repeats, **target)


def measure() -> Iterator[Row]:
    ask = partial(command, "--help")
    assert b"validate" in ask()
    yield Row("`cohortcast --help`", [seconds(ask) for _ in range(15)], "s", at_most=0.3)
    floor = partial(python, "-c", "import typer")
    yield ratio("`cohortcast --help`, against importing Typer", ask, floor, 15)
    validate = partial(command, "validate", TUTORIAL)
    assert b"is valid" in validate()
    core = partial(python, "-c", "from model_core import run")
    name = "`cohortcast validate` of the tutorial, over importing the core"
    yield ratio(name, validate, core, 15, at_most=1.5)
    yield against_the_library("the tutorial", TUTORIAL, 9, at_most=1.3)
    yield against_the_library("the demo's 10,000 draws", ROOT / "examples/adherence-psa.yaml", 3)


if __name__ == "__main__":
    show(measure())
