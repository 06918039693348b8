"""An employer's staff, projected by quarter under each strategy, with what HIV costs it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from model_core.faults import Findings, shown
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.strata import StrataReader
from model_core.models.workplace.blocks import Yearly
from model_core.models.workplace.description import DESCRIPTION
from model_core.models.workplace.ledger import Ledger
from model_core.models.workplace.rates import StaffRates, discount_factors, hiv_rates, staff_rates
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.sizing import work_of
from model_core.models.workplace.staff import Staff
from model_core.models.workplace.structure import WorkplaceStructure
from model_core.models.workplace.workforce import starting_workforce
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
        staff, years = self._staff, self._times[:-1]
        reader = StrataReader(staff.inputs, batch, years, {"year": years, "time": years - years[0]})
        strata = staff.table.dimensions if want is Want.DETAILS and staff.sound else None
        ledger = Ledger(len(self.strategies), self._times, strata, batch.size)
        warnings: dict[str, None] = {}
        if staff.sound:
            for strategy in range(len(self.strategies)):
                warnings |= self._project_one(reader, strategy, ledger, batch.size)
        else:
            reader.check_ranges()
            reader.checks.valid[:] = False
        totals = ledger.outcomes()
        return Run(
            outcomes={outcome.name: totals[outcome.name] for outcome in self.outcomes},
            timelines=ledger.timelines(),
            checks=reader.checks,
            details=ledger.breakdown(),
            warnings=list(warnings),
        )

    def _project_one(
        self, reader: StrataReader, strategy: int, ledger: Ledger, draws: int
    ) -> dict[str, None]:
        """Enters one strategy in the ledger, and gives its warnings."""
        # Here, so that only a process that runs the model loads the compiler.
        from model_core.models.workplace.quarter import count_stocks, run_year

        years = len(self._times) - 1
        read = StrategyReader(self._staff, reader, strategy)
        workforce = starting_workforce(replace(read, at_start=True), draws)
        hiv, rates = Yearly(hiv_rates(read), draws), staff_rates(read)
        staff, discount = Yearly(rates, draws), discount_factors(read, years)
        for year in range(years + 1):  # the last has only its opening stocks
            hiv_now, stocks = hiv.in_year(year), ledger.blank_stocks()
            count_stocks(workforce, hiv_now, stocks)
            ledger.enter_stocks(strategy, year, stocks)
            if year < years:
                flows = ledger.blank_flows()
                run_year(workforce, staff.in_year(year), hiv_now, flows)
                ledger.enter_flows(strategy, year, flows, discount[year])
        return dict.fromkeys(self._dead_ends(rates))

    def _dead_ends(self, rates: StaffRates) -> Iterator[str]:
        """A warning for each grade that in some year has no posts, but people promoted to it."""
        grades = self._staff.grades
        posts, promotes = (values.any(axis=(1, 2, 4)) for values in (rates.posts, rates.promotion))
        has_posts, promotes = np.broadcast_arrays(posts, promotes)
        dead_ends = has_posts[:, :-1] & promotes[:, :-1] & ~has_posts[:, 1:]
        for lower in dead_ends.nonzero()[1].tolist():
            yield (
                f"Grade {shown(grades[lower + 1])} has no posts, so whoever is promoted to it is "
                f"retrenched. To keep them, give it a 'target_headcount', or set the 'promotion' "
                f"of grade {shown(grades[lower])} to 0."
            )
