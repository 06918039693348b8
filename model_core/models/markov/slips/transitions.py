"""Probabilities and rates that seem to be for another span of time than the one they get."""

import re
from collections.abc import Iterator

import numpy as np

from model_core.faults import Doubt, shown
from model_core.models.markov.cohort import describe
from model_core.models.markov.slips.probe import Probe, Use
from model_core.scenario.formulas.graph import Node, Slot
from model_core.scenario.tables.columns import TableFunction
from model_core.scenario.tables.keys import AGE

_YEARLY = re.compile(r"annual|yearly|per_?year|per_?annum")
_RISK = re.compile(r"risk|prob|chance|mortality|death|incidence|(?<![a-z])[pq](?![a-z])")
_QX = re.compile(r"(?<![a-z])q\(?x(?![a-z])")
_OTHER_AGE = re.compile("start|entry|baseline|initial|month|week|day")
_LONG_CYCLE = 0.25  # years
_EXTRA_RISK = {True: 0.01, False: 0.05}  # that is warned of, by whether cycles are long
_LONG_HORIZON = 10  # years, over which nobody would mean an age to stand still


class TransitionSlips:
    def __init__(self, probe: Probe) -> None:
        self._probe, self._chain = probe, probe.chain
        self._length = probe.chain.cycle_length
        self._entered = {link.target for link in probe.chain.links}
        self._yearly_risks = probe.gathered(self._yearly_risk)
        self._by_age = probe.gathered(lambda node: node if _is_by_age(node) else None)

    def find(self) -> Iterator[Doubt]:
        kind = "rate" if self._chain.by_rates else "probability"
        check = self._first_rate if self._chain.by_rates else self._yearly_probability
        for use in self._probe.uses:
            if use.transition is not None and use.outcome is None:
                subject = f"The {kind} {describe(self._chain, use.transition)}"
                yield from check(use, subject)
                yield from self._ageing(use, subject)

    def _first_rate(self, use: Use, subject: str) -> Iterator[Doubt]:
        """People arrive during a cycle, but their `state_cycle` is still 0 throughout the next."""
        if use.state.width == 1 or use.state.index not in self._entered:
            return
        rates = self._probe.over_stays(use.term.node)[: min(use.state.width, 4)]
        at = int(np.nan_to_num(np.abs(np.diff(rates))).argmax())
        before, after = rates[at : at + 2]
        extra = abs(before - after) * self._length / 2  # from half a cycle at the wrong rate
        is_sudden = abs(before - after) >= max(before, after) / 4
        if is_sudden and extra >= _EXTRA_RISK[self._length >= _LONG_CYCLE]:
            years = (at + 1) * self._length
            yield Doubt(
                use.term.pointer,
                f"{subject} changes from {before:.4g} to {after:.4g} after {at + 1} cycle(s) of "
                "stay. But people arrive during a cycle, and the count starts only as it ends, so "
                f"they bear the earlier rate for about {12 * (years + self._length / 2):.3g} "
                f"months, and not {12 * years:.3g}. Use more and shorter cycles, such as weeks, "
                f"and test the years of stay, as state_cycle * cycle_length < {years:.6g}.",
                f"first_rate:{use.state.name}",
            )

    def _yearly_risk(self, node: Node) -> str | None:
        """The name of a parameter or a column, if it says that this is a risk for a year."""
        operation = node.operation
        name = operation.path if isinstance(operation, Slot) else ""
        if isinstance(operation, TableFunction):
            name = operation.apply.keys.table.columns[operation.apply.value]
            if _QX.search(name.lower()) and self._length < 1:
                return name
        return name if _YEARLY.search(name.lower()) and _RISK.search(name.lower()) else None

    def _yearly_probability(self, use: Use, subject: str) -> Iterator[Doubt]:
        names = self._yearly_risks[use.term.node]
        if names and not (self._probe.is_yearly or self._probe.converts(use.term.node)):
            yield Doubt(
                use.term.pointer,
                f"{subject} is for one cycle of {self._length:.4g} years, but {shown(min(names))} "
                "seems to be for a year. For a yearly probability p, write "
                "1 - (1 - p) ** cycle_length.",
                f"yearly:{min(names)}",
            )

    def _ageing(self, use: Use, subject: str) -> Iterator[Doubt]:
        """An age that stands still, or that gains a year in each cycle."""
        horizon, node = self._chain.times[-1], use.term.node
        is_timeless = node.clock <= {"cycle_length"} and horizon >= _LONG_HORIZON
        for lookup in sorted(self._by_age[node], key=lambda lookup: lookup.origin):
            assert isinstance(lookup.operation, TableFunction)
            table = lookup.operation.apply.keys.table
            ages = self._probe.over_cycles(lookup.inputs[0])
            if is_timeless and len(table.rows) > 2:
                slip = f"at age {ages[0]:.6g} for all {horizon:.6g} years"
            elif not self._probe.is_yearly and len(ages) > 1 and np.allclose(np.diff(ages), 1):
                slip = f"at an age that gains a year in each cycle of {self._length:.4g} years"
            else:
                continue
            yield Doubt(
                lookup.origin,
                f"{subject} reads {table.title} {slip}. Write the age as {ages[0]:.6g} + time.",
                f"age:{table.name}",
            )


def _is_by_age(node: Node) -> bool:
    """Whether it is a lookup whose one key is a person's age now, in years."""
    if not (isinstance(node.operation, TableFunction) and len(node.inputs) == 1):
        return False
    keys, (position,) = node.operation.apply.keys, node.operation.apply.positions
    words = keys.table.headings[position].words.lower()
    return keys.subject(position) == AGE and "age" in words and not _OTHER_AGE.search(words)
