"""Slips in the outcomes' names and discounting, and in the states' values and people."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, child, listed, shown
from model_core.models.markov.chain import by_stay, is_timed
from model_core.models.markov.slips.probe import Probe
from model_core.models.markov.structure import MarkovStructure
from model_core.scenario.tables.input_table import as_yaml, folded, text_of
from model_core.vocabulary import shortened

LESS_IS_BETTER = ("dalys", "ylls", "ylds", "deaths", "infections")
_CUSTOMARY = ("cost", "qalys", "life_years", *LESS_IS_BETTER)
_DEAD = re.compile(r"(?<![a-z])(dead|deaths?|died|deceased)(?![a-z])")
_LONGEST_LIFE = 150  # years
_STEEPEST_DISCOUNT = 0.25


def stem(outcome: str) -> str:
    """`QALYs` and `qaly` have one stem."""
    return folded(outcome).replace("-", "").removesuffix("s")


class StateSlips:
    def __init__(self, structure: MarkovStructure, probe: Probe, opening: Floats) -> None:
        """`opening` is the cohort at time 0. Axes: strategy, state."""
        self._structure, self._probe, self._chain = structure, probe, probe.chain
        self._opening = opening

    def find(self, compared: tuple[str, str] | None) -> Iterator[Doubt]:
        """`compared` has the cost and the effect, if strategies are ranked by them."""
        twins = list(self._twin_outcomes())
        yield from twins or self._missing_values()
        yield from () if compared else self._uncompared()
        yield from self._discounting(compared)
        yield from self._odd_values()
        yield from self._cohort_sizes()
        yield from self._unreachable_states()
        yield from self._horizon(compared)

    def _twin_outcomes(self) -> Iterator[Doubt]:
        """Names that are nearly the same, and never stand side by side."""
        holders = defaultdict(list)
        for pointer, values in self._chain.holders.items():
            for name in values:
                holders[name].append(pointer)
        alike = defaultdict(list)
        for name in holders:
            for key in shortened(stem(name)[:40]):
                alike[key].append(name)
        pairs = {(names[0], other) for names in alike.values() for other in names[1:]}
        for pair in sorted(pairs):
            odd, usual = sorted(
                pair,
                key=lambda n: (n in _CUSTOMARY, n in self._structure.discount, len(holders[n])),
            )
            are_apart = set(holders[odd]).isdisjoint(holders[usual])
            if (
                _are_twins(odd, usual)
                and are_apart
                and not self._structure.discount.keys() >= {*pair}
            ):
                pointer = holders[odd][0]
                yield Doubt(
                    child(pointer, odd),
                    f"{self._chain.holder_name(pointer)} has a value for {shown(odd)}, which "
                    f"is counted apart from {shown(usual)}. If they are one outcome, write "
                    f"{shown(usual)} there.",
                    f"twin:{odd}",
                )

    def _missing_values(self) -> Iterator[Doubt]:
        """A state that people leave is a living one, so it should count where others do."""
        states = self._structure.states
        for outcome in ("qalys", "life_years"):
            lacking = [
                index
                for index, state in enumerate(states)
                if self._chain.exits[index] and state.values and outcome not in state.values
            ]
            if lacking and any(outcome in state.values for state in states):
                yield Doubt(
                    child("/structure/states", lacking[0], "values"),
                    f"Other states have a value for {shown(outcome)}, but time in "
                    f"{listed(states[index].name for index in lacking)} adds none. Give one there. "
                    f"If none is meant, write `{outcome}: 0`.",
                )

    def _uncompared(self) -> Iterator[Doubt]:
        """A cost and QALYs under other spellings than those that are compared by default."""
        names = {stem(name): name for name in self._chain.outcomes}
        if self._chain.arms[1:] and names.keys() >= {"cost", "qaly"}:
            cost, effect = as_yaml(names["cost"]), as_yaml(names["qaly"])
            yield Doubt(
                "/analysis",
                "Strategies are ranked by the outcomes 'cost' and 'qalys', so there is no ICER. "
                f"Add `cost: {cost}` and `effect: {effect}` to the analysis.",
                "unranked",
            )

    def _discounting(self, compared: tuple[str, str] | None) -> Iterator[Doubt]:
        chain, written = self._chain, self._structure.discount
        rates = {name: self._probe.at(term.node) for name, term in chain.arms[0].discount.items()}
        for name, rate in rates.items():
            if rate >= _STEEPEST_DISCOUNT:
                yield Doubt(
                    child("/structure/discount", name),
                    f"The discount rate of {shown(name)} is {100 * rate:.4g}% a year. Write 3.5% "
                    "as 0.035.",
                    f"discount:{name}",
                )
        if compared and chain.times[-1] > 1:
            for given, lacking in (compared, compared[::-1]):
                if rates.get(given) and lacking not in written:
                    name, same = as_yaml(lacking), as_yaml(text_of(written[given]))
                    yield Doubt(
                        "/structure/discount",
                        f"{shown(given)} is discounted but {shown(lacking)} is not, and the two "
                        f"are weighed against each other. Add `{name}: {same}` to "
                        f"structure.discount. If it is not to be discounted, add `{name}: 0`.",
                    )

    def _odd_values(self) -> Iterator[Doubt]:
        chain = self._chain
        for place, terms in zip(chain.places, chain.arms[0].state_values, strict=True):
            is_death = not chain.exits[place.index] and _DEAD.search(place.name.lower())
            for outcome, term in terms.items():
                value = self._probe.at(term.node)
                is_lasting = not (by_stay(term) or is_timed(term)) and value
                if is_death and is_lasting and outcome in ("cost", "qalys", "life_years", "deaths"):
                    yield Doubt(
                        term.pointer,
                        f"The value of {shown(outcome)} in {shown(place.name)} is counted in every "
                        "year after death. To count it once, move it to the `values` of each "
                        f"transition into {shown(place.name)}.",
                        f"after_death:{place.name}",
                    )
                elif outcome == "qalys" and value > 2 and chain.links and chain.cycles > 1:
                    yield Doubt(
                        term.pointer,
                        f"A year in {shown(place.name)} gives {value:.6g} QALYs, and a year in "
                        "full health gives 1. Write a utility of 85% as 0.85.",
                        f"utility:{place.name}",
                    )

    def _cohort_sizes(self) -> Iterator[Doubt]:
        opening, names = self._opening, [arm.name for arm in self._chain.arms]
        sizes = opening.sum(axis=1)
        for other in np.flatnonzero(np.abs(sizes / sizes[0] - 1) > 0.005)[:1]:
            yield Doubt(
                "/structure/states",
                f"The `initial` numbers sum to {sizes[0]:.6g} in {shown(names[0])} but to "
                f"{sizes[other]:.6g} in {shown(names[other])}, so cohorts of different sizes are "
                "compared. Write one state's as the total less the others.",
                "cohort_size",
            )
            return
        if 0.005 < abs(sizes[0] - 1) <= 0.2 and np.count_nonzero(opening[0]) > 1:
            yield Doubt(
                "/structure/states",
                f"The `initial` shares sum to {sizes[0]:.6g}, so every result is for that many "
                "people. Make them sum to 1.",
                "cohort_size",
            )

    def _unreachable_states(self) -> Iterator[Doubt]:
        entered = {link.target for link in self._chain.links}
        for index, state in enumerate(self._structure.states):
            is_used = state.values or self._chain.exits[index]
            if is_used and index not in entered and state.initial == 0:
                yield Doubt(
                    child("/structure/states", index),
                    f"Nobody starts in {shown(state.name)}, and no transition leads to it. Add "
                    "one, and check that none has its `from` and `to` swapped.",
                    f"unreachable:{state.name}",
                )

    def _horizon(self, compared: tuple[str, str] | None) -> Iterator[Doubt]:
        chain = self._chain
        is_appraisal = compared and self._structure.discount and chain.cycle_length == 1
        if chain.times[-1] > _LONGEST_LIFE and (chain.cycle_length >= 7 or is_appraisal):
            yield Doubt(
                "/structure/cycle_length",
                f"The model runs for {chain.times[-1]:,.6g} years, as {chain.cycles:,} cycles of "
                f"{chain.cycle_length:.6g}. structure.cycle_length is in years: write 1/12 for a "
                "month, or 7/365.25 for a week.",
                "horizon",
            )


def _are_twins(odd: str, usual: str) -> bool:
    """Of two names one slip apart. `ylls` and `ylds` are not, nor `cost_a` and `cost_b`."""
    if stem(odd) == stem(usual):
        return True
    customary = set(map(stem, _CUSTOMARY))
    if stem(odd) in customary:
        return False
    words = [set(re.findall(r"[^\W\d_]+|\d+", name.casefold())) for name in (odd, usual)]
    shortest = 3 if stem(usual) in customary else 5
    return all(len(word) >= shortest and word.isalpha() for word in words[0] ^ words[1])
