"""Takes a batch through the years. To import it loads the compiler.

A strategy shares the first's people until their rates part.
"""

import copy
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt
from model_core.models.select_population.annuities import Annuities
from model_core.models.select_population.costs import Prices, discounts, price_index
from model_core.models.select_population.outputs import Outputs
from model_core.models.select_population.populations import (
    Intake,
    Populations,
    advance,
    starting_populations,
)
from model_core.models.select_population.rates import YearRates, year_rates
from model_core.models.select_population.reader import BatchReader, YearReader
from model_core.models.select_population.structure import STATES
from model_core.models.select_population.tally import PAID, TALLIED, Tally, take_census


@dataclass(frozen=True)
class _Year:
    opening: Tally
    moved: Tally
    intake: Intake


class Projection:
    def __init__(self, batch: BatchReader, outputs: Outputs, *, by_stratum: bool) -> None:
        self._batch = batch
        self._outputs = outputs
        self._annuities = Annuities(batch)
        self._strategies = range(len(batch.inputs.strategies))
        self._strata = tuple(len(x) if by_stratum else 1 for x in batch.membership.strata.values())
        self._indices = [
            [price_index(batch, strategy, f"{name}_inflation") for name in ("salary", "medical")]
            for strategy in self._strategies
        ]
        for strategy in self._strategies:
            outputs.discounts[strategy] = discounts(batch, strategy)

    def run(self) -> list[Doubt]:
        """Enters every strategy in the outputs, and gives the warnings."""
        years = self._batch.membership.structure.years
        people: list[Populations] = []
        warnings: dict[Doubt, None] = {}
        for year in range(years):
            reads = [YearReader(self._batch, strategy, year) for strategy in self._strategies]
            rates = list(map(year_rates, reads))
            people = people or _starting(self._batch)
            for strategy in self._strategies[1:]:
                if people[strategy] is people[0] and not rates[strategy].is_like(rates[0]):
                    people[strategy] = copy.deepcopy(people[0])
            first = self._advance(people[0], rates[0], reads[0])
            for own, own_rates, read in zip(people, rates, reads, strict=True):
                done = first if own is people[0] else self._advance(own, own_rates, read)
                self._enter(done, read)
                warnings |= dict.fromkeys(done.intake.warnings)
        for strategy, own in enumerate(people):
            self._outputs.count(strategy, years, self._census(own, rates[strategy]).people)
        return list(warnings)

    def _advance(self, people: Populations, rates: YearRates, read: YearReader) -> _Year:
        opening, moved = self._census(people, rates), self._tally(len(TALLIED), len(PAID))
        return _Year(opening, moved, advance(people, rates, self._annuities, moved, read))

    def _census(self, people: Populations, rates: YearRates) -> Tally:
        tally = self._tally(len(STATES), len(STATES))
        take_census(people.members, people.states, rates.salary, tally)
        return tally

    def _tally(self, *rows: int) -> Tally:
        people, salaries = (np.zeros((*self._strata, n, self._batch.draws)) for n in rows)
        return Tally(people, salaries, self._batch.membership.band_of_age)

    def _enter(self, done: _Year, read: YearReader) -> None:
        outputs, at, opening = self._outputs, (read.strategy, read.year), done.opening
        prices = Prices(read, *(index[read.year] for index in self._indices[read.strategy]))
        outputs.count(*at, opening.people)
        outputs.add_tally(*at, _by_name(TALLIED, done.moved.people))
        outputs.add_costs(
            *at,
            prices.of_claims(_by_name(PAID, done.moved.salaries))
            | prices.of_members(opening.people, opening.salaries),
        )
        outputs.add(
            *at,
            {
                "payroll": prices.payroll(opening.salaries),
                "cost_programme_aids": prices.programme(),
                "entrants": done.intake.entrants,
                "reweighting": done.intake.reweighting,
                "profile_withdrawals": done.intake.released,
            },
        )


def opening_of(batch: BatchReader, strategy: int) -> Populations:
    read = YearReader(batch, strategy, 0)
    return starting_populations(read, year_rates(read))


def _starting(batch: BatchReader) -> list[Populations]:
    strategies = range(len(batch.inputs.strategies))
    people = [opening_of(batch, batch.inputs.opener(strategy)) for strategy in strategies]
    return [people[0] if own.is_like(people[0]) else own for own in people]


def _by_name(names: tuple[str, ...], rows: Floats) -> dict[str, Floats]:
    return dict(zip(names, np.moveaxis(rows, -2, 0), strict=True))
