"""The tables of people and rates, and the inputs that are held against their strata."""

import numpy as np

from model_core import limits
from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, shown
from model_core.models.checks import Range
from model_core.models.own_names import among, own_names
from model_core.models.select_population.description import (
    ADDED,
    OWN_INPUTS,
    PEOPLE,
    PRICES,
    SPOUSES,
    STRATA,
)
from model_core.models.select_population.profile import Profile
from model_core.models.select_population.structure import (
    AGES,
    STAGES,
    STATES,
    SelectStructure,
    ages_in,
)
from model_core.models.stratified.national import National
from model_core.models.stratified.rate_table import RateTable
from model_core.models.stratified.staff import (
    PREVALENCE,
    WORKFORCE,
    as_column,
    refuse_missing,
    refuse_twice_given,
)
from model_core.models.stratified.strata import StratifiedInputs
from model_core.models.stratified.strata_table import Quantity
from model_core.scenario.parameters import Parameters

_KNOWN, _LIGHT = "known_workforce", "light_mortality"
_SALARY = Range(
    1e-9, limits.MAGNITUDE, "Give a salary above 0, even where there is nobody: people move there."
)
_COLUMNS = (Quantity("salary", _SALARY, optional=True), PREVALENCE)
_BY_AGE = {wanted.path for wanted in PEOPLE if "age_band" in wanted.varies_by}


class Membership:
    """The tables' arrays have the axes sex, age, grade, draw."""

    def __init__(self, structure: SelectStructure, parameters: Parameters, findings: Findings):
        earlier, tables = len(findings.faults), parameters.tables
        self.structure = structure
        self._findings = findings
        self.table = table = Profile(WORKFORCE, _COLUMNS, structure, tables, findings)
        self.known = Profile(_KNOWN, (), structure, tables, findings) if _KNOWN in tables else table
        self.national = National(table.sexes, AGES, parameters, findings)
        self.light_mortality = None
        if _LIGHT in tables:
            self.light_mortality = RateTable(
                _LIGHT, "mortality", table.sexes, AGES, tables, findings
            )

        self.strata = {"sex": table.sexes, "age_band": structure.age_bands, "grade": table.grades}
        dimensions = {**self.strata, "state": STATES, "stage": STAGES, "art_stage": STAGES}
        unread = own_names(among(OWN_INPUTS, ADDED), parameters, findings)
        self.inputs = StratifiedInputs(
            OWN_INPUTS, dimensions, parameters, findings, _BY_AGE, unread
        )
        # Inputs are read by single age, each of which takes the value of its band.
        widths = [len(ages_in(band)) for band in structure.age_bands]
        self.band_of_age = np.repeat(np.arange(len(widths)), widths)
        self.first_ages = np.cumsum([0, *widths[:-1]])
        self.inputs.dimensions = dimensions | {
            "age_band": [structure.age_bands[band] for band in self.band_of_age]
        }
        self.prices_vary = any(self.inputs.varies(p.path, by) for p in PRICES for by in STRATA)
        self.has_spouses = any(path in self.inputs for path in SPOUSES)

        self._check_given_once()
        self._check_growth()
        if "spouse_art.cost" in self.inputs and not self.has_spouses:
            self._refuse(SPOUSES[0], "is missing. Add it, to say how many spouses are on ART.")
        for name, profile in ((WORKFORCE, table), (_KNOWN, self.known))[: 1 + (_KNOWN in tables)]:
            self._check_retirement(name, profile)
        self.sound = (
            bool(table.values and self.known.values)
            and self.national.sound
            and (self.light_mortality is None or self.light_mortality.sound)
            and not self.inputs.broken
            and len(findings.faults) == earlier
        )

    def below_retirement(self, people: Floats) -> Floats:
        """A profile in which the younger of each sex and grade make up for those who retire."""
        if self.structure.working_ages == len(AGES):
            return people
        working = people * (np.arange(len(AGES)) < self.structure.working_ages)[:, None, None]
        kept = working.sum(axis=1, keepdims=True)
        return np.asarray(working * people.sum(axis=1, keepdims=True) / np.where(kept > 0, kept, 1))

    def _check_retirement(self, name: str, profile: Profile) -> None:
        if not profile.values:
            return
        people, age = profile.values["headcount"], self.structure.retirement_age
        if not people[:, : self.structure.working_ages].any():
            detail = f"Nobody in the table {shown(name)} is younger than {age}. Give a higher age."
            self._findings.refuse("/structure/retirement_age", detail)
        elif older := people[:, self.structure.working_ages :].sum():
            detail = (
                f"The table {shown(name)} has {older:,.4g} people at or past the retirement age of "
                f"{age}. They retire within a year, and younger people of their sex and grade take "
                f"their places. End the table's last band at {age - 1}, or raise the age."
            )
            self._findings.warn(
                Doubt("/structure/retirement_age", detail, f"past_retirement:{name}")
            )

    def _check_given_once(self) -> None:
        columns = self.table.columns
        for path, in_table, table, needed in (
            ("salary", "salary" in columns, as_column("salary"), bool(columns)),
            ("start_prevalence", "prevalence" in columns, as_column("prevalence"), False),
            ("light_mortality_ratio", bool(self.light_mortality), f"the table '{_LIGHT}'", True),
        ):
            if in_table and path in self.inputs:
                refuse_twice_given(path, table, self._findings)
            elif needed and not in_table and path not in self.inputs:
                refuse_missing(path, table, self._findings)

    def _check_growth(self) -> None:
        growth = self.structure.growth
        unread = {"entrants": growth != "entrants", "entrant_weight": growth.endswith("profile")}
        for path in (path for path in unread if unread[path] and path in self.inputs):
            self._refuse(
                path, f"has no effect while structure.growth is '{growth}'. Change or remove one."
            )
        if growth == "entrants" and "entrants" not in self.inputs:
            self._refuse("entrants", "is missing. Add it, or choose another structure.growth.")
        if self.known is not self.table and self.structure.reweight_year is None:
            self._findings.refuse(
                "/structure/reweight_year",
                f"Say in which year the table {shown(_KNOWN)} holds, or remove the table.",
            )

    def _refuse(self, path: str, detail: str) -> None:
        self._findings.refuse(child("/parameters", path), f"The parameter {shown(path)} {detail}")
