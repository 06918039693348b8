"""A scenario's inputs, bound to each strategy's parameters and to its own."""

import copy

import numpy as np

from model_core.faults import Findings, child, listed
from model_core.models.inputs import OWN
from model_core.models.own_names import among, own_names
from model_core.models.self_testing.description import (
    ADDED,
    EARLY,
    EPIDEMIC,
    INPUTS,
    PROGRAMME,
    channel_inputs,
    early_kits,
    extra_inputs,
)
from model_core.models.self_testing.structure import (
    AGE_RANGE,
    CD4_BANDS,
    CHANNELS,
    OUTREACH,
    SEX_LABELS,
    SelfTestingStructure,
)
from model_core.models.stratified.national import National
from model_core.models.stratified.strata import StratifiedInputs
from model_core.scenario.formulas.parser import Formula
from model_core.scenario.parameters import Parameters

DIMENSIONS = {"cd4": CD4_BANDS, "sex": SEX_LABELS, "age": [str(age) for age in AGE_RANGE]}


class Country:
    def __init__(self, structure: SelfTestingStructure, parameters: Parameters, findings: Findings):
        earlier, extra = len(findings.faults), structure.extra_channels
        self.father_age_gap = structure.father_age_gap
        self.start_year = float(structure.start_year)
        self.early_years = np.arange(self.start_year, structure.policy_year)
        self.policy_years = np.arange(float(structure.policy_year), structure.end_year + 1)
        self.positions = range(len(parameters.strategies))
        self.extra_channels = extra
        self.outreach = (*OUTREACH, *extra)
        self.channels = (*self.outreach, CHANNELS[-1])
        self.shares = [f"share.{channel}" for channel in self.channels]
        self.early_only = {wanted.path for wanted in (*EARLY, *early_kits(extra))}
        self.programme = {wanted.path for wanted in (*PROGRAMME, *channel_inputs(extra))}

        declared = [*INPUTS, *extra_inputs(extra)]
        unread = own_names(among(declared, ADDED), parameters, findings)
        # It is judged alone: formulas that discount must never have the model do so again.
        if not _only_sets_health_rate(parameters):
            unread |= own_names(among(declared, ["discount_rate"]), parameters, findings)
        by_age = {wanted.path for wanted in declared if "age" in wanted.varies_by}
        # History runs on the scenario's own parameters, so they are checked as a strategy's are.
        with_own = copy.copy(parameters)
        with_own.strategies = [*parameters.strategies, parameters.base]
        self.inputs = StratifiedInputs(declared, DIMENSIONS, with_own, findings, by_age, unread)
        self.national = National(SEX_LABELS, AGE_RANGE, with_own, findings)
        self.terms = self.inputs.terms | self.national.inputs.terms
        self._check_given_together(findings)
        self.sound = (
            self.national.sound and not self.inputs.broken and len(findings.faults) == earlier
        )

    def changes(self, position: int) -> set[str]:
        """The inputs that a strategy has otherwise than the scenario."""
        return {p for p, terms in self.terms.items() if terms[position].node is not terms[OWN].node}

    def _check_given_together(self, findings: Findings) -> None:
        missing = [wanted.path for wanted in EPIDEMIC if wanted.path not in self.inputs]
        if 0 < len(missing) < len(EPIDEMIC):
            findings.refuse(
                child("/parameters", missing[0]),
                f"A start with HIV needs {listed(missing)} too. Add them, or start from the preset "
                "'self-testing-country', which has them all.",
            )
        if "entrants" in self.inputs and "entrant_growth" in self.inputs:
            findings.refuse(
                self.inputs.own["entrant_growth"].pointer,
                "'entrant_growth' has no effect while 'entrants' is given. Remove one: over a "
                "preset, set it to null.",
            )


def _only_sets_health_rate(parameters: Parameters) -> bool:
    """Whether `health_discount_rate` has the only formulas that use `discount_rate`."""
    groups = [parameters.definitions, *(strategy.overrides for strategy in parameters.strategies)]
    return {"health_discount_rate"} == {
        definition.entry
        for group in groups
        for definition in group.values()
        if isinstance(definition.body, Formula) and "discount_rate" in definition.body.names
    } - {"discount_rate"}
