"""A state's value is for a year. These are values that seem to be for once, or for less."""

import math
import re
from collections.abc import Iterator
from functools import cached_property

from model_core.arrays import Floats
from model_core.faults import Doubt, shown
from model_core.models.markov.chain import Place, by_stay
from model_core.models.markov.slips.probe import Probe, Use
from model_core.scenario.formulas.functions import OPERATORS, Function
from model_core.scenario.formulas.graph import Node, Slot, Variable

_HEALTH = ("qalys", "life_years", "dalys", "ylds", "ylls")  # whose values are naturally yearly
_SHORTER = re.compile(
    r"(?<![a-z])(?:(?:month|week|quarter|dai)ly|per_(?:month|week|quarter|day|cycle))(?![a-z])"
)
_MOST_ADDENDS = 50
_STANDS_OUT = 3  # times any lasting state's value


class ValueSlips:
    def __init__(self, probe: Probe, first_weight: float, opening: Floats) -> None:
        """The opening cohort counts for `first_weight` cycles. Its axes: strategy, state."""
        self._probe, self._chain = probe, probe.chain
        self._first_weight, self._opening = first_weight, opening

    def find(self) -> Iterator[Doubt]:
        for use in self._probe.uses:
            if use.transition is None:
                yield from self._one_off(use)
                yield from self._not_yearly(use)

    def _one_off(self, use: Use) -> Iterator[Doubt]:
        probe, term, state = self._probe, use.term, shown(use.state.name)
        during, otherwise = self._single_cycle(use) or (0, 0)
        if not (during < otherwise == 0 if use.outcome in _HEALTH else during > otherwise):
            return
        starts_here = by_stay(term) and self._opening[use.strategy, use.state.index] > 0
        weight = self._first_weight if starts_here else 1
        length = 1 if probe.is_yearly or probe.converts(term.node) else self._chain.cycle_length
        if not math.isclose(weight * length, 1):
            amount, who = during - otherwise, " for those who start there" if weight != 1 else ""
            yield Doubt(
                term.pointer,
                f"The value of {shown(use.outcome)} in {state} has {amount:.6g} for one cycle "
                "only, like a one-off amount. But a state's value is for a year, and is corrected, "
                f"so {amount * weight * length:.6g} is counted{who}. To count it once, move it to "
                f"the `values` of each transition into {state}, and for those who start there, to "
                "structure.initial_values, times their share of the cohort.",
                f"one_off:{use.state.name}",
            )

    def _single_cycle(self, use: Use) -> tuple[float, float] | None:
        """The value in the one cycle that a formula or a state singles out, and otherwise."""
        probe, node = self._probe, use.term.node
        for results in map(probe.over_stays, probe.stay_tests(node)):
            if use.state.width > 1 and (results[1:] != results[0]).all():
                return float(probe.over_stays(node)[0]), float(probe.over_stays(node)[1])
        if probe.is_yearly or probe.converts(node):
            return None
        for results in map(probe.over_cycles, probe.time_tests(node)):
            if results.sum() == 1 and len(results) > 2:
                at, values = int(results.argmax()), probe.over_cycles(node)
                return float(values[at]), float(values[at - 1 if at else 1])
        is_brief = self._is_brief(use.strategy, use.state)
        if is_brief and probe.at(node) > _STANDS_OUT * self._dearest_stay > 0:
            return probe.at(node), 0
        return None

    def _is_brief(self, strategy: int, state: Place) -> bool:
        """Whether everyone leaves the state after one cycle."""
        chain = self._chain
        exits = [chain.arms[strategy].measures[link] for link in chain.exits[state.index]]
        if None in exits or chain.by_rates or any(term and term.node.clock for term in exits):
            return None in exits
        return math.isclose(sum(self._probe.at(term.node) for term in exits if term), 1)

    @cached_property
    def _dearest_stay(self) -> float:
        """The greatest value of any state in which people can stay."""
        places, values = self._chain.places, self._chain.arms[0].state_values
        lasting = [values[place.index] for place in places if not self._is_brief(0, place)]
        return max((self._probe.at(t.node) for terms in lasting for t in terms.values()), default=0)

    def _not_yearly(self, use: Use) -> Iterator[Doubt]:
        term, state = use.term, use.state.name
        opening = f"The value of {shown(use.outcome)} in {shown(state)} is for a year, but"
        for node in _addends(term.node):
            if isinstance(node.operation, Slot) and self._is_for_less(path := node.operation.path):
                yield Doubt(
                    term.pointer,
                    f"{opening} {shown(path)} seems to be for less. Multiply it by the number in a "
                    "year, such as 12, or divide an amount for one cycle by cycle_length.",
                    f"not_yearly:{path}",
                )
            elif not self._probe.is_yearly and _is_times_length(node):
                yield Doubt(
                    term.pointer,
                    f"{opening} {shown(term.formula)} is multiplied by cycle_length. The model "
                    "does that too, so it is done twice. Leave it out.",
                    f"not_yearly:{state}",
                )

    def _is_for_less(self, name: str) -> bool:
        found = _SHORTER.search(name.lower())
        return found is not None and not (found[0] == "per_cycle" and self._probe.is_yearly)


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
