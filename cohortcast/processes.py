"""How many processes compute, and the environment that each is given."""

import os

FOR_CHILDREN = {
    "PYTHONSAFEPATH": "1",  # so that a worker.py in the user's folder is not taken for ours
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


def default_workers() -> int:
    """One for each core that this process may use, up to 8."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)
