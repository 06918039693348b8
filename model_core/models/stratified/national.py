"""A country's HIV incidence and non-HIV mortality by year, sex and age: as curves, or as tables.

A model lists `INPUTS` among its own, has the dimension `sex`, and makes one `National`.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from model_core.arrays import Floats
from model_core.faults import Findings, child, shown
from model_core.models.checks import Checks, Range, between
from model_core.models.interface import Batch, Input
from model_core.models.stratified.rate_table import RateTable
from model_core.models.stratified.strata import StrataReader, StratifiedInputs
from model_core.scenario.fields import Name
from model_core.scenario.parameters import Parameters

INCIDENCE, MORTALITY = "national_incidence", "national_mortality"  # each a group, or a table
_AGE_OF_NO_RISK = 13
_GOMPERTZ_AGE = 50

_FORCE = Range(0, 1, "A yearly rate here must lie between 0 and 1: give 1% as 0.01.")
_LOG_FORCE = Range(-100, 0, "It is the logarithm of a yearly rate, so must lie between -100 and 0.")


def _input(path: str, unit: str, description: str, allowed: Range) -> Input:
    table = path.partition(".")[0]
    description += f" It may vary by sex. The table `{table}` replaces it."
    return Input(path, unit, description, allowed, optional=True, varies_by=("sex",))


# Each in the order of its curve's arguments.
_CURVES = {
    INCIDENCE: (
        ("log_level", "log of a yearly rate", "HIV incidence at the peak age.", _LOG_FORCE),
        ("sex_ratio", "multiplier", "Multiplies that level.", between(0, 100)),
        ("age_location", "log of years", "The peak of log(age - 13).", between(0, 5)),
        ("age_spread", "log of years", "The spread of log(age - 13).", between(0.01, 100)),
    ),
    MORTALITY: (
        ("constant", "a year", "The force of non-HIV mortality that is alike at all ages.", _FORCE),
        ("at_50", "a year", "The part of that force that grows with age, at age 50.", _FORCE),
        ("growth", "a year of age", "How fast that part grows.", between(0, 1)),
    ),
}
_COLUMNS = {INCIDENCE: "incidence", MORTALITY: "mortality"}
# The field of a structure that says whose people these are.
CountryName = Annotated[
    Name | None,
    Field(description="The country modelled. Inputs that are another's then give a warning."),
]
INPUTS = tuple(_input(f"{name}.{row[0]}", *row[1:]) for name in _CURVES for row in _CURVES[name])


def incidence_curve(
    age: Floats, log_level: Floats, sex_ratio: Floats, age_location: Floats, age_spread: Floats
) -> Floats:
    """The yearly force of infection at an age last birthday: lognormal in shape."""
    distance = (np.log(age - _AGE_OF_NO_RISK) - age_location) / age_spread
    return np.asarray(np.exp(log_level) * sex_ratio * np.exp(-(distance**2) / 2))


def mortality_curve(age: Floats, constant: Floats, at_50: Floats, growth: Floats) -> Floats:
    """The chance of dying within a year at an age last birthday, by Gompertz and Makeham."""
    return np.asarray(-np.expm1(-constant - at_50 * np.exp(growth * (age - _GOMPERTZ_AGE))))


class National:
    """Binds the curves' inputs, or reads the tables that replace them. Make it with the model."""

    def __init__(
        self, sexes: Sequence[str], ages: range, parameters: Parameters, findings: Findings
    ) -> None:
        earlier = len(findings.faults)
        self.ages = ages
        self.tables = {
            name: RateTable(name, column, sexes, ages, parameters.tables, findings)
            for name, column in _COLUMNS.items()
            if name in parameters.tables
        }
        self.inputs = StratifiedInputs(INPUTS, {"sex": sexes}, parameters, findings)
        for wanted in INPUTS:
            name = wanted.path.partition(".")[0]
            if name in self.tables and wanted.path in self.inputs:
                findings.refuse(
                    child("/parameters", name),
                    f"The table {shown(name)} replaces these parameters. Remove them: over a "
                    f"preset, set '{name}: null'.",
                )
            elif name not in self.tables and wanted.path not in self.inputs:
                findings.refuse(
                    child("/parameters", *wanted.path.split(".")),
                    f"The parameter {shown(wanted.path)} is missing. Add it, or the table "
                    f"{shown(name)}, or start from a preset.",
                )
        tables_sound = all(table.sound for table in self.tables.values())
        self.sound = tables_sound and not self.inputs.broken and len(findings.faults) == earlier


class NationalReader:
    """One batch's rates, if `National.sound`.

    The axes are year, sex, age, draw. All but age have length 1 where nothing varies along them.
    """

    def __init__(
        self,
        national: National,
        batch: Batch,
        years: Floats,
        clock: Mapping[str, Floats],
        checks: Checks,
    ) -> None:
        """`clock` is as for `InputReader`, and `checks` are those of the model's own reader."""
        self._tables = national.tables
        self._years = years
        self._ages = np.array(national.ages, dtype=np.float64)[:, None]
        self._reader = StrataReader(national.inputs, batch, years, clock, checks)

    def incidence(self, strategy: int) -> Floats:
        """The yearly force of infection among all HIV-negative people, sexually active or not."""
        if INCIDENCE in self._tables:
            return -np.log1p(-self._tables[INCIDENCE].at(self._years))
        return incidence_curve(self._ages, *self._arguments(INCIDENCE, strategy))

    def mortality(self, strategy: int) -> Floats:
        """The chance of dying within a year of causes other than HIV."""
        if MORTALITY in self._tables:
            return self._tables[MORTALITY].at(self._years)
        return mortality_curve(self._ages, *self._arguments(MORTALITY, strategy))

    def _arguments(self, curve: str, strategy: int) -> list[Floats]:
        paths = [f"{curve}.{row[0]}" for row in _CURVES[curve]]
        return [self._reader.in_every_year(path, strategy)[:, :, None] for path in paths]
