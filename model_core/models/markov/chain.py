"""A Markov structure checked and bound to each strategy's parameters."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, listed, shown, unknown
from model_core.models.markov.matrix import Diagonal, Matrix, read_matrix
from model_core.models.markov.structure import REST, MarkovStructure, Transition, Values
from model_core.scenario.formulas.functions import OPERATORS
from model_core.scenario.formulas.graph import YEAR, Constant, Node, Scope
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
    row_sums: dict[int, Term]  # by state, where a matrix has a diagonal to check against formulas

    @property
    def course(self) -> tuple[Node | None, ...]:
        """Arms that are equal in this move their cohorts alike."""
        return tuple(term.node if term else None for term in (*self.initial, *self.measures))


class Chain:
    def __init__(self, structure: MarkovStructure, parameters: Parameters, findings: Findings):
        self._structure = structure
        self._findings = findings
        self.cycles = structure.cycles
        self._parameters = parameters
        names = [state.name for state in structure.states]
        self._state_names = frozenset(names)
        if isinstance(written := structure.transitions, list):
            self._matrix = Matrix()
            self._transitions = {
                child("/structure/transitions", i): t for i, t in enumerate(written)
            }
        else:
            self._matrix = read_matrix(written.matrix, names, parameters.tables, findings)
            self._transitions = self._matrix.transitions
            parameters.all_formulas_read &= not findings.faults
        self.diagonals: dict[int, Diagonal] = {
            index: found
            for index, name in enumerate(names)
            if (found := self._matrix.diagonals.get(name))
        }
        self.by_rates = any(t.rate is not None for t in list(self._transitions.values())[:1])
        self.outcomes = self._outcomes()

        links = self._links()
        self.links = list(links.values())
        self.exits: list[list[int]] = [[] for _ in structure.states]
        for index, link in enumerate(self.links):
            self.exits[link.source].append(index)
        self.arms = [self._arm(names, list(links)) for names in parameters.strategies]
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

    @cached_property
    def holders(self) -> dict[str, Values]:
        """Every set of values, by its pointer."""
        holders = {"/structure/initial_values": self._structure.initial_values}
        for index, state in enumerate(self._structure.states):
            holders[child("/structure/states", index, "values")] = state.values
        return holders | {child(at, "values"): t.values for at, t in self._transitions.items()}

    def holder_name(self, pointer: str) -> str:
        """Opens a sentence about one of `holders`."""
        above = pointer.removesuffix("/values")
        if transition := self._transitions.get(above):
            return f"The transition from {shown(transition.source)} to {shown(transition.target)}"
        if above == pointer:
            return "structure.initial_values"
        return f"The state {shown(self.places[int(above.rpartition('/')[2])].name)}"

    def _outcomes(self) -> list[str]:
        structure, holders = self._structure, self.holders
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
            detail = "No state or transition has 'values', so there are no outcomes. Add some."
            self._findings.warn(Doubt("/structure/states", detail, "no_outcomes"))
        return outcomes

    def _links(self) -> dict[str, Link]:
        """The transitions that are sound, by their pointers."""
        states: dict[str, int] = {}
        for index, state in enumerate(self._structure.states):
            if states.setdefault(state.name, index) != index:
                self._findings.refuse(
                    child("/structure/states", index, "name"),
                    f"Two states are named {shown(state.name)}. Rename one.",
                )
        sound: dict[Link, str] = {}
        with_rest: set[str] = set()
        for pointer, transition in self._transitions.items():
            faults = list(self._link_faults(transition, states, sound, with_rest))
            for steps, detail in faults:
                self._findings.refuse(child(pointer, *steps), detail)
            if not faults:
                sound[Link(states[transition.source], states[transition.target])] = pointer
                if transition.probability == REST:
                    with_rest.add(transition.source)
        return {pointer: link for link, pointer in sound.items()}

    def _link_faults(
        self,
        transition: Transition,
        states: dict[str, int],
        earlier: dict[Link, str],
        with_rest: set[str],
    ) -> Iterator[tuple[list[str], str]]:
        source, target = transition.source, transition.target
        for field, name in (("from", source), ("to", target)):
            if name not in states:
                yield [field], unknown("state", name, self._state_names)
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

    def _arm(self, names: Namespace, sound: list[str]) -> Arm:
        def terms(values: Values, pointer: str) -> dict[str, Term]:
            return {name: names.term(values[name], child(pointer, name)) for name in sorted(values)}

        def measure(pointer: str, transition: Transition) -> Term | None:
            field = "probability" if transition.rate is None else "rate"
            written = getattr(transition, field)
            return None if written == REST else names.term(written, child(pointer, field))

        states = {child("/structure/states", i): s for i, s in enumerate(self._structure.states)}
        opening = names if names.from_year is None else self._parameters.base
        # Refused transitions are bound too, so that the faults in their formulas are found.
        measures = {at: measure(at, transition) for at, transition in self._transitions.items()}
        link_values = {
            at: terms(t.values, child(at, "values")) for at, t in self._transitions.items()
        }
        arm = Arm(
            name=names.name,
            initial=[opening.term(s.initial, child(at, "initial")) for at, s in states.items()],
            measures=[measures[pointer] for pointer in sound],
            state_values=[terms(state.values, child(at, "values")) for at, state in states.items()],
            link_values=[link_values[pointer] for pointer in sound],
            initial_values=terms(self._structure.initial_values, "/structure/initial_values"),
            discount=terms(self._structure.discount, "/structure/discount"),
            row_sums={},
        )
        for state, diagonal in self.diagonals.items():
            self._complete_row(arm, state, names.term(diagonal.written, diagonal.pointer))
        for term in filter(by_stay, arm.discount.values()):
            self._findings.refuse(
                term.pointer,
                "A discount rate is the same in every state. Use `time`, not `state_cycle`.",
            )
        return arm

    def _complete_row(self, arm: Arm, state: int, stays: Term) -> None:
        """A row of a matrix that says who stays. Its `rest`, if it has one, is then a formula."""
        add = self._parameters.graph.add
        given = [term.node for link in self.exits[state] if (term := arm.measures[link])]
        total = reduce(lambda a, b: add(OPERATORS["+"], [a, b], stays.pointer), given, stays.node)
        rests = [link for link in self.exits[state] if arm.measures[link] is None]
        if rests:
            left = add(
                OPERATORS["-"], [add(Constant(1.0), (), stays.pointer), total], stays.pointer
            )
            arm.measures[rests[0]] = Term(left, stays.pointer, REST)
        else:
            arm.row_sums[state] = Term(total, stays.pointer, None)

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
