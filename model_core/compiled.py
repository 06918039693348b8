"""Compiles a model's inner loops with numba.

Import a module that uses this only where the model runs: numba takes half a second to load.
"""

import atexit
import hashlib
import inspect
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Division by zero gives infinity or NaN, as in NumPy, and the model's checks then refuse it.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}
_MODELS = Path(__file__).with_name("models")
_SHARED = _MODELS, _MODELS / "stratified"


def compiled(function: F) -> F:
    """The function as machine code, made at its first call and kept on disk."""
    # That code holds constants and functions from other files, whose changes numba does not
    # notice. It is kept under the function's name, so the name says which files they were.
    function.__qualname__ += f"_{_fingerprint(Path(inspect.getfile(function)).parent)}"
    try:
        return cast(F, numba.njit(**_OPTIONS)(function))
    except RuntimeError:  # none of numba's usual folders can be written to
        folder = tempfile.mkdtemp(prefix="cohortcast-compiled-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        vars(numba.config)["CACHE_DIR"] = folder
        return cast(F, numba.njit(**_OPTIONS)(function))


@cache
def _fingerprint(folder: Path) -> str:
    """Of a model's own files, and of those that the models share."""
    paths = {path for one in (folder, *_SHARED) for path in one.glob("*.py")}
    sources = b"".join(path.read_bytes() for path in sorted(paths))
    return hashlib.sha256(sources).hexdigest()[:12]
