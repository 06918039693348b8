"""Cohortcast's mathematics as a library: a scenario in, tables out.

The names exported here are the public ones. Everything else may change.
"""

from model_core.faults import Fault, ScenarioError
from model_core.study import Results, run
from model_core.table import Table

__all__ = ["Fault", "Results", "ScenarioError", "Table", "run"]
