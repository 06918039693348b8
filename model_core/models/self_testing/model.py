"""A country's epidemic to the policy year, and from then under each strategy's kits."""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags
from model_core.faults import Findings, shown
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.conditions import Conditions, Programme, conditions_of
from model_core.models.self_testing.costs import yearly_costs
from model_core.models.self_testing.country import OWN, Country
from model_core.models.self_testing.description import DESCRIPTION, PROGRAMME, SHARES
from model_core.models.self_testing.ledger import Ledger
from model_core.models.self_testing.overrides import check_overrides
from model_core.models.self_testing.rates import starting_people
from model_core.models.self_testing.reader import Period, Reader
from model_core.models.self_testing.records import Records
from model_core.models.self_testing.sizing import work_of
from model_core.models.self_testing.structure import SelfTestingStructure
from model_core.models.self_testing.supply import early_supply, supply_of, surplus_warnings
from model_core.models.self_testing.transmission import Feedback, Reference
from model_core.scenario.parameters import Parameters


@dataclass(frozen=True)
class Baseline:
    """What strategies share: it comes from the scenario's own parameters."""

    history: Account
    people: Records  # as the policy year opens
    conditions: Conditions  # from then
    no_kits: Reference


class SelfTesting(Model):
    description = DESCRIPTION
    shares = (SHARES,)

    def __init__(self, structure: SelfTestingStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._country = Country(structure, parameters, findings)
        self._unvaried: dict[bool, Baseline] = {}  # by whether it is kept by stratum
        self.outcomes = self.description.outcomes
        self.work = work_of(self._country, parameters)
        if self._country.sound:
            check_overrides(self._country, parameters, findings)

    def project(self, batch: Batch, want: Want) -> Run:
        country, by_stratum = self._country, want is Want.DETAILS
        years = country.early_years, country.policy_years
        ledger = Ledger(len(self.strategies), *years, batch.size, by_stratum=by_stratum)
        policy = Period(country, batch, country.policy_years)
        warnings: list[str] = []
        if country.sound:
            baseline = self._baseline(batch, policy, by_stratum)
            ledger.enter_history(baseline.history)
            for strategy, position in enumerate(country.positions):
                account = Account(by_stratum=by_stratum)
                read = Reader(policy, position)
                warnings += self._project_one(strategy, read, baseline, account, ledger)
        else:
            if country.ages_fit:
                policy.check_ranges()
            policy.checks.valid[:] = False
        return Run(ledger.outcomes(), ledger.timelines, policy.checks, ledger.breakdown(), warnings)

    def feasible(self, batch: Batch) -> Flags:
        """Where no channel has surplus kits in any year."""
        policy = Period(self._country, batch, self._country.policy_years)
        surplus = (supply_of(Reader(policy, at)).surplus for at in self._country.positions)
        return np.array([np.broadcast_to(~kits.any(axis=(0, 2)), batch.size) for kits in surplus])

    def _baseline(self, batch: Batch, policy: Period, by_stratum: bool) -> Baseline:
        """It is kept for later batches that vary only strategies' own values, as a search does."""
        from model_core.models.self_testing.projection import project

        unvaried = batch.values.keys().isdisjoint(self.parameters.definitions)
        if unvaried and by_stratum in self._unvaried:
            return self._unvaried[by_stratum]

        read = Reader(Period(self._country, batch, self._country.early_years, policy.checks), OWN)
        history, kits = Account(by_stratum=by_stratum), Programme(early_supply(read))
        people = project(
            read, starting_people(read), conditions_of(read, early=True), kits, history
        )

        read, no_kits = Reader(policy, OWN), Reference()
        conditions = conditions_of(read, early=False)
        project(read, people, conditions, Programme(), Account(), no_kits)
        baseline = Baseline(history, people, conditions, no_kits)
        if unvaried and policy.checks.valid.all():
            self._unvaried[by_stratum] = baseline
        return baseline

    def _project_one(
        self, strategy: int, read: Reader, baseline: Baseline, account: Account, ledger: Ledger
    ) -> list[str]:
        """Enters one strategy in the ledger, and gives its warnings."""
        from model_core.models.self_testing.projection import project

        conditions, supply, name = baseline.conditions, supply_of(read), self.strategies[strategy]
        if self._country.changes(read.position) - {wanted.path for wanted in PROGRAMME}:
            conditions = conditions_of(read, early=False)
        kits = Programme(supply.handed_out - supply.wasted, read("displacement"))
        feedback = Feedback(baseline.no_kits, read("feedback"))
        project(read, baseline.people, conditions, kits, account, feedback)
        ledger.enter(strategy, account, supply, yearly_costs(read, account, supply))

        warnings = list(surplus_warnings(supply, name, len(read.period.years)))
        if (account["unreplaced"][:, 0] > 0).any():
            warnings.append(
                f"In strategy {shown(name)}, kits would replace more general tests than providers "
                "give. They replace them all, and any primary clinic kits left over are declined."
            )
        return warnings
