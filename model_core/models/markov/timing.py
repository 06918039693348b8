"""Slips of time in a Markov model's formulas: a year for a cycle, or a once for a yearly rate."""

import math
import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, child, shown
from model_core.models.markov.chain import TIMED, Arm, Chain, Place, by_stay, is_timed
from model_core.models.markov.cohort import describe
from model_core.models.markov.probe import Probe
from model_core.scenario.formulas.functions import COMPARISONS, OPERATORS, Function
from model_core.scenario.formulas.graph import Constant, Node, Slot, Variable
from model_core.scenario.parameters import Term
from model_core.scenario.tables.columns import TableFunction
from model_core.scenario.tables.keys import AGE

_TESTS = {OPERATORS[name] for name in COMPARISONS}
_HEALTH = ("qalys", "life_years", "dalys", "ylds", "ylls")  # whose values are naturally yearly
_IN_A_YEAR = (12, 52, 365.25)
_YEARLY = re.compile(r"annual|yearly|per_?year|per_?annum")
_RISK = re.compile(r"risk|prob|chance|mortality|death|incidence|(?<![a-z])[pq](?![a-z])")
_SHORTER = re.compile(
    r"(?<![a-z])(?:(?:month|week|quarter|dai)ly|per_(?:month|week|quarter|day|cycle))(?![a-z])"
)
_CALENDAR = (1900, 2200)
_MOST_ADDENDS = 50
_ONCE = (
    "To count it once, move it to the `values` of each transition into {state}, and for those who "
    "start there, to structure.initial_values, times their share of the cohort."
)


