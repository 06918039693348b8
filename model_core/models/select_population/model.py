"""A select population, projected by year under each strategy, with what its benefits cost."""

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings
from model_core.models.from_year import Overrides, not_before
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.select_population.binding import Membership
from model_core.models.select_population.description import (
    DESCRIPTION,
    OPENING,
    OPENING_ON_ART,
    OPENING_ONLY,
)
from model_core.models.select_population.outputs import Outputs
from model_core.models.select_population.quantities import is_reported
from model_core.models.select_population.reader import BatchReader
from model_core.models.select_population.sizing import work_of
from model_core.models.select_population.structure import AGES, SelectStructure
from model_core.models.stratified.strata import StrataReader
from model_core.scenario.parameters import Parameters


class SelectPopulation(Model):
    description = DESCRIPTION

    def __init__(self, structure: SelectStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        acting = not_before(structure.start_year, parameters)
        self._membership = membership = Membership(structure, acting, findings)
        self._times = structure.start_year + np.arange(structure.years + 1.0)
        self.series_years = structure.start_year, structure.start_year + structure.years - 1
        spouses = membership.has_spouses
        self.outcomes = [o for o in DESCRIPTION.outcomes if is_reported(o.name, spouses=spouses)]
        self.work = work_of(membership)
        inputs = membership.inputs, membership.national.inputs
        self._overrides = Overrides(
            parameters, inputs, OPENING_ONLY, self._times[:-1], self._reader
        )
        if membership.sound:
            self._overrides.check_from_years(findings)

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
            if not batch.values:
                given = any(f"{who}_on_art" in membership.inputs for who in ("start", "entrant"))
                paths = OPENING + OPENING_ON_ART * (given or reader.treats_entrants)
                warnings += self._overrides.changed_openings(paths, self._opening)
        else:
            reader.refuse_all()
        outputs.close()
        totals = outputs.outcomes()
        return Run(
            outcomes={outcome.name: totals[outcome.name] for outcome in self.outcomes},
            timelines=outputs.timelines(spouses=membership.has_spouses),
            checks=reader.checks,
            details=outputs.breakdown.details(),
            warnings=warnings,
        )

    def _reader(self, batch: Batch, years: Floats) -> StrataReader:
        clock = {"year": years, "time": years - self._times[0]}
        return StrataReader(self._membership.inputs, batch, years, clock, ages=AGES)

    def _opening(self, strategy: int) -> list[Floats] | None:
        from model_core.models.select_population.projection import opening_of

        reader = BatchReader(self._membership, Batch())
        people = opening_of(reader, strategy)
        return [people.potential, people.members] if reader.checks.valid.all() else None
