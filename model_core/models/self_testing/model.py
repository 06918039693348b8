"""A country's epidemic to the policy year, and from then under each strategy's kits."""

from typing import TYPE_CHECKING

import numpy as np

from model_core.arrays import Flags
from model_core.faults import Doubt, Findings
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.self_testing.binding import Country
from model_core.models.self_testing.clinics import settle_tests
from model_core.models.self_testing.description import DESCRIPTION
from model_core.models.self_testing.doubts import doubts_of_kits, doubts_of_start
from model_core.models.self_testing.outputs import Outputs
from model_core.models.self_testing.overrides import check_overrides
from model_core.models.self_testing.reader import PeriodReader, StrategyReader
from model_core.models.self_testing.sizing import work_of
from model_core.models.self_testing.structure import SelfTestingStructure
from model_core.models.self_testing.supply import supply_of
from model_core.scenario.parameters import Parameters

if TYPE_CHECKING:
    from model_core.models.self_testing.projection import Baseline


class SelfTesting(Model):
    description = DESCRIPTION

    def __init__(self, structure: SelfTestingStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._country = Country(structure, parameters, findings)
        # For batches that vary only strategies' own values, as a search's do. By `by_stratum`.
        self._baselines: dict[bool, Baseline] = {}
        self.series_years = structure.start_year, structure.end_year
        self.shares = (self._country.shares,)
        self.outcomes = self.description.outcomes
        self.work = work_of(self._country)
        if self._country.sound:
            check_overrides(self._country, parameters, findings)

    def project(self, batch: Batch, want: Want) -> Run:
        # It loads the compiler, which a process that only describes models does without.
        from model_core.models.self_testing.projection import baseline_of, project_strategy

        country, by_stratum = self._country, want is Want.DETAILS
        outputs = Outputs(country, batch.size, by_stratum=by_stratum)
        policy = PeriodReader(country, batch, country.policy_years)
        warnings: list[Doubt] = []
        if country.sound:
            early = None
            if country.early_years.size:
                early = PeriodReader(country, batch, country.early_years, policy.checks)
            unvaried = batch.values.keys().isdisjoint(self.parameters.definitions)
            kept = self._baselines if unvaried else {}
            baseline = kept.get(by_stratum) or baseline_of(early, policy, by_stratum=by_stratum)
            if policy.checks.valid.all():
                kept[by_stratum] = baseline
            if baseline.history:
                outputs.enter_history(baseline.history)
            if not batch.values:
                warnings += doubts_of_start(policy.at_start)
            for position in country.positions:
                read = StrategyReader(policy, position)
                supply = supply_of(read)
                account = project_strategy(read, supply, baseline, by_stratum=by_stratum)
                tests = settle_tests(account, supply.usable[:, :, -1])
                outputs.enter(read, account, tests, supply)
                warnings += doubts_of_kits(read, tests, supply)
        else:
            policy.refuse_all()
        return Run(
            outcomes=outputs.outcomes(),
            timelines=outputs.timelines(),
            checks=policy.checks,
            details=outputs.breakdown.details(),
            warnings=warnings,
        )

    def feasible(self, batch: Batch) -> Flags:
        """Where no channel has surplus kits in any year."""
        policy = PeriodReader(self._country, batch, self._country.policy_years)
        surplus = (supply_of(StrategyReader(policy, at)).surplus for at in self._country.positions)
        return np.array([np.broadcast_to(~kits.any(axis=(0, 2)), batch.size) for kits in surplus])
