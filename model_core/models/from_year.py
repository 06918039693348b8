"""A strategy's `from_year`, in a model that reads its inputs by name once a year.

The formulas already give way to the scenario's own values before that year, and `Inputs.opener`
leaves the opening state to the scenario. This checks that every override can still act, and warns
of a strategy that has no such year and changes the opening state.
"""

import copy
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, Findings, child, listed, shown
from model_core.models.inputs import OWN, InputReader, Inputs
from model_core.models.interface import Batch
from model_core.scenario.formulas.graph import Node
from model_core.scenario.formulas.parser import Formula
from model_core.scenario.parameters import Namespace, Parameters

ReaderOf = Callable[[Batch, Floats], InputReader]  # of a batch, over some years


def not_before(first_year: float, parameters: Parameters) -> Parameters:
    """With any earlier `from_year` put off to the first year, so that it changes no history."""
    strategies = [
        Namespace(parameters, strategy.name, strategy.overrides, first_year)
        if strategy.from_year is not None and strategy.from_year < first_year
        else strategy
        for strategy in parameters.strategies
    ]
    if strategies == parameters.strategies:
        return parameters
    later = copy.copy(parameters)
    later.strategies = strategies
    return later


class Overrides:
    """Which of a model's inputs each override reaches. Make it once they are bound and sound."""

    def __init__(
        self,
        parameters: Parameters,
        inputs: Sequence[Inputs],
        opening_only: Collection[str],
        years: Floats,
        reader_of: ReaderOf,
    ) -> None:
        """`years` are those in which strategies can act, and `opening_only` is not read in them."""
        self._strategies = parameters.strategies
        self._own = {path: term.node for bound in inputs for path, term in bound.own.items()}
        self._terms = {path: terms for bound in inputs for path, terms in bound.terms.items()}
        self._opening_only = opening_only
        self._years = years
        self._reader_of = reader_of
        self._rests_on: dict[Node, set[str]] = {}

    def check_from_years(self, findings: Findings) -> None:
        for index, strategy in enumerate(self._strategies):
            if strategy.from_year is None:
                continue
            if doubt := self._misplaced(index, strategy.name, strategy.from_year):
                findings.warn(doubt)
            acting = self._years[self._years >= strategy.from_year]
            for entry, pointer in self.idle(strategy, acting) if acting.size else ():
                findings.refuse(
                    pointer,
                    f"This override of {shown(entry)} could only act on the opening state or "
                    f"before {shown(float(acting[0]))}, which 'from_year' leaves as the scenario "
                    "has them. Move it to the scenario's parameters, or override an input that "
                    "acts later.",
                )

    def idle(self, strategy: Namespace, years: Floats) -> Iterator[tuple[str, str]]:
        """The path and pointer of each override that some input uses, but none in these years."""
        for entry, paths in _by_entry(strategy).items():
            users = self._users(paths)
            if not users or is_named_by_another(strategy, paths):
                continue
            # NaN spreads to whatever depends on it.
            reader = self._reader_of(Batch(1, dict.fromkeys(paths, np.full(1, np.nan))), years)
            running = (self._own[path] for path in users if path not in self._opening_only)
            if not any(np.isnan(reader.unchecked(node)).any() for node in running):
                yield entry, _pointer(strategy, entry)

    def changed_openings(
        self, read_at_start: Collection[str], opening: Callable[[int], Sequence[Floats] | None]
    ) -> Iterator[Doubt]:
        """A warning for each strategy that opens otherwise than the scenario.

        `opening` gives the base case's opening state for a strategy or `OWN`, if it is valid.
        """
        for index, strategy in enumerate(self._strategies):
            changed = [
                path
                for path in read_at_start
                if path in self._own and self._terms[path][index].node is not self._own[path]
            ]
            if strategy.from_year is not None or not changed:
                continue
            own, theirs = opening(OWN), opening(index)
            if own and theirs and not all(map(_are_close, own, theirs)):
                yield self._changed_opening(index, changed)

    def _changed_opening(self, index: int, changed: Sequence[str]) -> Doubt:
        strategy = self._strategies[index]
        causes = [
            entry
            for entry, paths in _by_entry(strategy).items()
            if not set(changed).isdisjoint(self._users(paths))
        ]
        if any(self.idle(strategy, self._years)):
            cure = (
                "Move what describes the start to the scenario's parameters, and give the strategy"
            )
        else:
            cure = "To change only the future, give it"
        return Doubt(
            _pointer(strategy, causes[0]),
            f"Strategy {shown(strategy.name)} changes the opening state, through "
            f"{listed(causes)}. So it rewrites the past, and is credited with the difference. "
            f"{cure} 'from_year: {shown(float(self._years[0]))}'.",
            f"opening_state:{strategy.name}",
        )

    def _misplaced(self, index: int, name: str, from_year: float) -> Doubt | None:
        first, last = float(self._years[0]), float(self._years[-1])
        if from_year in self._years:
            return None
        if from_year > last:
            effect = "change none of them"
        else:
            effect = f"act from {shown(float(self._years[self._years > from_year][0]))}"
        return Doubt(
            child("/strategies", index, "from_year"),
            f"Strategy {shown(name)} has a 'from_year' of {shown(from_year)}, but strategies act "
            f"in whole years from {shown(first)} to {shown(last)}. So its overrides {effect}. Give "
            "one of those years.",
            f"from_year:{name}",
        )

    def _users(self, paths: Iterable[str]) -> list[str]:
        """The inputs that rest on any of these parameters."""
        for node in set(self._own.values()) - self._rests_on.keys():
            self._rests_on[node] = node.paths()
        wanted = set(paths)
        return [path for path, node in self._own.items() if self._rests_on[node] & wanted]


def _by_entry(strategy: Namespace) -> dict[str, list[str]]:
    """The paths of a strategy's overrides, by the entry that it wrote."""
    entries = defaultdict(list)
    for path, override in strategy.overrides.items():
        entries[override.entry].append(path)
    return entries


def _pointer(strategy: Namespace, entry: str) -> str:
    return min((d.pointer for d in strategy.overrides.values() if d.entry == entry), key=len)


def is_named_by_another(strategy: Namespace, paths: Collection[str]) -> bool:
    """Whether another of the strategy's overrides uses one of these, and so may give it effect."""
    bodies = (d.body for other, d in strategy.overrides.items() if other not in paths)
    return any(isinstance(body, Formula) and set(body.names) & set(paths) for body in bodies)


def _are_close(one: Floats, other: Floats) -> bool:
    return np.allclose(one, other, rtol=1e-12, atol=0)
