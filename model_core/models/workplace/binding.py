"""The employer's table, and the inputs that are held against its strata."""

from functools import cached_property

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, listed, shown
from model_core.models.checks import AMOUNT
from model_core.models.own_names import among, own_names
from model_core.models.stratified.staff import (
    PREVALENCE,
    WORKFORCE,
    as_column,
    refuse_missing,
    refuse_twice_given,
    staff_keys,
    staff_table,
)
from model_core.models.stratified.strata import StratifiedInputs
from model_core.models.stratified.strata_table import Quantity
from model_core.models.workplace.description import ADDED, DESCRIPTION
from model_core.models.workplace.structure import CD4_BANDS, WorkplaceStructure
from model_core.scenario.formulas.graph import Constant, Slot
from model_core.scenario.parameters import Parameters, Term

_COLUMNS = (Quantity("salary", AMOUNT, optional=True), PREVALENCE)
# The parameter that stands in for each optional column.
_PARAMETERS = {"salary": "salary", "prevalence": "start_prevalence"}
_DEPENDANTS = ("dependant_art.per_hiv_positive", "dependant_art.per_hiv_negative")
_TARGET = "art_coverage_target"


class Staff:
    """The table's arrays have the axes sex, age band, grade, draw."""

    def __init__(self, structure: WorkplaceStructure, parameters: Parameters, findings: Findings):
        keys = staff_keys(structure.sexes, structure.age_bands, structure.grades)
        self.table = staff_table(WORKFORCE, keys, _COLUMNS, parameters.tables, findings)
        self.columns = {name: values[..., None] for name, values in self.table.values.items()}
        self.grades = self.table.dimensions["grade"]
        self.shape = tuple(map(len, self.table.dimensions.values()))
        dimensions = {"cd4": CD4_BANDS, "next_cd4": CD4_BANDS, **self.table.dimensions}
        replaced = {_PARAMETERS.get(column) for column in self.table.columns}
        declared = [wanted for wanted in DESCRIPTION.inputs if wanted.path not in replaced]
        unread = own_names(among(declared, ADDED), parameters, findings)
        self.inputs = StratifiedInputs(declared, dimensions, parameters, findings, unread=unread)

        earlier = len(findings.faults)
        if self.table.columns:
            self._check_given_once(parameters, findings)
        self._check_grades(findings)
        self._check_art_starts(findings)
        self._check_dependants(findings)
        is_read = {
            "cost_dependant_art": any(path in self.inputs for path in _DEPENDANTS),
            "cost_programme": "programme_cost_per_employee" in self.inputs,
            "years_short_of_target": any(map(_may_be_above_zero, self.inputs.terms[_TARGET])),
        }
        self.absent = {name for name in is_read if not is_read[name]}  # flows not to report
        self.sound = (
            bool(self.columns) and not self.inputs.broken and len(findings.faults) == earlier
        )

    @property
    def headcount(self) -> Floats:
        return self.columns["headcount"]

    @cached_property
    def sex_mix(self) -> Floats:
        """The sexes in each grade. An empty grade takes those of the whole staff."""
        by_sex = self.headcount.sum(axis=1, keepdims=True)
        return _mix(0, by_sex, by_sex.sum(axis=2, keepdims=True))

    @cached_property
    def age_mix(self) -> Floats:
        """The age bands of each sex and grade, or else of the grade, or of the whole staff."""
        by_age = self.headcount.sum(axis=0, keepdims=True)
        return _mix(1, self.headcount, by_age, by_age.sum(axis=2, keepdims=True))

    def _check_given_once(self, parameters: Parameters, findings: Findings) -> None:
        for column, path in _PARAMETERS.items():
            if column in self.table.columns and path in parameters.definitions:
                # It is refused here, so it must not be refused again as unused.
                parameters.mentioned.add(path)
                refuse_twice_given(path, as_column(column), findings)
            elif column not in self.table.columns and path not in self.inputs:
                refuse_missing(path, as_column(column), findings)

    def _check_grades(self, findings: Findings) -> None:
        for strategy, term in enumerate(self.inputs.terms.get("target_headcount", [])):
            by_grade = self.inputs.varies("target_headcount", "grade", strategy)
            if len(self.grades) > 1 and not (by_grade or term.node.broken):
                findings.refuse(
                    term.pointer,
                    f"'target_headcount' is each grade's own. Give 'by_grade' with a value for "
                    f"each of {listed(self.grades)}, or change all grades with 'target_scale'.",
                )
        for path in ("incidence", "start_prevalence"):
            if self.inputs.varies(path, "grade") and self.inputs.varies("grade_risk", "grade"):
                detail = (
                    f"{shown(path)} is given by grade, and 'grade_risk' multiplies it as well. To "
                    "use it as it stands, set 'grade_risk' to 1."
                )
                findings.warn(Doubt(self.inputs.own[path].pointer, detail, f"graded_twice:{path}"))

    def _check_art_starts(self, findings: Findings) -> None:
        if not _may_be_above_zero(self.inputs.own[_TARGET]):
            if "art_uptake" not in self.inputs:
                findings.refuse(
                    child("/parameters", "art_uptake"),
                    f"The parameter 'art_uptake' is missing. Add it, or give {shown(_TARGET)}, or "
                    "start from a preset.",
                )
            return
        for strategy, uptake in enumerate(self.inputs.terms.get("art_uptake", [])):
            is_changed = uptake.node is not self.inputs.own["art_uptake"].node
            keeps_target = (
                self.inputs.terms[_TARGET][strategy].node is self.inputs.own[_TARGET].node
            )
            if is_changed and keeps_target:
                name = self.inputs.strategies[strategy]
                detail = (
                    f"Strategy {shown(name)} changes 'art_uptake', which has no effect wherever "
                    f"{shown(_TARGET)} is above 0. Give the strategy its own target, or 0 for none."
                )
                findings.warn(Doubt(uptake.pointer, detail, f"no_effect:{name}:art_uptake"))

    def _check_dependants(self, findings: Findings) -> None:
        if "dependant_art.cost" in self.inputs and not any(p in self.inputs for p in _DEPENDANTS):
            findings.refuse(
                self.inputs.own["dependant_art.cost"].pointer,
                f"Say how many dependants are on ART: add {shown(_DEPENDANTS[0])}.",
            )


def _may_be_above_zero(term: Term) -> bool:
    """In the base case."""
    operations = (node.operation for node in term.node.sources())
    return any(not isinstance(one, Slot) and one != Constant(0) for one in operations)


def _mix(axis: int, *counts: Floats) -> Floats:
    """Shares along an axis, from the first of `counts` that has anyone there."""
    people = counts[-1]
    for finer in counts[-2::-1]:
        people = np.where(finer.sum(axis=axis, keepdims=True) > 0, finer, people)
    shares: Floats = people / people.sum(axis=axis, keepdims=True)
    return shares
