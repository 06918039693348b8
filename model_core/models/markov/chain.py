"""A Markov structure checked and bound to each strategy's parameters."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown, unknown
from model_core.models.markov.structure import REST, MarkovStructure, Transition, Values
from model_core.scenario.formulas.graph import YEAR, Node, Scope
from model_core.scenario.parameters import Namespace, Parameters, Term

TIMED = frozenset({"cycle", "time", YEAR})
_TAKEN = ("draw", "strategy")  # columns of the `draws` table, beside the outcomes


def is_timed(term: Term | None) -> bool:
    return term is not None and not term.node.clock.isdisjoint(TIMED)


def by_stay(term: Term | None) -> bool:
    return term is not None and "state_cycle" in term.node.clock


@dataclass(frozen=True)
class Place:
    """A state, as a run of cells: one for each value that its `state_cycle` takes."""

    index: int
    name: str
    first: int
    width: int
    starts_empty: bool
    valued_by_stay: bool  # a value on it, or on one of its exits, differs between its cells

    @property
    def cells(self) -> slice:
        return slice(self.first, self.first + self.width)

    @property
    def next_cells(self) -> list[int]:
        """Where those who stay for a cycle go. The last cell holds on to them."""
        return [self.first + min(step + 1, self.width - 1) for step in range(self.width)]


@dataclass(frozen=True)
class Link:
    """A transition, between two states given by position."""

    source: int
    target: int


@dataclass(frozen=True)
class Arm:
    """One strategy's terms. Lists run over the chain's states or over its links."""

    name: str
    initial: list[Term]
    measures: list[Term | None]  # probabilities or rates; None is the rest
    state_values: list[dict[str, Term]]
    link_values: list[dict[str, Term]]
    initial_values: dict[str, Term]
    discount: dict[str, Term]

    @property
    def course(self) -> tuple[Node | None, ...]:
        """Arms that are equal in this move their cohorts alike."""
        return tuple(term.node if term else None for term in (*self.initial, *self.measures))


class Chain:
    def __init__(self, structure: MarkovStructure, parameters: Parameters, findings: Findings):
        self._structure = structure
        self._findings = findings
        self.cycles = structure.cycles
        self.by_rates = bool(structure.transitions) and structure.transitions[0].rate is not None
        self.outcomes = self._outcomes()

        links = self._links()
        self.links = list(links.values())
        self.arms = [self._arm(names, list(links)) for names in parameters.strategies]
        self.exits: list[list[int]] = [[] for _ in structure.states]
        for index, link in enumerate(self.links):
            self.exits[link.source].append(index)
        self.cycle_length, self.fixed_paths = self._cycle_length(parameters)
        self.times = _boundary_times(0, self.cycle_length, self.cycles)
        self.years = _boundary_times(structure.start_year, self.cycle_length, self.cycles)

        self.places: list[Place] = []
        self.cells = 0
        for index in range(len(structure.states)):
            self.places.append(self._place(index, first=self.cells))
            self.cells += self.places[index].width

    @cached_property
    def counted_states(self) -> int:
        """Later states, such as the dead, have no exit and no value: only the trace needs them."""
        counted = [
            index + 1
            for index, exits in enumerate(self.exits)
            if exits or self.arms[0].state_values[index]
        ]
        return max(counted, default=len(self.places))

    def _outcomes(self) -> list[str]:
        structure = self._structure
        holders = {"/structure/initial_values": structure.initial_values}
        for index, state in enumerate(structure.states):
            holders[child("/structure/states", index, "values")] = state.values
        for index, transition in enumerate(structure.transitions):
            holders[child("/structure/transitions", index, "values")] = transition.values
        for pointer, values in holders.items():
            for name in values.keys() & _TAKEN:
                self._findings.refuse(
                    child(pointer, name),
                    f"{shown(name)} is the name of a column in the results. Rename the outcome.",
                )
        outcomes = sorted({name for values in holders.values() for name in values})
        for name in sorted(structure.discount.keys() - outcomes):
            self._findings.refuse(
                child("/structure/discount", name), unknown("outcome", name, outcomes)
            )
        if not outcomes:
            self._findings.warn("No state or transition has 'values', so there are no outcomes.")
        return outcomes

    def _links(self) -> dict[int, Link]:
        """The transitions that are sound, by their position in the structure."""
        states: dict[str, int] = {}
        for index, state in enumerate(self._structure.states):
            if states.setdefault(state.name, index) != index:
                self._findings.refuse(
                    child("/structure/states", index, "name"),
                    f"Two states are named {shown(state.name)}. Rename one.",
                )
        sound: dict[Link, int] = {}
        with_rest: set[str] = set()
        for index, transition in enumerate(self._structure.transitions):
            faults = list(self._link_faults(transition, states, sound, with_rest))
            for steps, detail in faults:
                self._findings.refuse(child("/structure/transitions", index, *steps), detail)
            if not faults:
                sound[Link(states[transition.source], states[transition.target])] = index
                if transition.probability == REST:
                    with_rest.add(transition.source)
        return {index: link for link, index in sound.items()}

    def _link_faults(
        self,
        transition: Transition,
        states: dict[str, int],
        earlier: dict[Link, int],
        with_rest: set[str],
    ) -> Iterator[tuple[list[str], str]]:
        source, target = transition.source, transition.target
        for field, name in (("from", source), ("to", target)):
            if name not in states:
                yield [field], unknown("state", name, states)
        if source == target:
            yield [], f"{shown(source)} leads to itself. Remove this: whoever does not leave stays."
        if Link(states.get(source, -1), states.get(target, -1)) in earlier:
            yield (
                [],
                f"There is already a transition from {shown(source)} to {shown(target)}. "
                "Keep one, or add the two in one formula.",
            )
        if (transition.rate is not None) != self.by_rates:
            yield (
                ["probability" if self.by_rates else "rate"],
                "Rates and probabilities cannot be mixed. Give every transition a "
                f"{'rate' if self.by_rates else 'probability'}, as the first has.",
            )
        if transition.probability == REST and source in with_rest:
            yield (
                ["probability"],
                f"Only one exit from {shown(source)} can take the rest. Give this one a number.",
            )

    def _arm(self, names: Namespace, sound: list[int]) -> Arm:
        def terms(values: Values, *steps: str | int) -> dict[str, Term]:
            return {
                outcome: names.term(values[outcome], child("/structure", *steps, outcome))
                for outcome in sorted(values)
            }

        def measure(index: int, transition: Transition) -> Term | None:
            field = "probability" if transition.rate is None else "rate"
            written = getattr(transition, field)
            pointer = child("/structure/transitions", index, field)
            return None if written == REST else names.term(written, pointer)

        states = list(enumerate(self._structure.states))
        # Refused transitions are bound too, so that the faults in their formulas are found.
        transitions = list(enumerate(self._structure.transitions))
        measures = [measure(i, transition) for i, transition in transitions]
        link_values = [terms(t.values, "transitions", i, "values") for i, t in transitions]
        arm = Arm(
            name=names.name,
            initial=[
                names.term(s.initial, child("/structure/states", i, "initial")) for i, s in states
            ],
            measures=[measures[index] for index in sound],
            state_values=[terms(state.values, "states", i, "values") for i, state in states],
            link_values=[link_values[index] for index in sound],
            initial_values=terms(self._structure.initial_values, "initial_values"),
            discount=terms(self._structure.discount, "discount"),
        )
        for term in arm.discount.values():
            if term.node.clock - {"cycle_length"}:
                self._findings.refuse(
                    term.pointer,
                    "A discount rate cannot change with time. For a declining schedule, leave it "
                    "out and multiply the values by your own factor.",
                )
        return arm

    def _cycle_length(self, parameters: Parameters) -> tuple[float, set[str]]:
        """The length, and the parameters that it rests on, which therefore cannot be varied."""
        pointer = "/structure/cycle_length"
        written = self._structure.cycle_length
        nodes = {n.term(written, pointer).node for n in (parameters.base, *parameters.strategies)}
        if any(node.broken for node in nodes):
            return 1, set()
        if len(nodes) > 1 or any(node.clock for node in nodes):
            self._findings.refuse(
                pointer, "This must be the same at all times and in every strategy. Give a number."
            )
            return 1, set()
        (node,) = nodes
        paths = node.paths()
        entries = {parameters.definitions[path].entry for path in paths}
        if drawn := sorted(entries & parameters.distributions.keys()):
            self._findings.refuse(
                pointer, f"This cannot be uncertain, but it uses {listed(drawn)}. Give a number."
            )
        length = float(Scope({}).value(node))
        if not (length > 0 and math.isfinite(length * self.cycles + self._structure.start_year)):
            self._findings.refuse(pointer, f"Give a number of years above 0, not {shown(length)}.")
            return 1, set()
        return length, paths

    def _place(self, index: int, first: int) -> Place:
        """A state is expanded only if something in it, or on its exits, uses `state_cycle`."""
        state, exits = self._structure.states[index], self.exits[index]
        valued = any(
            by_stay(term)
            for arm in self.arms
            for values in (arm.state_values[index], *(arm.link_values[link] for link in exits))
            for term in values.values()
        )
        width = 1
        if valued or any(by_stay(arm.measures[link]) for arm in self.arms for link in exits):
            width = min(state.tunnel or self.cycles, self.cycles + 1)
        return Place(index, state.name, first, width, state.initial == 0, valued and width > 1)


def _boundary_times(start: float, cycle_length: float, cycles: int) -> Floats:
    """A time within rounding of a round number is that number.

    Otherwise 49 cycles of 1 / 49 would fall short of a year, and a lookup would take the wrong row.
    """
    times = start + np.arange(cycles + 1) * float(cycle_length)
    with np.errstate(all="ignore"):
        rounded = times.round(6)
        return np.where(np.abs(times - rounded) <= 1e-15 * np.abs(times), rounded, times)
