"""Cohortcast as a library: a scenario in, and tables, figures and a report out.

    results = model_core.run("adherence-counselling")
    results.tables["icer"].to_pandas()

The names exported here are the public ones, with `__version__`. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from model_core.faults import Fault, ScenarioError
from model_core.table import Table

if TYPE_CHECKING:
    from model_core.results import Results
    from model_core.study import run

    __version__: str
else:

    def __getattr__(name: str) -> object:
        """The models load on first use, so that a process which runs none starts sooner."""
        if name == "__version__":
            return import_module("importlib.metadata").version("cohortcast")
        if name not in __all__:
            raise AttributeError(f"module 'model_core' has no attribute {name!r}")
        return getattr(import_module("model_core.study"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})


__all__ = ["Fault", "Results", "ScenarioError", "Table", "run"]
