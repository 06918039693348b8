"""A scenario's inputs, bound to its own parameters and to each strategy's."""

import copy

import numpy as np

from model_core.faults import Findings
from model_core.models.self_testing.description import INPUTS
from model_core.models.self_testing.structure import (
    AGE_RANGE,
    CD4_BANDS,
    SEX_LABELS,
    SelfTestingStructure,
)
from model_core.models.stratified.national import National
from model_core.models.stratified.strata import StratifiedInputs
from model_core.scenario.parameters import Parameters

OWN = 0  # the position of the scenario's own parameters. The strategies' come after it
DIMENSIONS = {"cd4": CD4_BANDS, "sex": SEX_LABELS, "age": [str(age) for age in AGE_RANGE]}
_BY_AGE = {wanted.path for wanted in INPUTS if "age" in wanted.varies_by}


class Country:
    def __init__(self, structure: SelfTestingStructure, parameters: Parameters, findings: Findings):
        self.father_age_gap = structure.father_age_gap
        self.early_years = np.arange(float(structure.start_year), structure.policy_year)
        self.policy_years = np.arange(float(structure.policy_year), structure.end_year + 1)
        self.positions = range(OWN + 1, OWN + 1 + len(parameters.strategies))

        with_own = copy.copy(parameters)
        with_own.strategies = [parameters.base, *parameters.strategies]
        self.inputs = StratifiedInputs(INPUTS, DIMENSIONS, with_own, findings, _BY_AGE)
        self.national = National(SEX_LABELS, AGE_RANGE, with_own, findings)
        self.terms = self.inputs.terms | self.national.inputs.terms
        self.sound = self.national.sound and not self.inputs.broken

    def changes(self, position: int) -> set[str]:
        """The inputs that a strategy has otherwise than the scenario."""
        return {p for p, terms in self.terms.items() if terms[position].node is not terms[OWN].node}
