"""The `structure` of a workplace scenario, as it is written, and the model's fixed states."""

from typing import Annotated

from pydantic import Field

from model_core.models.stratified.national import CountryName
from model_core.models.stratified.strata import LabelList
from model_core.scenario.fields import WHOLE, Strict

QUARTERS = 4  # in a year
CD4_BANDS = ("over_350", "200_350", "100_199", "50_99", "under_50")  # cells a microlitre
BANDS = len(CD4_BANDS)

CARE_LABELS = (
    *("untested", "no_care", "wellness"),
    *("first_line", "failing_first_line", "second_line", "failing_second_line"),
)
CARE_STATES = len(CARE_LABELS)
UNTESTED, NO_CARE, WELLNESS, FIRST_LINE, FAILING_FIRST, SECOND_LINE, FAILING_SECOND = range(7)
OFF_ART, ON_ART = range(2)  # the care states before the first line, and the rest
CD4_MATRICES = ("no_care", "wellness", "art")
CD4_MATRIX = (0, 0, 1, 2, 1, 2, 1)  # of those, for each care state


class WorkplaceStructure(Strict):
    """The horizon, and the strata of the table `workforce`."""

    start_year: Annotated[int, Field(ge=0, le=9999), WHOLE] = Field(
        description="The first calendar year."
    )
    years: Annotated[int, Field(ge=1, le=200), WHOLE] = Field(
        description="The number of years to run, in quarters."
    )
    sexes: LabelList = Field(["female", "male"], description="The sexes, in any order.")
    age_bands: LabelList = Field(
        description="The age bands, youngest first. People retire from the last."
    )
    grades: LabelList = Field(
        description="The job grades, lowest first. People are promoted to the next."
    )
    country: CountryName = None
