"""Finds the names that are most like a misspelt one, in a time that their number hardly changes."""

import difflib
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

_FEW = 60  # names, which can all be compared
_NEIGHBOURS = 6  # on each side, in alphabetical order
_LONGEST = 100  # characters that are looked at


class Vocabulary:
    def __init__(self, names: Iterable[str]) -> None:
        self._by_folded = {name.casefold(): name for name in sorted(names)}
        self.count = len(self._by_folded)

    def nearest(self, typed: str, most: int, likeness: float) -> list[str]:
        """The nearest first, of those whose likeness, from 0 to 1, is at least that given."""
        folded = typed.casefold()[:_LONGEST]
        candidates = self._by_folded if self.count <= _FEW else set(self._likely(folded))
        found = difflib.get_close_matches(folded, candidates, most, likeness)
        return [self._by_folded[name] for name in found]

    def _likely(self, typed: str) -> Iterator[str]:
        """Names that are one slip away, or begin or end as it does."""
        for key in shortened(typed):
            yield from self._by_shortened.get(key, ())[:_NEIGHBOURS]
        for step, names in self._in_order.items():
            place = bisect(names, typed[::step])
            yield from (n[::step] for n in names[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS])

    @cached_property
    def _in_order(self) -> dict[int, list[str]]:
        """Spelt forwards (1) and backwards (-1)."""
        return {step: sorted(name[::step] for name in self._by_folded) for step in (1, -1)}

    @cached_property
    def _by_shortened(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for name in self._by_folded:
            for key in shortened(name[:_LONGEST]):
                names[key].append(name)
        return names


def shortened(name: str) -> set[str]:
    """The name, and the name without each of its letters in turn.

    Two names share one of these if a letter is added, left out, changed or moved.
    """
    return {name[:place] + name[place + 1 :] for place in range(len(name) + 1)}
