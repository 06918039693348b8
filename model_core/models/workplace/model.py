"""An employer's staff, projected by quarter under each strategy, with what HIV costs it."""

from collections.abc import Iterator

import numpy as np

from model_core.faults import Findings, shown
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.strata import StrataReader
from model_core.models.workplace.costs import quarter_costs, quarter_prices
from model_core.models.workplace.description import DESCRIPTION
from model_core.models.workplace.ledger import Ledger
from model_core.models.workplace.rates import QuarterRates, quarter_rates
from model_core.models.workplace.reader import YearReader
from model_core.models.workplace.sizing import work_of
from model_core.models.workplace.staff import Staff
from model_core.models.workplace.structure import QUARTERS, WorkplaceStructure
from model_core.models.workplace.workforce import advance, starting_workforce, take_census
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
        years = len(self._times) - 1
        workforce = starting_workforce(YearReader(self._staff, reader, strategy, None), draws)
        discount = np.ones(1)
        warnings: dict[str, None] = {}
        for year in range(years):
            read = YearReader(self._staff, reader, strategy, year)
            rates, prices = quarter_rates(read), quarter_prices(read)
            decay = (1 + read.by_stratum("discount_rate")[0, 0, 0]) ** (-1 / QUARTERS)
            warnings |= dict.fromkeys(self._dead_ends(rates))
            ledger.count(strategy, year, workforce, rates.art_eligibility)
            for _ in range(QUARTERS):
                opening = take_census(workforce)
                moved = advance(workforce, opening, rates)
                costs = quarter_costs(opening, moved, rates, prices)
                ledger.add(strategy, year, opening, moved, costs, discount)
                discount = discount * decay
        ledger.count(strategy, years, workforce, rates.art_eligibility)
        return warnings

    def _dead_ends(self, rates: QuarterRates) -> Iterator[str]:
        """A warning for each grade that has no posts, but that people are promoted to."""
        grades = self._staff.grades
        has_posts = np.broadcast_to(rates.posts.any(axis=(0, 1, 3)), len(grades))
        promotes = np.asarray(rates.promotion.any(axis=(0, 1, 3)))
        for lower in np.flatnonzero(has_posts[:-1] & promotes[:-1] & ~has_posts[1:]).tolist():
            yield (
                f"Grade {shown(grades[lower + 1])} has no posts, so whoever is promoted to it is "
                f"retrenched. To keep them, give it a 'target_headcount', or set the 'promotion' "
                f"of grade {shown(grades[lower])} to 0."
            )
