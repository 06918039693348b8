"""How many processes compute, and the environment that each is given."""

import os

ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
# With a safe path, a worker.py in the user's folder is not taken for ours.
FOR_CHILDREN = ONE_THREAD | {"PYTHONSAFEPATH": "1"}


def default_workers() -> int:
    """One for each core that this process may use, up to 8."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)
