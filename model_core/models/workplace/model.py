"""An employer's staff, projected by quarter under each strategy, with what HIV costs it."""

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings
from model_core.models.from_year import Overrides
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.stratified.strata import StrataReader
from model_core.models.workplace.binding import Staff
from model_core.models.workplace.description import DESCRIPTION, OPENING, OPENING_ONLY
from model_core.models.workplace.doubts import doubts_of
from model_core.models.workplace.outputs import Outputs
from model_core.models.workplace.quantities import without
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.sizing import work_of
from model_core.models.workplace.structure import WorkplaceStructure
from model_core.models.workplace.workforce import opening_people
from model_core.scenario.parameters import Parameters


class Workplace(Model):
    description = DESCRIPTION

    def __init__(self, structure: WorkplaceStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._staff = staff = Staff(structure, parameters, findings)
        self._times = structure.start_year + np.arange(structure.years + 1.0)
        self.series_years = structure.start_year, structure.start_year + structure.years - 1
        reported = without(staff.absent, (outcome.name for outcome in DESCRIPTION.outcomes))
        self.outcomes = [outcome for outcome in DESCRIPTION.outcomes if outcome.name in reported]
        self.work = work_of(staff, structure.years)
        self._overrides = Overrides(
            parameters, [staff.inputs], OPENING_ONLY, self._times[:-1], self._reader
        )
        if staff.sound:
            self._overrides.check_from_years(findings)

    def project(self, batch: Batch, want: Want) -> Run:
        # It loads the compiler, which a process that only describes models does without.
        from model_core.models.workplace.projection import project

        staff, years = self._staff, self._times[:-1]
        reader = self._reader(batch, years)
        strata = staff.table.dimensions if want is Want.DETAILS and staff.sound else None
        outputs = Outputs(len(self.strategies), self._times, strata, batch.size, staff.absent)
        warnings: list[Doubt] = []
        if staff.sound:
            for strategy in range(len(self.strategies)):
                read = StrategyReader(staff, reader, strategy)
                rates = project(read, outputs, len(years), batch.size)
                if not batch.values:
                    warnings += doubts_of(read, rates, outputs.outcomes())
            if not batch.values:
                warnings += self._overrides.changed_openings(OPENING, self._opening)
        else:
            reader.refuse_all()
        totals = outputs.outcomes()
        return Run(
            outcomes={outcome.name: totals[outcome.name] for outcome in self.outcomes},
            timelines=outputs.timelines(),
            checks=reader.checks,
            details=outputs.details(),
            warnings=list(dict.fromkeys(warnings)),
        )

    def _reader(self, batch: Batch, years: Floats) -> StrataReader:
        clock = {"year": years, "time": years - self._times[0]}
        return StrataReader(self._staff.inputs, batch, years, clock)

    def _opening(self, strategy: int) -> list[Floats] | None:
        reader = self._reader(Batch(), self._times[:1])
        people = opening_people(StrategyReader(self._staff, reader, strategy, at_start=True))
        return people if reader.checks.valid.all() else None
