"""The `structure` of a health-workforce scenario, as it is written."""

from typing import Annotated, Literal

from pydantic import Field

from model_core.scenario.fields import WHOLE, Strict

YEARS = 2_000
LATENCY_YEARS = 50


class HealthWorkforceStructure(Strict):
    """The horizon and switches of the health-workforce model."""

    years: Annotated[int, Field(ge=1, le=YEARS), WHOLE] = Field(
        description="The number of years to run."
    )
    latency_years: Annotated[int, Field(ge=1, le=LATENCY_YEARS), WHOLE] = Field(
        description="The years from infection to needing ART."
    )
    start_year: float = Field(
        0, ge=-1e6, le=1e6, description="The first year, for series and timelines."
    )
    feedback: bool = Field(
        True, description="If false, treated patients have the untreated mortality."
    )
    team_coverage: Literal["fixed", "population"] = Field(
        "fixed", description="Whether teams' own ART coverage is a parameter or the population's."
    )
    new_teams_treat: Literal["same_year", "next_year"] = Field(
        "same_year", description="Whether a year's patients are treated by its closing teams."
    )
