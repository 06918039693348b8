"""A cohort moves between states in cycles, and earns values as it goes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from model_core.faults import Doubt, Fault, Findings, ScenarioError, child, listed, shown
from model_core.models.checks import Range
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
from model_core.models.markov.slips.clocks import clock_slips
from model_core.models.markov.slips.probe import Probe
from model_core.models.markov.slips.states import LESS_IS_BETTER, StateSlips, stem
from model_core.models.markov.slips.transitions import TransitionSlips
from model_core.models.markov.slips.values import ValueSlips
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

    history = 0

    def __init__(self, structure: MarkovStructure, parameters: Parameters, findings: Findings):
        super().__init__(structure, parameters, findings)
        self._chain = chain = Chain(structure, parameters, findings)
        weights = cycle_weights(structure.correction, chain.cycles, findings)
        with np.errstate(over="ignore"):
            self._weights = [share * chain.cycle_length for share in weights]
        self._sizing = Sizing(chain, parameters.graph)
        self.work = self._sizing.work
        self.fixed = dict.fromkeys(chain.fixed_paths, "structure.cycle_length")
        self.outcomes = list(map(_outcome, chain.outcomes))
        self.series_years = float(chain.years[0]), float(chain.years[-2])
        self._check_from_years(findings)

    def slips(self, compared: tuple[str, str] | None) -> Iterator[Doubt]:
        probe = Probe(self._chain, self.parameters.graph)
        opening = self.base_case.details["trace"].values[:, 0, :, 0]
        first_weight = self._weights[0][0] / self._chain.cycle_length
        yield from StateSlips(self._given_structure, probe, opening).find(compared)
        # Strategies give one formula different numbers, but it has only one slip.
        found: dict[tuple[str, str], Doubt] = {}
        values, transitions = ValueSlips(probe, first_weight, opening), TransitionSlips(probe)
        for doubt in [*clock_slips(probe), *values.find(), *transitions.find()]:
            found.setdefault((doubt.pointer, doubt.tag), doubt)
        yield from found.values()

    def _check_from_years(self, findings: Findings) -> None:
        """What is paid or settled at time 0 cannot wait for a later year."""
        first, last = self._chain.years[[0, -2]]
        for index, (names, arm) in enumerate(
            zip(self.parameters.strategies, self._chain.arms, strict=True)
        ):
            if (year := names.from_year) is None:
                continue
            pointer, name = child("/strategies", index, "from_year"), shown(arm.name)
            paid = {path for term in arm.initial_values.values() for path in term.node.paths()}
            opening = {path for term in arm.initial for path in term.node.paths()}
            if year > first and (late := sorted(paid & names.overrides.keys())):
                findings.refuse(
                    pointer,
                    f"{name} changes {listed(late)} from {shown(year)}, but initial_values are "
                    f"paid in {first:.12g}. Put the amount on a transition or a state.",
                )
            if idle := sorted(opening & names.overrides.keys()):
                detail = (
                    f"{name} changes {listed(idle)}, but with `from_year` the cohort starts as the "
                    "scenario's own does. To change where it starts, remove `from_year`."
                )
                findings.warn(Doubt(pointer, detail, f"opening_state:{arm.name}"))
            if not first <= year <= last:
                detail = (
                    f"{name} acts from {shown(year)}, but the cycles open from {first:.6g} to "
                    f"{last:.6g}. Give one of those years, or set structure.start_year."
                )
                findings.warn(Doubt(pointer, detail, f"from_year:{arm.name}"))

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
            self._check_rows(reader, is_base_case=not batch.values)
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

    def _check_rows(self, reader: Reader, *, is_base_case: bool) -> None:
        """A matrix's rows must sum to 1. A number on the diagonal can fit only the base case."""
        chain = self._chain
        for state, diagonal in chain.diagonals.items():
            place, slack = chain.places[state], diagonal.slack
            allowed = Range(
                1 - slack, 1 + slack, "It must be 1. Mend it, or write rest on the diagonal."
            )
            what = f"the sum of the row of {shown(place.name)}"
            for arm in chain.arms if is_base_case or isinstance(diagonal.written, str) else ():
                if term := arm.row_sums.get(state):
                    reader.read(term, arm, place, partial(str, what), allowed)

    def _cohorts(self, reader: Reader, window: int, states: int) -> list[Cohort]:
        """Each arm's cohort. Arms that differ only in their values share one."""
        kind = RateCohort if self._chain.by_rates else ProbabilityCohort
        shared: dict[object, Cohort] = {}
        for arm in self._chain.arms:
            if arm.course not in shared:
                shared[arm.course] = kind(self._chain, arm, reader, states, window)
        return [shared[arm.course] for arm in self._chain.arms]


def _outcome(name: str) -> Outcome:
    """Its name may say which way is better, in any letter case, and singular or plural."""
    for customary in _CUSTOMARY:
        if name == customary.name:
            return customary
        if stem(name) == stem(customary.name):
            return Outcome(name, better=customary.better)
    return Outcome(name, better="less" if stem(name) in map(stem, LESS_IS_BETTER) else None)
