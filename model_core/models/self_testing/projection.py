"""Carries people through a period, year by year. To import it loads the compiler."""

from dataclasses import dataclass

import numpy as np

from model_core.faults import shown
from model_core.models.inputs import OWN
from model_core.models.self_testing.account import Account
from model_core.models.self_testing.census import infectious_pressure, take_census
from model_core.models.self_testing.conditions import Conditions, Programme, conditions_of
from model_core.models.self_testing.opening import starting_people
from model_core.models.self_testing.provider_tests import provider_tests
from model_core.models.self_testing.reader import PeriodReader, StrategyReader
from model_core.models.self_testing.records import Census, Year, cells_of
from model_core.models.self_testing.self_tests import self_tests
from model_core.models.self_testing.step import advance
from model_core.models.self_testing.structure import QUARTERS
from model_core.models.self_testing.supply import Supply, early_supply
from model_core.models.self_testing.transmission import Feedback, Partners, Reference, given_force
from model_core.models.self_testing.year_end import end_year
from model_core.models.stratified.records import Records, layout


@dataclass(frozen=True)
class Baseline:
    """What strategies share: it comes from the scenario's own parameters."""

    history: Account | None  # None if the policy year is the first
    people: Records  # as the policy year opens
    conditions: Conditions  # from then
    no_kits: Account
    reference: Reference


def baseline_of(early: PeriodReader | None, policy: PeriodReader, *, by_stratum: bool) -> Baseline:
    people, history = starting_people(policy.at_start), None
    if early:
        read, history = StrategyReader(early, OWN), Account(by_stratum=by_stratum)
        kits = Programme(early_supply(read))
        people = project(read, people, conditions_of(read, early=True), kits, history)

    read, no_kits = StrategyReader(policy, OWN), Account(by_stratum=by_stratum)
    conditions, reference = conditions_of(read, early=False), Reference()
    kits = Programme(np.zeros((1, 1, len(policy.country.outreach))))
    project(read, people, conditions, kits, no_kits, reference)
    return Baseline(history, people, conditions, no_kits, reference)


def project_strategy(
    read: StrategyReader, supply: Supply, baseline: Baseline, *, by_stratum: bool
) -> Account:
    """From the policy year."""
    feedback = Feedback(baseline.reference, read("feedback"))
    kits = Programme(supply.usable[:, :, :-1], read("displacement"))
    conditions, account = baseline.conditions, Account(by_stratum=by_stratum)
    if read.period.country.changes(read.position) - read.period.country.programme:
        conditions = conditions_of(read, early=False)
    elif not kits.usable.any():
        return baseline.no_kits
    project(read, baseline.people, conditions, kits, account, feedback)
    return account


def project(
    read: StrategyReader,
    opening: Records,
    conditions: Conditions,
    programme: Programme,
    account: Account,
    response: Reference | Feedback | None = None,
) -> Records:
    """Gives the people at the end. It runs one draw for all, unless an argument differs by draw."""
    sizes = [values.shape[1] for values in (*conditions, *programme)]
    draws = max(len(opening), *sizes, response.draws if response else 1)
    people: Records = opening[np.arange(draws) % len(opening)]
    census = np.empty(draws, layout(Census))
    for index in range(len(read.period.years)):
        now = Conditions(*(values[index % len(values)] for values in conditions))
        kits = Programme(*(values[index % len(values)] for values in programme))
        partners = Partners(now.partner_weights)
        take_census(people, now.rates, census)
        account.count(census)
        year = _set_testing(census, partners, now, kits, account)
        force = given = given_force(census, now.rates, now.profiles)
        for quarter in range(index * QUARTERS, (index + 1) * QUARTERS):
            if response:
                pressure = partners.mean(infectious_pressure(people, now.rates))
                force = given * response.multiplier(quarter, pressure)
            advance(people, now.rates, now.profiles, year, force)
        end_year(cells_of(people), now.rates, now.profiles, year)
        account.add(year, now)
    take_census(people, now.rates, census)
    account.count(census)
    _check(read, account)
    return people


def _set_testing(
    census: Records, partners: Partners, now: Conditions, kits: Programme, account: Account
) -> Records:
    own = self_tests(kits.usable, census, partners, now.reach, now.concordance)
    provided = provider_tests(
        census,
        now.rates,
        now.profiles,
        total=now.provider_tests,
        base_rate=now.base_test_rate,
        self_test_positives=own.positives.sum(axis=1),
        displaced=own.used.sum(axis=1) * kits.displacement,
    )
    account.enter(
        kits_used=own.used,
        yields=np.column_stack([own.yields, provided.general_yield]),
        general_tests=provided.general,
        other_tests=provided.others,
        over_total=provided.over_total,
        unreplaced=provided.unreplaced,
    )
    year = np.zeros(len(census), layout(Year))
    year["base_test_rate"] = provided.base_rate
    year["negative_self_testing"] = own.negative_rate
    year["positive_self_testing"] = own.positive_rate
    return year


def _check(read: StrategyReader, account: Account) -> None:
    over_total = account["over_total"]
    read.refuse(
        over_total > 0,
        "provider_tests",
        lambda at: (
            f"'provider_tests' is {shown(float(np.ceil(over_total[at])))} too few for the "
            "antenatal, opportunistic and confirming tests alone. Raise it, or give 0 to use "
            "'base_test_rate'."
        ),
    )
    read.refuse(
        account["emptied"] > 0,
        "migrants",
        lambda _: "more people emigrate than there are. Raise 'migrants', or the population.",
    )
