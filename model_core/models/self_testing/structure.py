"""The `structure` of a self-testing scenario, as it is written, and the model's fixed strata."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from model_core.faults import shown
from model_core.models.stratified.national import CountryName
from model_core.scenario.definitions import BY
from model_core.scenario.fields import WHOLE, Strict

QUARTERS = 4  # in a year
SEX_LABELS = ("female", "male")
FEMALE, MALE = range(2)
AGE_RANGE = range(15, 91)  # age last birthday. The last holds everyone older too
AGE_BANDS = {**{f"{age}-{age + 4}": age for age in range(15, 65, 5)}, "65+": 65}  # in results
CD4_BANDS = ("over_500", "350_499", "200_349", "under_200")  # cells a microlitre
NEVER_TESTED, TESTED = range(2)  # the testing histories of people who have no diagnosis
SEXES, AGES, BANDS, HISTORIES = len(SEX_LABELS), len(AGE_RANGE), len(CD4_BANDS), 2

# These five add tests. A primary clinic's kit takes the place of a provider's test.
OUTREACH = ("fixed_point", "taxi_rank", "anc_partner", "art_partner", "workplace")
CHANNELS = (*OUTREACH, "primary_clinic")
SETTINGS = ("general", "opportunistic", "antenatal")  # of providers' tests
GENERAL, OPPORTUNISTIC, ANTENATAL = range(3)

_MOST_YEARS = 200
_Year = Annotated[int, Field(ge=0, le=9999), WHOLE]


def _new_names(names: list[str]) -> list[str]:
    for index, name in enumerate(names):
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name) or name.startswith(BY):
            raise ValueError(
                f"{shown(name)} is no name for a channel. Use letters, digits and _, and do not "
                f"begin with '{BY}'."
            )
        if name in (*CHANNELS, *names[:index]):
            raise ValueError(f"There is a channel {shown(name)} already. Remove it from this list.")
    return names


class SelfTestingStructure(Strict):
    """The years of history, and those in which strategies are compared."""

    start_year: _Year = Field(
        description="The first year. It opens with `start_prevalence`, or with nobody infected."
    )
    policy_year: _Year = Field(description="The first year in which strategies act and are costed.")
    end_year: _Year = Field(description="The last calendar year.")
    father_age_gap: Annotated[int, Field(ge=0, le=20), WHOLE] = Field(
        description="The years by which a pregnant woman's partner is older than she is."
    )
    extra_channels: Annotated[list[str], AfterValidator(_new_names)] = Field(
        [],
        max_length=50,
        description="Further channels, each reaching people by its `kit_pattern`.",
    )
    country: CountryName = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.start_year <= self.policy_year <= self.end_year < self.start_year + _MOST_YEARS:
            raise ValueError(
                "Give a 'policy_year' that is not before 'start_year', an 'end_year' that is not "
                f"before that, and at most {_MOST_YEARS} years in all."
            )
        return self
