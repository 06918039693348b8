"""Every analysis, by its `type`."""

from typing import Any

from model_core.analyses.interface import Analysis
from model_core.analyses.projection import Projection
from model_core.analyses.psa import Psa

ANALYSES: dict[str, type[Analysis[Any]]] = {"projection": Projection, "psa": Psa}
