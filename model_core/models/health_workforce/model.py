"""Care teams treat patients, who then live longer, and so need more teams."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings
from model_core.models.health_workforce import yearly
from model_core.models.health_workforce.quantities import (
    CADRES,
    INPUTS,
    OUTCOMES,
    STEADY,
    UNIT_COSTS,
)
from model_core.models.health_workforce.rates import LONG_RUN, Rates, Schedule
from model_core.models.health_workforce.steady_state import steady_state
from model_core.models.health_workforce.stocks import Stocks, reported
from model_core.models.health_workforce.structure import HealthWorkforceStructure
from model_core.models.inputs import Inputs
from model_core.models.interface import (
    Batch,
    Description,
    Detail,
    Model,
    Run,
    Timeline,
    Want,
    Work,
)
from model_core.scenario.parameters import Parameters
from model_core.table import Axis

_TOTALS = ("treated_years", "deaths", "cost")
_UNTOTALLED = ("new_teams", "teams_lost", "new_patients")
_GROUPS = ("teams", "patients")
_STATES = ("healthy", "latent", "treated", "untreated")

_BATCH_SIZES = (5000, 2000, 1000, 500, 250, 125, 50, 20, 10, 5, 2)
_ARRAY_NUMBERS = 2**14  # strategies x draws, so that a year's arrays stay in the cache
_BATCH_NUMBERS = 2**24  # in everything that a batch holds
_YEAR_OPERATIONS = 70  # for one strategy, beside two for each year of latency


class HealthWorkforce(Model):
    description = Description(
        name="health_workforce",
        summary="The care teams that antiretroviral therapy (ART) needs, given that treatment "
        "keeps patients alive and so raises future need. Outcomes are of the final year and the "
        "steady state, but for the totals of treated years, deaths and cost.",
        structure=HealthWorkforceStructure,
        clock=(),
        inputs=INPUTS,
        outcomes=OUTCOMES,
        cost="cost",
        effect="deaths",
    )

    def __init__(
        self, structure: HealthWorkforceStructure, parameters: Parameters, findings: Findings
    ):
        super().__init__(structure, parameters, findings)
        self._structure = structure
        idle = "team_art_coverage" if structure.team_coverage == "population" else None
        declared = [replace(i, optional=True) if i.path == idle else i for i in INPUTS]
        self._inputs = inputs = Inputs(declared, parameters, findings)
        if idle and idle in inputs:
            findings.warn(
                "Teams' own coverage follows the population's, so 'team_art_coverage' has no "
                "effect. Set structure.team_coverage to 'fixed' to use it."
            )

        absent = {f"{cadre}_needed" for cadre in CADRES if f"staff_per_team.{cadre}" not in inputs}
        if not any(path in inputs for path in UNIT_COSTS):
            absent.add("cost")
        self.outcomes = [o for o in OUTCOMES if o.name.removeprefix(STEADY) not in absent]
        self.work = self._work(len(parameters.graph.nodes))

    def project(self, batch: Batch, want: Want) -> Run:
        structure = self._structure
        same_year = structure.new_teams_treat == "same_year"
        schedule = Schedule(self._inputs, structure, batch)
        shape = len(self.strategies), batch.size
        record = _Record(shape, want, structure.start_year)
        totals: dict[str, Floats] = {}
        discount = np.ones((1, 1))

        stocks = yearly.opening(schedule.initial, structure.latency_years)
        for year in range(structure.years):
            rates = schedule.rates(year)
            record.add_stocks(stocks, rates)
            stocks, flows = yearly.advance(stocks, rates, same_year=same_year)
            record.add(flows)
            for name in flows.keys() & _TOTALS:
                totals[name] = totals.get(name, 0) + flows[name] * discount
            discount = discount / (1 + rates.discount_rate)
        final = record.add_stocks(stocks, schedule.rates(structure.years))

        last = schedule.rates(LONG_RUN)
        settled = reported(steady_state(last, structure.latency_years), last)
        outcomes = final | totals | {STEADY + name: level for name, level in settled.items()}
        return Run(
            outcomes={name: np.broadcast_to(values, shape) for name, values in outcomes.items()},
            timelines=record.timelines(),
            checks=schedule.reader.checks,
            details=record.details(),
        )

    def _work(self, nodes: int) -> Work:
        strategies, years = len(self.strategies), self._structure.years
        latency = self._structure.latency_years
        stocks = sum(outcome.name.startswith(STEADY) for outcome in self.outcomes)
        flows = len(_UNTOTALLED) + sum(outcome.name in _TOTALS for outcome in self.outcomes)
        rows = strategies * (stocks * (years + 1) + flows * years)
        # Any formula and any input may differ by year.
        held = 2 * rows + (nodes + strategies * len(INPUTS)) * (years + latency + 1)
        size = next(
            (
                size
                for size in _BATCH_SIZES
                if size * strategies <= _ARRAY_NUMBERS and size * held <= _BATCH_NUMBERS
            ),
            1,
        )
        return Work(
            operations=(years + 2) * strategies * (_YEAR_OPERATIONS + 2 * latency) + nodes,
            timeline_rows=rows,
            detail_rows=strategies * (years + 1) * len(_GROUPS) * len(_STATES),
            batch_size=size,
            memory=8 * size * held,
        )


class _Record:
    """Keeps as much of each year as is wanted."""

    def __init__(self, shape: tuple[int, int], want: Want, start_year: float) -> None:
        self._shape = shape
        self._start_year = start_year
        self._want = want
        self._years: dict[str, list[Floats]] = defaultdict(list)
        self._by_state: list[Floats] = []

    def add(self, quantities: Mapping[str, Floats]) -> None:
        for name, values in quantities.items():
            if self._want is Want.TIMELINE_SUMS:
                values = values.sum(axis=1, keepdims=True) * (self._shape[1] / values.shape[1])
            self._years[name].append(values)

    def add_stocks(self, stocks: Stocks, rates: Rates) -> dict[str, Floats]:
        quantities = reported(stocks, rates)
        self.add(quantities)
        if self._want is Want.DETAILS:
            teams, nobody = stocks.teams, np.zeros((1, 1))
            on_art = teams.in_need * yearly.team_coverage(stocks, rates)
            treated = stocks.patients * quantities["coverage"]
            self._by_state += teams.healthy, teams.all_latent, on_art, teams.in_need - on_art
            self._by_state += nobody, nobody, treated, stocks.patients - treated
        return quantities

    def timelines(self) -> dict[str, Timeline]:
        return {
            name: Timeline(self._times(len(years)), self._stacked(years))
            for name, years in self._years.items()
        }

    def details(self) -> dict[str, Detail]:
        if not self._by_state:
            return {}
        strategies, draws = self._shape
        values = self._stacked(self._by_state)
        values = values.reshape(strategies, -1, len(_GROUPS), len(_STATES), draws)
        times = self._times(values.shape[1])
        axes: dict[str, Axis] = {"time": times, "outcome": _GROUPS, "state": _STATES}
        return {"breakdown": Detail(axes, "value", values)}

    def _times(self, count: int) -> Floats:
        return self._start_year + np.arange(count, dtype=np.float64)

    def _stacked(self, arrays: list[Floats]) -> Floats:
        strategies, draws = self._shape
        kept_apart = 1 if self._want is Want.TIMELINE_SUMS else draws
        stacked = np.empty((strategies, len(arrays), kept_apart))
        for position, values in enumerate(arrays):
            stacked[:, position] = values
        return stacked
