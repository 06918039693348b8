"""The settings of every analysis that draws at random."""

import secrets
from typing import Annotated

from pydantic import Field

from model_core.analyses.interface import Settings
from model_core.scenario.fields import WHOLE, at_most


class DrawSettings(Settings):
    draws: Annotated[int, Field(ge=1), WHOLE, at_most("max_draws")] = Field(
        1000, validate_default=True
    )
    seed: Annotated[int, Field(ge=0, lt=2**63), WHOLE] | None = Field(
        None, description="Default: a random one, which the scenario as run records."
    )
    interval: float = Field(0.95, gt=0, lt=1, description="The share between lower and upper.")

    def seed_to_use(self) -> int:
        return secrets.randbelow(2**31) if self.seed is None else self.seed
