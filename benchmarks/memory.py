"""The most memory that a process has held, as Linux records it."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import model_core
from benchmarks.timing import Row

MOST_MEGABYTES = 1_000


def peak_megabytes(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def memory_row(name, scenario):
    """The peak of a new process that runs the scenario and nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        peak = pool.submit(_peak_after, scenario).result()
    return Row(f"{name}: peak memory", [peak], "MB", at_most=MOST_MEGABYTES)


def _peak_after(scenario):
    model_core.run(scenario)
    return peak_megabytes(os.getpid())
