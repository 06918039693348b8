"""How soon the command line answers."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.timing import Row, ratio, seconds, show


def measure() -> Iterator[Row]:
    def python(*arguments):
        return subprocess.run([sys.executable, *arguments], check=True, capture_output=True).stdout

    command = partial(python, "-m", "cohortcast")
    ask = partial(command, "--help")
    assert b"validate" in ask()
    yield Row("`cohortcast --help`", [seconds(ask) for _ in range(15)], "s", at_most=0.3)
    floor = partial(python, "-c", "import typer")
    yield ratio("`cohortcast --help`, against importing Typer", ask, floor, 15)
    with tempfile.TemporaryDirectory() as folder:
        run = partial(command, "run", "adherence-counselling", "--out", folder)
        times = [seconds(run) for _ in range(3)]
    yield Row("`cohortcast run` of a preset, with its private service and report", times, "s")


if __name__ == "__main__":
    show(measure())
