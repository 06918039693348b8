"""A select population, projected by year under each strategy, with what its benefits cost."""

import numpy as np

from model_core.faults import Findings
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.select_population.binding import Membership
from model_core.models.select_population.description import DESCRIPTION
from model_core.models.select_population.outputs import Outputs
from model_core.models.select_population.reader import BatchReader
from model_core.models.select_population.sizing import work_of
from model_core.models.select_population.structure import SelectStructure
from model_core.scenario.parameters import Parameters


class SelectPopulation(Model):
    description = DESCRIPTION

    def __init__(self, structure: SelectStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._membership = Membership(structure, parameters, findings)
        self._times = structure.start_year + np.arange(structure.years + 1.0)
        self.outcomes = self.description.outcomes
        self.work = work_of(self._membership)

    def project(self, batch: Batch, want: Want) -> Run:
        # It loads the compiler, which a process that only describes models does without.
        from model_core.models.select_population.projection import Projection

        membership = self._membership
        reader = BatchReader(membership, batch)
        strata = membership.strata if want is Want.DETAILS and membership.sound else None
        outputs = Outputs(len(self.strategies), self._times, strata, batch.size)
        warnings = []
        if membership.sound:
            by_stratum = want is Want.DETAILS or membership.prices_vary
            warnings = Projection(reader, outputs, by_stratum=by_stratum).run()
        else:
            reader.refuse_all()
        outputs.close()
        totals = outputs.outcomes()
        return Run(
            outcomes={outcome.name: totals[outcome.name] for outcome in self.outcomes},
            timelines=outputs.timelines(),
            checks=reader.checks,
            details=outputs.breakdown.details(),
            warnings=warnings,
        )
