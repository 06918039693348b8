"""The tables of people and rates, and the inputs that are held against their strata."""

import numpy as np

from model_core import limits
from model_core.faults import Findings, child, shown
from model_core.models.checks import Range
from model_core.models.select_population.description import OWN_INPUTS, PEOPLE, PRICES, STRATA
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
        self.inputs = StratifiedInputs(OWN_INPUTS, dimensions, parameters, findings, _BY_AGE)
        # Inputs are read by single age, each of which takes the value of its band.
        widths = [len(ages_in(band)) for band in structure.age_bands]
        self.band_of_age = np.repeat(np.arange(len(widths)), widths)
        self.first_ages = np.cumsum([0, *widths[:-1]])
        self.inputs.dimensions = dimensions | {
            "age_band": [structure.age_bands[band] for band in self.band_of_age]
        }
        self.prices_vary = any(self.inputs.varies(p.path, by) for p in PRICES for by in STRATA)

        self._check_given_once()
        self._check_growth()
        self.sound = (
            bool(table.values and self.known.values)
            and self.national.sound
            and (self.light_mortality is None or self.light_mortality.sound)
            and not self.inputs.broken
            and len(findings.faults) == earlier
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
        unread = {"entrants": growth != "entrants", "entrant_weight": growth == "profile"}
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
