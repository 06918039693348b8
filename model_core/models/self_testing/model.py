"""A country's epidemic to the policy year, and from then under each strategy's kits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Flags
from model_core.faults import Findings, shown
from model_core.models.interface import Batch, Model, Run, Want
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.clinics import Tests, tests_of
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
from model_core.models.self_testing.structure import CHANNELS, OUTREACH, SelfTestingStructure
from model_core.models.self_testing.supply import Supply, early_supply, supply_of
from model_core.models.self_testing.transmission import Feedback, Reference
from model_core.scenario.parameters import Parameters


@dataclass(frozen=True)
class Baseline:
    """What strategies share: it comes from the scenario's own parameters."""

    history: Account
    people: Records  # as the policy year opens
    conditions: Conditions  # from then
    no_kits: Account
    reference: Reference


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
                read = Reader(policy, position)
                supply = supply_of(read)
                account = self._project_one(read, supply, baseline, by_stratum)
                tests = tests_of(account, supply.usable[:, :, -1])
                costs = yearly_costs(read, account, tests, supply)
                ledger.enter(strategy, account, tests, supply, costs)
                warnings += _warnings(self.strategies[strategy], tests, supply)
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

        read, no_kits, reference = Reader(policy, OWN), Account(by_stratum=by_stratum), Reference()
        conditions = conditions_of(read, early=False)
        project(read, people, conditions, Programme(), no_kits, reference)
        baseline = Baseline(history, people, conditions, no_kits, reference)
        if unvaried and policy.checks.valid.all():
            self._unvaried[by_stratum] = baseline
        return baseline

    def _project_one(
        self, read: Reader, supply: Supply, baseline: Baseline, by_stratum: bool
    ) -> Account:
        from model_core.models.self_testing.projection import project

        feedback = Feedback(baseline.reference, read("feedback"))
        kits = Programme(supply.usable[:, :, : len(OUTREACH)], read("displacement"))
        conditions, account = baseline.conditions, Account(by_stratum=by_stratum)
        if self._country.changes(read.position) - {wanted.path for wanted in PROGRAMME}:
            conditions = conditions_of(read, early=False)
        elif not kits.usable.any():
            return baseline.no_kits
        project(read, baseline.people, conditions, kits, account, feedback)
        return account


def _warnings(strategy: str, tests: Tests, supply: Supply) -> Iterator[str]:
    """Of the first parameter set."""
    unreplaced = tests.unreplaced[:, 0]
    surplus = np.broadcast_to(supply.surplus[:, 0], (len(unreplaced), len(CHANNELS))).sum(axis=0)
    for channel, kits in zip(CHANNELS, surplus.tolist(), strict=True):
        if kits:
            yield (
                f"Strategy {shown(strategy)} gives {shown(channel)} more kits than "
                f"'feasible_kits.{channel}'. The surplus, {kits:,.0f} kits in all, is neither "
                "handed out nor costed."
            )
    if (unreplaced > 0).any():
        yield (
            f"In strategy {shown(strategy)}, kits would replace more general tests than providers "
            "give. They replace them all, and any primary clinic kits left over are declined."
        )
