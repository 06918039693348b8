"""Care teams treat patients, who then live longer, and so need more teams."""

from dataclasses import replace
from functools import partial

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings
from model_core.models.from_year import Overrides, not_before
from model_core.models.health_workforce import step
from model_core.models.health_workforce.description import (
    DESCRIPTION,
    INITIAL,
    INPUTS,
    LAGGED,
    UNIT_COSTS,
)
from model_core.models.health_workforce.outputs import Outputs
from model_core.models.health_workforce.quantities import CADRES, OUTCOMES, STEADY, TOTALLED
from model_core.models.health_workforce.rates import LONG_RUN, Schedule, opening_inputs
from model_core.models.health_workforce.sizing import work_of
from model_core.models.health_workforce.steady_state import steady_state
from model_core.models.health_workforce.stocks import reported
from model_core.models.health_workforce.structure import HealthWorkforceStructure
from model_core.models.inputs import InputReader, Inputs
from model_core.models.interface import Batch, Model, Run, Want
from model_core.scenario.parameters import Parameters


class HealthWorkforce(Model):
    description = DESCRIPTION

    def __init__(
        self, structure: HealthWorkforceStructure, parameters: Parameters, findings: Findings
    ):
        super().__init__(structure, parameters, findings)
        self._structure = structure
        self.series_years = structure.start_year, structure.start_year + structure.years - 1
        idle = "team_art_coverage" if structure.team_coverage == "population" else None
        declared = [replace(i, optional=True) if i.path == idle else i for i in INPUTS]
        acting = not_before(structure.start_year, parameters)
        self._inputs = inputs = Inputs(declared, acting, findings)
        if idle and idle in inputs:
            detail = (
                "Teams' own coverage follows the population's, so 'team_art_coverage' has no "
                "effect. Set structure.team_coverage to 'fixed' to use it, or else remove it."
            )
            findings.warn(Doubt(inputs.own[idle].pointer, detail, f"no_effect:{idle}"))

        def reader_of(batch: Batch, years: Floats) -> InputReader:
            return InputReader(inputs, batch, np.append(years, [years[-1] + 1, np.inf]))

        if not any(term.node.broken for terms in inputs.terms.values() for term in terms):
            years = structure.start_year + np.arange(float(structure.years))
            overrides = Overrides(parameters, [inputs], INITIAL, years, reader_of)
            overrides.check_from_years(findings)
            opening = partial(opening_inputs, inputs, structure)
            for doubt in overrides.changed_openings((*INITIAL, *LAGGED), opening):
                findings.warn(doubt)

        absent = {f"{cadre}_needed" for cadre in CADRES if f"staff_per_team.{cadre}" not in inputs}
        if not any(path in inputs for path in UNIT_COSTS):
            absent.add("cost")
        self.outcomes = [o for o in OUTCOMES if o.name.removeprefix(STEADY) not in absent]
        self.work = work_of(structure, self.outcomes, parameters)

    def project(self, batch: Batch, want: Want) -> Run:
        structure = self._structure
        same_year = structure.new_teams_treat == "same_year"
        schedule = Schedule(self._inputs, structure, batch)
        shape = len(self.strategies), batch.size
        outputs = Outputs(shape, want, structure.start_year)
        totals: dict[str, Floats] = {}
        discount = np.ones((1, 1))

        stocks = step.opening(schedule.initial, structure.latency_years)
        for year in range(structure.years):
            rates = schedule.rates(year)
            outputs.add_stocks(stocks, rates)
            stocks, flows = step.advance(stocks, rates, same_year=same_year)
            outputs.add(flows)
            for name in flows.keys() & TOTALLED:
                totals[name] = totals.get(name, 0) + flows[name] * discount
            discount = discount / (1 + rates.discount_rate)
        final = outputs.add_stocks(stocks, schedule.rates(structure.years))

        last = schedule.rates(LONG_RUN)
        settled = reported(steady_state(last, structure.latency_years), last)
        outcomes = final | totals | {STEADY + name: level for name, level in settled.items()}
        return Run(
            outcomes={name: np.broadcast_to(values, shape) for name, values in outcomes.items()},
            timelines=outputs.timelines(),
            checks=schedule.reader.checks,
            details=outputs.details(),
        )