class Timing:
    def __init__(self, chain: Chain, probe: Probe, first_weight: float, trace: Floats) -> None:
        """`first_weight` is that of the opening cohort, in cycles, and `trace` the base case's."""
        self._chain, self._probe = chain, probe
        self._first_weight, self._trace = first_weight, trace
        self._length = chain.cycle_length
        self._is_yearly = math.isclose(self._length, 1, rel_tol=0.01)

    def find(self) -> Iterator[Doubt]:
        """Each formula is warned of once, in the first strategy that shows the slip."""
        seen: set[tuple[str, Node]] = set()
        found: dict[tuple[str, str], Doubt] = {}
        for number, arm in enumerate(self._chain.arms):
            for place, term, outcome, link in self._terms(arm):
                if (term.pointer, term.node) in seen:
                    continue
                seen.add((term.pointer, term.node))
                doubts = [*self._tunnel_tests(place, term), *self._calendar_tests(term)]
                if link is None:
                    doubts += self._one_off(number, place, term, outcome)
                    doubts += self._not_yearly(place, term, outcome)
                elif not outcome:
                    doubts += self._first_rate(number, place, term, link)
                    doubts += self._yearly_probability(term, link)
                    doubts += self._ageing(term, link)
                for doubt in doubts:
                    found.setdefault((doubt.pointer, doubt.tag), doubt)
        yield from found.values()

    def _terms(self, arm: Arm) -> Iterator[tuple[Place, Term, str, int | None]]:
        """Each with its state, its outcome if it is a value, and its transition if it has one."""
        for place, values in zip(self._chain.places, arm.state_values, strict=True):
            yield from ((place, term, outcome, None) for outcome, term in values.items())
            for link in self._chain.exits[place.index]:
                if measure := arm.measures[link]:
                    yield place, measure, "", link
                yield from (
                    (place, t, outcome, link) for outcome, t in arm.link_values[link].items()
                )

    @cached_property
    def _tests(self) -> dict[Node, frozenset[Node]]:
        """The comparisons within each node that depend on a clock."""
        return self._probe.gathered(lambda n: [n] * (n.operation in _TESTS and bool(n.clock)))

    def _stay_tests(self, term: Term) -> list[Node]:
        tests = self._tests[term.node] if by_stay(term) else ()
        return [t for t in tests if "state_cycle" in t.clock and t.clock.isdisjoint(TIMED)]

    @cached_property
    def _conversions(self) -> dict[Node, frozenset[bool]]:
        """Whether each node has the cycle's length in it, or a number that could stand for that."""
        lengths = (self._length, 1 / self._length, *_IN_A_YEAR)

        def converts(node: Node) -> list[bool]:
            if isinstance(node.operation, Constant):
                value = node.operation.value
                return [True] * any(
                    math.isclose(value, x, rel_tol=0.02) and value != 1 for x in lengths
                )
            return [True] * (node.operation == Variable("cycle_length"))

        return self._probe.gathered(converts)

    def _tunnel_tests(self, place: Place, term: Term) -> Iterator[Doubt]:
        """`state_cycle` stops at the tunnel's end, so a test that changes later never does."""
        last, longest = place.width - 1, self._chain.cycles - 1 - place.starts_empty
        if last >= longest:
            return
        for test in self._stay_tests(term):
            results, values = (
                self._probe.over_stays(n)[last : longest + 1] for n in (test, term.node)
            )
            changes = np.flatnonzero((np.diff(results) != 0) & (np.diff(values) != 0))
            if changes.size:
                yield Doubt(
                    child("/structure/states", place.index, "tunnel"),
                    f"In {shown(place.name)}, `state_cycle` stops at {last}, since `tunnel` is "
                    f"{place.width}. So a test in {shown(term.formula)} stays "
                    f"{'true' if results[0] else 'false'} for ever. Remove `tunnel`, or set it to "
                    f"{last + int(changes[-1]) + 2}.",
                    f"tunnel:{place.name}",
                )

    def _calendar_tests(self, term: Term) -> Iterator[Doubt]:
        for test in self._tests[term.node] if is_timed(term) else ():
            for clock, limit in (test.inputs, test.inputs[::-1]):
                is_time = clock.operation == Variable("time") and not limit.clock
                year = self._probe.at(limit) if is_time else 0
                if max(_CALENDAR[0], self._chain.times[-1]) <= year <= _CALENDAR[1]:
                    yield Doubt(
                        term.pointer,
                        f"{shown(term.formula)} compares `time` with {shown(year)}, but `time` "
                        "is the years since the start, from 0. Add the first year to it.",
                        "calendar",
                    )

    def _one_off(self, arm: int, place: Place, term: Term, outcome: str) -> Iterator[Doubt]:
        """An amount that stands for one cycle only, in a value that is for a year."""
        if (amounts := self._single_cycle(place, term, arm)) is None:
            return
        during, after = amounts
        if not (during < after == 0 if outcome in _HEALTH else during > after):
            return
        starts_here = by_stay(term) and self._trace[arm, 0, place.index] > 0
        weight = self._first_weight if starts_here else 1
        length = 1 if self._conversions[term.node] or self._is_yearly else self._length
        if not math.isclose(weight * length, 1):
            who = " for those who start there" if weight != 1 else ""
            yield Doubt(
                term.pointer,
                f"The value of {shown(outcome)} in {shown(place.name)} has {during - after:.6g} "
                "for one cycle only, like a one-off amount. But a state's value is for a year, and "
                f"is corrected, so {(during - after) * weight * length:.6g} is counted{who}. "
                + _ONCE.format(state=shown(place.name)),
                f"one-off:{place.name}",
            )

    def _single_cycle(self, place: Place, term: Term, arm: int) -> tuple[float, float] | None:
        """The value in the one cycle that a formula or a state singles out, and otherwise."""
        probe = self._probe
        for test in self._stay_tests(term):
            results = probe.over_stays(test)
            if place.width > 1 and (results[1:] != results[0]).all():
                return float(probe.over_stays(term.node)[0]), float(probe.over_stays(term.node)[1])
        if self._is_yearly or self._conversions[term.node]:
            return None
        for test in self._tests[term.node] if self._chain.cycles > 2 else ():
            if (
                test.clock <= {*TIMED, "cycle_length"}
                and (results := probe.over_cycles(test)).sum() == 1
            ):
                at, values = int(results.argmax()), probe.over_cycles(term.node)
                return float(values[at]), float(values[at - 1 if at else 1])
        if (
            self._is_brief(arm, place)
            and (value := probe.at(term.node)) > 3 * self._dearest_stay > 0
        ):
            return value, 0
        return None

    def _is_brief(self, arm: int, place: Place) -> bool:
        """Whether everyone leaves the state after one cycle."""
        measures = [self._chain.arms[arm].measures[link] for link in self._chain.exits[place.index]]
        if self._chain.by_rates or any(term and term.node.clock for term in measures):
            return None in measures
        return None in measures or math.isclose(
            sum(self._probe.at(t.node) for t in measures if t), 1
        )

    @cached_property
    def _dearest_stay(self) -> float:
        """The greatest value of any state in which people can stay."""
        places, values = self._chain.places, self._chain.arms[0].state_values
        lasting = [values[place.index] for place in places if not self._is_brief(0, place)]
        return max((self._probe.at(t.node) for terms in lasting for t in terms.values()), default=0)

    def _not_yearly(self, place: Place, term: Term, outcome: str) -> Iterator[Doubt]:
        """A state's value that is given for a month or for a cycle."""
        opening = f"The value of {shown(outcome)} in {shown(place.name)} is for a year, but"
        for node in _addends(term.node):
            operation = node.operation
            if isinstance(operation, Slot) and self._is_for_less(operation.path):
                yield Doubt(
                    term.pointer,
                    f"{opening} {shown(operation.path)} seems to be for less. Multiply it by "
                    "the number in a year, such as 12, or divide an amount for one cycle by "
                    "cycle_length.",
                    f"not-yearly:{operation.path}",
                )
            elif not self._is_yearly and _is_times_length(node):
                yield Doubt(
                    term.pointer,
                    f"{opening} {shown(term.formula)} is multiplied by cycle_length. The model "
                    "does that too, so it is done twice. Leave it out.",
                    f"not-yearly:{place.name}",
                )

    def _is_for_less(self, name: str) -> bool:
        found = _SHORTER.search(name.lower())
        return found is not None and not (found[0] == "per_cycle" and self._is_yearly)

    def _first_rate(self, arm: int, place: Place, term: Term, link: int) -> Iterator[Doubt]:
        """People arrive during a cycle, but their `state_cycle` is still 0 throughout the next."""
        if not (self._chain.by_rates and place.width > 1 and place.index in self._entered):
            return
        rates = self._probe.over_stays(term.node)[: min(place.width, 4)]
        jumps = np.abs(np.diff(rates))
        at = int(np.nan_to_num(jumps).argmax())
        extra = jumps[at] * self._length / 2  # of risk, from half a cycle at the wrong rate
        if jumps[at] >= rates[at : at + 2].max() / 4 and extra >= (
            0.01 if self._length >= 0.25 else 0.05
        ):
            years = (at + 1) * self._length
            yield Doubt(
                term.pointer,
                f"The rate {describe(self._chain, link)} changes from {rates[at]:.4g} to "
                f"{rates[at + 1]:.4g} after {at + 1} cycle(s) of stay. But people arrive during a "
                f"cycle, and the count starts only as it ends, so they bear the earlier rate for "
                f"about {12 * (years + self._length / 2):.3g} months, and not {12 * years:.3g}. "
                f"Use more and shorter cycles, such as weeks, and test the years of stay, as "
                f"state_cycle * cycle_length < {years:.6g}.",
                f"first-rate:{place.name}",
            )

    @cached_property
    def _entered(self) -> set[int]:
        return {link.target for link in self._chain.links}

    @cached_property
    def _yearly_risks(self) -> dict[Node, frozenset[str]]:
        """The parameters and columns within each node whose names say that they are for a year."""

        def names(node: Node) -> list[str]:
            operation = node.operation
            if isinstance(operation, TableFunction):
                name = operation.apply.keys.table.headings[operation.apply.value].name
                if re.search(r"(?<![a-z])q\(?x(?![a-z])", name.lower()) and self._length < 1:
                    return [name]
            else:
                name = operation.path if isinstance(operation, Slot) else ""
            return [name] * bool(_YEARLY.search(name.lower()) and _RISK.search(name.lower()))

        return self._probe.gathered(names)

    def _yearly_probability(self, term: Term, link: int) -> Iterator[Doubt]:
        if self._is_yearly or self._chain.by_rates or self._conversions[term.node]:
            return
        for name in sorted(self._yearly_risks[term.node])[:1]:
            yield Doubt(
                term.pointer,
                f"The probability {describe(self._chain, link)} is for one cycle of "
                f"{self._length:.4g} years, but {shown(name)} seems to be for a year. For a yearly "
                "probability p, write 1 - (1 - p) ** cycle_length.",
                f"yearly:{name}",
            )

    @cached_property
    def _ages(self) -> dict[Node, frozenset[Node]]:
        """The lookups within each node whose one key is an age."""

        def by_age(node: Node) -> list[Node]:
            if not (isinstance(node.operation, TableFunction) and len(node.inputs) == 1):
                return []
            column = node.operation.apply
            heading = column.keys.table.headings[column.positions[0]].words.lower()
            is_current = not re.search("start|entry|baseline|initial|month|week|day", heading)
            return [node] * (
                column.keys.subject(column.positions[0]) == AGE and is_current and "age" in heading
            )

        return self._probe.gathered(by_age)

    def _ageing(self, term: Term, link: int) -> Iterator[Doubt]:
        """An age that stands still, or that gains a year in each cycle."""
        chain = self._chain
        for lookup in sorted(self._ages[term.node], key=lambda node: node.origin):
            assert isinstance(lookup.operation, TableFunction)
            table, ages = (
                lookup.operation.apply.keys.table,
                self._probe.over_cycles(lookup.inputs[0]),
            )
            if (
                term.node.clock <= {"cycle_length"}
                and chain.times[-1] >= 10
                and len(table.rows) > 2
            ):
                slip = f"at age {ages[0]:.6g} for all {chain.times[-1]:.6g} years"
            elif not self._is_yearly and chain.cycles > 1 and np.allclose(np.diff(ages), 1):
                slip = f"at an age that gains a year in each cycle of {self._length:.4g} years"
            else:
                continue
            yield Doubt(
                lookup.origin,
                f"The {'rate' if chain.by_rates else 'probability'} {describe(chain, link)} reads "
                f"{table.title} {slip}. Write the age as {ages[0]:.6g} + time.",
                f"age:{table.name}",
            )


def _is_times_length(node: Node) -> bool:
    is_product = node.operation is OPERATORS["*"] and node.clock == {"cycle_length"}
    return is_product and any(part.operation == Variable("cycle_length") for part in node.inputs)


def _addends(node: Node) -> list[Node]:
    """The node, and each that it is only a sum of or another name for."""
    found = [node]
    for part in found:
        operation = part.operation
        is_sum = isinstance(operation, Function) and operation.name in ("+", "-")
        if (is_sum or isinstance(operation, Slot)) and len(found) < _MOST_ADDENDS:
            found += part.inputs
    return found
