"""Prints every benchmark as one table, or only those named: `python -m benchmarks markov jobs`."""

import os
import sys
from importlib import import_module

from benchmarks.timing import show

MODULES = (
    "markov",
    "health_workforce",
    "workplace",
    "select_population",
    "self_testing",
    "calibration",
    "value_of_information",
    "inputs",
    "command_line",
    "jobs",
    "batch",
    "load",
    "fairness",
    "faults",
)

if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in MODULES]:
        sys.exit(f"There is no benchmark {unknown[0]}. Choose from: {', '.join(MODULES)}.")
    # One core for each side, as a worker has. NumPy reads these as it loads.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    modules = (import_module(f"benchmarks.{name}") for name in sys.argv[1:] or MODULES)
    show(row for module in modules for row in module.measure())
