"""Transitions given as probabilities, applied as flows between states."""

from functools import reduce

import numpy as np

from model_core.arrays import Floats
from model_core.faults import child, shown
from model_core.models.checks import PROBABILITY, ROUNDING
from model_core.models.markov.chain import Arm, Chain, Place, by_stay, is_timed
from model_core.models.markov.cohort import Cohort
from model_core.models.markov.factors import Factors
from model_core.models.markov.flows import flow
from model_core.models.markov.reader import Reader
from model_core.models.markov.tunnel import Tunnel


class ProbabilityCohort(Cohort):
    def __init__(self, chain: Chain, arm: Arm, reader: Reader, states: int, window: int) -> None:
        super().__init__(chain, arm, reader, states, window)
        self._places = chain.places[:states]
        self._timed = [any(is_timed(arm.measures[link]) for link in exits) for exits in chain.exits]
        self._chances: dict[tuple[int, int], Floats] = {}
        # Whoever takes no other exit takes the `rest` where the state has one, and else stays.
        self._rest = {
            link.source: link.target
            for link, measure in zip(chain.links, arm.measures, strict=True)
            if measure is None
        }
        self._remainders: dict[int, Floats] = {}
        self._tunnels = {
            place.index: Tunnel(
                place.width,
                chain.cycles,
                self.occupancy[0, place.index],
                holds=place.index not in self._rest,
            )
            for place in self._places
            if place.width > 1
        }
        # The exits that a tunnel works out itself, and the state that each row of its `moved`
        # ends the cycle in.
        self._by_stay = {
            state: [link for link in chain.exits[state] if by_stay(arm.measures[link])]
            for state in self._tunnels
        }
        self._ends = {
            state: [*(chain.links[link].target for link in links), self._rest.get(state, state)]
            for state, links in self._by_stay.items()
        }

    def _fill_window(self) -> None:
        for place in self._places:
            if place.width > 1 or self._timed[place.index] or self._reader.cycles.start == 0:
                self._set_chances(place)
        links, gapped = self._chain.links, self._with_gaps(range(len(self._chain.links)))
        in_tunnels = [link for link in gapped if link in self._by_stay.get(links[link].source, ())]
        for row in flow(self._chances, self.occupancy):
            for link in in_tunnels:
                self._check_gaps(link, self._tunnels[links[link].source].people[None], row)
            if self._tunnels:
                self._pass_tunnels(row)
        for link in sorted(set(gapped).difference(in_tunnels)):
            self._check_gaps(link, self.occupancy[:-1, links[link].source, None])

    def _pass_tunnels(self, row: int) -> None:
        closing = self.occupancy[row + 1]
        for state, tunnel in self._tunnels.items():
            tunnel.leave(row)
            for end, moved in zip(self._ends[state], tunnel.moved, strict=True):
                if end != state and end < len(closing):
                    closing[end] += moved[row]
        for state, tunnel in self._tunnels.items():
            tunnel.admit(closing[state])
            if state not in self._rest:
                closing[state] += tunnel.moved[-1, row]
            if state in self.by_stay:
                self.by_stay[state][row + 1, : len(tunnel.people)] = tunnel.people

    def moves(self, link: int, *, apart: bool) -> Floats:
        state, measure = self._chain.links[link].source, self._arm.measures[link]
        tunnel = self._tunnels.get(state)
        if tunnel and not apart and (measure is None or by_stay(measure)):
            position = -1 if measure is None else self._by_stay[state].index(link)
            return tunnel.moved[position, :, None]
        if measure is not None:
            chances = self._measure(link, PROBABILITY)
        else:
            chances = tunnel.remainder() if tunnel else self._remainders[state]
        return chances * self.people_in(state, apart=apart)[:-1]

    def _set_chances(self, place: Place) -> None:
        state = place.index
        uniform, factored = [], []
        for link in self._chain.exits[state]:
            if link in self._by_stay.get(state, ()):
                factored.append(self._factors(link, place))
            elif self._arm.measures[link] is not None:
                uniform.append(self._measure(link, PROBABILITY))
                self._set_flow(state, self._chain.links[link].target, uniform[-1])
        remainder = _one_less(uniform)
        if reduce(np.subtract, [chance.most for chance in factored], remainder).min() < 0:
            self._refuse_excess(place, [*uniform, *(chance.whole for chance in factored)])
            remainder = np.maximum(remainder, 0)
        self._remainders[state] = remainder
        if tunnel := self._tunnels.get(state):
            tunnel.open_window(len(self._reader.cycles), remainder, factored)
        else:
            self._set_flow(state, self._rest.get(state, state), remainder)

    def _factors(self, link: int, place: Place) -> Factors:
        term = self._arm.measures[link]
        assert term is not None
        factors = self._reader.probability_in_factors(term, place)
        return factors or Factors.of(self._measure(link, PROBABILITY))

    def _set_flow(self, source: int, target: int, chances: Floats) -> None:
        if target < len(self._places):
            self._chances[target, source] = chances[:, 0]

    def _refuse_excess(self, place: Place, chances: list[Floats]) -> None:
        exits = reduce(np.add, chances)
        reader, arm, timed = self._reader, self._arm, self._timed[place.index]
        what = f"the exits from {shown(place.name)}"
        terms = [arm.measures[link] for link in self._chain.exits[place.index]]
        reader.checks.refuse(
            (exits > 1 + ROUNDING) & reader.reachable(place, exits, timed=timed),
            child("/structure/states", place.index),
            lambda at: (
                f"{reader.name(what, arm, place, at, timed=timed)} sum to "
                f"{shown(float(exits[at]))}. They must not exceed 1: lower them, or give rates."
            ),
            subject=tuple(term and term.node for term in terms),
        )


def _one_less(chances: list[Floats]) -> Floats:
    """1 less each of them, in one new array."""
    remainder = np.empty(np.broadcast_shapes((1, 1, 1), *(chance.shape for chance in chances)))
    np.subtract(1, chances[0] if chances else 0, out=remainder)
    for chance in chances[1:]:
        remainder -= chance
    return remainder
