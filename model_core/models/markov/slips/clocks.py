"""Tests of time whose answer can never change."""

from collections.abc import Iterator

import numpy as np

from model_core.faults import Doubt, child, shown
from model_core.models.markov.slips.probe import Probe, Use
from model_core.scenario.formulas.graph import Variable

_CALENDAR = (1900, 2200)


def clock_slips(probe: Probe) -> Iterator[Doubt]:
    for use in probe.uses:
        yield from _past_the_tunnel(use, probe)
        yield from _time_as_a_year(use, probe)


def _past_the_tunnel(use: Use, probe: Probe) -> Iterator[Doubt]:
    """`state_cycle` stops at the tunnel's end, so a test that would change later never does."""
    state, term = use.state, use.term
    last, longest = state.width - 1, probe.chain.cycles - 1 - state.starts_empty
    for test in probe.stay_tests(term.node) if last < longest else ():
        results, values = (probe.over_stays(n)[last : longest + 1] for n in (test, term.node))
        changes = np.flatnonzero((np.diff(results) != 0) & (np.diff(values) != 0))
        if changes.size:
            yield Doubt(
                child("/structure/states", state.index, "tunnel"),
                f"In {shown(state.name)}, `state_cycle` stops at {last}, since `tunnel` is "
                f"{state.width}. So a test in {shown(term.formula)} stays "
                f"{'true' if results[0] else 'false'} for ever. Remove `tunnel`, or set it to "
                f"{_least_tunnel(use, probe)}.",
                f"tunnel:{state.name}",
            )


def _least_tunnel(use: Use, probe: Probe) -> int:
    """The shortest in which every test of the state's has had its last change."""
    nodes = [other.term.node for other in probe.uses if other.state == use.state]
    tests = {test for node in nodes for test in probe.stay_tests(node)}
    changes = (np.flatnonzero(np.diff(probe.over_stays(test))) for test in tests)
    return max(int(found.max(initial=0)) for found in changes) + 2


def _time_as_a_year(use: Use, probe: Probe) -> Iterator[Doubt]:
    for test in probe.time_tests(use.term.node):
        for clock, limit in (test.inputs, test.inputs[::-1]):
            year = probe.at(limit) if clock.operation == Variable("time") and not limit.clock else 0
            if max(_CALENDAR[0], probe.chain.times[-1]) <= year <= _CALENDAR[1]:
                yield Doubt(
                    use.term.pointer,
                    f"{shown(use.term.formula)} compares `time` with {shown(year)}, but `time` is "
                    "the years since the start, from 0. Add the first year to it.",
                    "calendar",
                )
