"""The `structure` of a select population, as it is written, and the model's fixed states."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from model_core.faults import shown
from model_core.models.stratified.national import CountryName
from model_core.models.stratified.strata import LabelList
from model_core.scenario.fields import WHOLE, Strict

AGES = range(15, 65)  # last birthday, on 1 July
MOST_LAG = 10  # years, of a lead too

STAGES = ("1", "2", "3", "4")
STATES = ("clear", *(f"{kind}_{stage}" for kind in ("hiv", "art") for stage in STAGES))
CLEAR = 0
UNTREATED, ON_ART, POSITIVE = slice(1, 5), slice(5, 9), slice(1, 9)
# A year takes a person to a state or to death from AIDS, and perhaps by way of starting ART.
DEAD, STARTED, FATES = 9, 10, 11

# The ways in which a former member left.
MODES = ("disabled", "ill_health", "retired", "withdrawn")
DISABLED, ILL_HEALTH, RETIRED, WITHDRAWN = range(4)

_SPAN = re.compile(r"([0-9]{1,3})(?: *(?:[-_\u2013]|to) *([0-9]{1,3}))?")


def ages_in(label: str) -> range:
    """The ages that a label names. Raises ValueError, with the cure, unless the model has them."""
    span = _SPAN.fullmatch(label)
    ages = range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0)
    if not ages:
        raise ValueError(f"{shown(label)} names no ages. Give a whole age or a band, as in 20-24.")
    if ages[0] < AGES[0] or ages[-1] > AGES[-1]:
        raise ValueError(
            f"{shown(label)} is outside the model's ages, {AGES[0]} to {AGES[-1]}. Keep within "
            "them, and leave out anyone younger or older."
        )
    return ages


def _cover_all_ages(labels: list[str]) -> list[str]:
    if [age for label in labels for age in ages_in(label)] != list(AGES):
        raise ValueError(
            f"Give bands that run from {AGES[0]} to {AGES[-1]}, youngest first, with no gap or "
            "overlap. The table of people may have other bands."
        )
    return labels


_Year = Annotated[int, Field(ge=1900, le=2200), WHOLE]


class SelectStructure(Strict):
    """The horizon, the strata, and how the population grows."""

    start_year: _Year = Field(description="The projection starts on 1 July of this year.")
    years: Annotated[int, Field(ge=1, le=200), WHOLE] = Field(
        description="The number of years to run."
    )
    epidemic_start_year: _Year = Field(
        1985, description="National incidence is 0 before this year."
    )
    price_year: _Year | None = Field(
        None, description="The year of the salaries and prices given. Default: the first."
    )
    sexes: LabelList = Field(["female", "male"], description="The sexes, in any order.")
    age_bands: Annotated[LabelList, AfterValidator(_cover_all_ages)] = Field(
        [f"{age}-{age + 4}" for age in AGES[::5]],
        description="The bands of `by_age_band` and of the breakdown, from 15 to 64.",
    )
    grades: LabelList = Field(
        description="The job grades, lowest first. People are promoted to the next."
    )
    growth: Literal["exact_profile", "profile", "rate", "entrants"] = Field(
        "profile",
        description="Entrants and withdrawals hold every cohort's size, or entrants alone hold "
        "each sex's total, keep up a rate of growth, or are a given number.",
    )
    retirement_age: Annotated[int, Field(ge=AGES[0] + 1, le=AGES[-1] + 1), WHOLE] = Field(
        AGES[-1] + 1, description="Members retire on reaching it, and their benefits end."
    )
    reweight_year: _Year | None = Field(
        None,
        description="As this year opens, cohorts take the sizes in the table `known_workforce`, "
        "or else in `workforce`.",
    )
    country: CountryName = None

    @property
    def working_ages(self) -> int:
        """How many of the model's ages are below that of retirement."""
        return self.retirement_age - AGES[0]

    @model_validator(mode="after")
    def _reweights_within_horizon(self) -> Self:
        first, last = self.start_year + 1, self.start_year + self.years
        if self.reweight_year is not None and not first <= self.reweight_year <= last:
            raise ValueError(f"Give a 'reweight_year' from {first} to {last}, or leave it out.")
        return self
