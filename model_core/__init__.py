"""Cohortcast's mathematics as a library: a scenario in, tables out.

The names exported here are the public ones. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from model_core.faults import Fault, ScenarioError
from model_core.table import Table

if TYPE_CHECKING:
    from model_core.study import Results, run
else:

    def __getattr__(name: str) -> object:
        """The models load on first use, so that a process which runs none starts sooner."""
        if name not in __all__:
            raise AttributeError(f"module 'model_core' has no attribute {name!r}")
        return getattr(import_module("model_core.study"), name)


__all__ = ["Fault", "Results", "ScenarioError", "Table", "run"]
