"""A cohort moves between states in cycles, and earns values as it goes."""

import numpy as np

from model_core.faults import Fault, Findings, ScenarioError, listed
from model_core.models.interface import (
    CURRENCY,
    Batch,
    Description,
    Detail,
    Model,
    Outcome,
    Run,
    Timeline,
    Want,
)
from model_core.models.markov.account import Account
from model_core.models.markov.chain import Chain
from model_core.models.markov.cohort import Cohort
from model_core.models.markov.correction import cycle_weights
from model_core.models.markov.probabilities import ProbabilityCohort
from model_core.models.markov.rates import RateCohort
from model_core.models.markov.reader import Reader
from model_core.models.markov.sizing import Sizing
from model_core.models.markov.structure import MarkovStructure
from model_core.scenario.parameters import Parameters
from model_core.table import Axis

_CUSTOMARY = (
    Outcome("cost", CURRENCY, "less"),
    Outcome("life_years", "years", "more"),
    Outcome("qalys", "quality-adjusted life-years", "more"),
)


class Markov(Model):
    description = Description(
        name="markov",
        summary="Any cohort Markov model. The scenario names its own parameters and outcomes; "
        "those listed here are the customary outcomes.",
        structure=MarkovStructure,
        clock=("cycle", "time", "cycle_length", "state_cycle"),
        inputs=(),
        outcomes=_CUSTOMARY,
        cost="cost",
        effect="qalys",
        timelines={outcome.name: str(outcome.unit) for outcome in _CUSTOMARY},
    )

    def __init__(self, structure: MarkovStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._chain = chain = Chain(structure, parameters, findings)
        weights = cycle_weights(structure.correction, chain.cycles, findings)
        with np.errstate(over="ignore"):
            self._weights = [share * chain.cycle_length for share in weights]
        self._sizing = Sizing(chain, parameters.graph)
        self.work = self._sizing.work
        self.fixed = dict.fromkeys(chain.fixed_paths, "structure.cycle_length")
        customary = {outcome.name: outcome for outcome in self.description.outcomes}
        self.outcomes = [customary.get(name, Outcome(name)) for name in chain.outcomes]

    def project(self, batch: Batch, want: Want) -> Run:
        chain = self._chain
        details = want is Want.DETAILS
        if varied := sorted(chain.fixed_paths & batch.values.keys()):
            detail = f"This cannot be varied, but it uses {listed(varied)}. Give a number."
            raise ScenarioError([Fault("/structure/cycle_length", detail)])
        reader = Reader(chain, batch)
        window = self._sizing.window(batch.size)
        states = len(chain.places) if details or chain.by_rates else chain.counted_states
        cohorts = self._cohorts(reader, window, states)

        totals = np.zeros((len(chain.outcomes), len(chain.arms), batch.size))
        kept_apart = 1 if want is Want.TIMELINE_SUMS else batch.size
        timelines = np.zeros((*totals.shape[:2], chain.cycles, kept_apart))
        accounts = [
            Account(outcome, arm, cohorts[a], chain, reader, totals[o, a], timelines[o, a])
            for a, arm in enumerate(chain.arms)
            for o, outcome in enumerate(chain.outcomes)
        ]
        boundaries = chain.cycles + 1 if details else 0
        trace = np.empty((len(chain.arms), boundaries, len(chain.places), batch.size))

        for start in range(0, chain.cycles, window):
            reader.move_to(range(start, min(start + window, chain.cycles)))
            for cohort in dict.fromkeys(cohorts):
                cohort.advance()
            for account in accounts:
                account.add_window(*self._weights)
            for a, cohort in enumerate(cohorts if details else ()):
                trace[a, start : start + len(cohort.occupancy)] = cohort.occupancy

        times = chain.times[:-1]
        axes: dict[str, Axis] = {
            "cycle": np.arange(boundaries),
            "state": [place.name for place in chain.places],
        }
        occupancy = Detail(axes, "occupancy", trace, times=chain.times)
        return Run(
            outcomes=dict(zip(chain.outcomes, totals, strict=True)),
            timelines={
                name: Timeline(times, timelines[o]) for o, name in enumerate(chain.outcomes)
            },
            checks=reader.checks,
            details={"trace": occupancy} if details else {},
        )

    def _cohorts(self, reader: Reader, window: int, states: int) -> list[Cohort]:
        """Each arm's cohort. Arms that differ only in their values share one."""
        kind = RateCohort if self._chain.by_rates else ProbabilityCohort
        shared: dict[object, Cohort] = {}
        for arm in self._chain.arms:
            if arm.course not in shared:
                shared[arm.course] = kind(self._chain, arm, reader, states, window)
        return [shared[arm.course] for arm in self._chain.arms]
