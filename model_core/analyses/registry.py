"""Every analysis, by its `type`."""

from typing import Any

from model_core.analyses.calibration.analysis import Calibration
from model_core.analyses.deterministic.allocation import Allocation
from model_core.analyses.deterministic.grid import Grid
from model_core.analyses.deterministic.sensitivity import Sensitivity
from model_core.analyses.deterministic.solve import Solve
from model_core.analyses.interface import Analysis
from model_core.analyses.projection import Projection
from model_core.analyses.psa import Psa

ANALYSES: dict[str, type[Analysis[Any]]] = {
    "projection": Projection,
    "psa": Psa,
    "sensitivity": Sensitivity,
    "grid": Grid,
    "solve": Solve,
    "allocation": Allocation,
    "calibration": Calibration,
}
