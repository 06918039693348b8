"""An employer's staff, projected by quarter under each strategy, with what HIV costs it."""

import numpy as np

from model_core.faults import Findings
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.stratified.strata import StrataReader
from model_core.models.workplace.binding import Staff
from model_core.models.workplace.description import DESCRIPTION
from model_core.models.workplace.outputs import Outputs
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.sizing import work_of
from model_core.models.workplace.structure import WorkplaceStructure
from model_core.scenario.parameters import Parameters


class Workplace(Model):
    description = DESCRIPTION

    def __init__(self, structure: WorkplaceStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._staff = Staff(structure, parameters, findings)
        self._times = structure.start_year + np.arange(structure.years + 1.0)
        self.outcomes = self.description.outcomes
        self.work = work_of(self._staff, structure.years)

    def project(self, batch: Batch, want: Want) -> Run:
        # It loads the compiler, which a process that only describes models does without.
        from model_core.models.workplace.projection import project

        staff, years = self._staff, self._times[:-1]
        reader = StrataReader(staff.inputs, batch, years, {"year": years, "time": years - years[0]})
        strata = staff.table.dimensions if want is Want.DETAILS and staff.sound else None
        outputs = Outputs(len(self.strategies), self._times, strata, batch.size)
        warnings = []
        if staff.sound:
            for strategy in range(len(self.strategies)):
                read = StrategyReader(staff, reader, strategy)
                warnings += project(read, outputs, len(years), batch.size)
        else:
            reader.refuse_all()
        totals = outputs.outcomes()
        return Run(
            outcomes={outcome.name: totals[outcome.name] for outcome in self.outcomes},
            timelines=outputs.timelines(),
            checks=reader.checks,
            details=outputs.breakdown.details(),
            warnings=list(dict.fromkeys(warnings)),
        )
