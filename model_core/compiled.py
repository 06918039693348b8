"""Compiles a model's inner loops with numba.

Import a module that uses this only where the model runs: numba takes half a second to load. Keep
functions that call each other in one file, since numba's cache notices changes to no other.
"""

import atexit
import shutil
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Division by zero gives infinity or NaN, as in NumPy, and the model's checks then refuse it.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}


def compiled(function: F) -> F:
    """The function as machine code, made at its first call and kept on disk."""
    try:
        return cast(F, numba.njit(**_OPTIONS)(function))
    except RuntimeError:  # none of numba's usual folders can be written to
        folder = tempfile.mkdtemp(prefix="cohortcast-compiled-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        vars(numba.config)["CACHE_DIR"] = folder
        return cast(F, numba.njit(**_OPTIONS)(function))
