"""Finds the parameter sets in a batch that a model cannot accept, and says why."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from model_core import limits
from model_core.arrays import Flags, Floats
from model_core.faults import Fault, shown
from model_core.scenario.formulas.graph import Scope, element
from model_core.scenario.parameters import Term

Position = tuple[int, ...]

# How far rounding may carry a value past its bound, as with 1 - 0.9 - 0.1.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Range:
    least: float = -limits.MAGNITUDE
    most: float = limits.MAGNITUDE
    rule: str = f"It must be smaller in size than {limits.MAGNITUDE:g}."


PROBABILITY = Range(0, 1, "A probability must lie between 0 and 1.")
SHARE = Range(0, 1, "A share must lie between 0 and 1.")
AMOUNT = Range(0, rule=f"It must lie between 0 and {limits.MAGNITUDE:g}.")
DISCOUNT_RATE = Range(0, 1, "A discount rate must lie between 0 and 1: give 3% as 0.03.")


def between(least: float, most: float) -> Range:
    return Range(least, most, f"It must lie between {least:g} and {most:g}.")


class Checks:
    def __init__(self, size: int) -> None:
        self.valid: Flags = np.ones(size, dtype=bool)
        self._refusals: dict[Hashable, tuple[int, Fault]] = {}

    @property
    def refusals(self) -> list[tuple[int, Fault]]:
        """Each kind of fault, at the first parameter set that has it, in the order of the sets."""
        return sorted(self._refusals.values(), key=lambda refusal: refusal[0])

    def refuse(
        self, bad: Flags, pointer: str, describe: Callable[[Position], str], subject: Hashable
    ) -> None:
        """Refuse the sets where `bad` holds. One fault is kept for each pointer and subject."""
        if (position := self._mark(bad)) is not None:
            self._keep((pointer, subject), position, Fault(pointer, describe(position)))

    def value(
        self,
        term: Term,
        scope: Scope,
        allowed: Range,
        place: Callable[[Position], str],
        *,
        axes: int = 1,
        matters: Callable[[Floats], Flags] | None = None,
    ) -> Floats:
        """A term's value with `axes` axes, refusing the sets in which it is out of range.

        Refused entries come back as 0 or the nearest bound, so that they cause no further fault.
        `place` names an entry for the message. `matters` masks the entries that can have effect.
        """
        values = np.zeros(()) if term.node.broken else scope.value(term.node)
        values = values.reshape((1,) * (axes - values.ndim) + values.shape)
        if term.node.broken or (allowed.least <= values.min() and values.max() <= allowed.most):
            return values
        bad = ~((values >= allowed.least - ROUNDING) & (values <= allowed.most + ROUNDING))
        if (position := self._mark(bad & matters(values) if matters else bad)) is not None:
            number = element(values, position)
            if math.isfinite(number):
                formula = f", from {shown(term.formula)}" if term.formula else ""
                detail = f"{place(position)} is {shown(number)}{formula}. {allowed.rule}"
                self._keep((term.pointer, term.node), position, Fault(term.pointer, detail))
            else:
                self._blame(term, scope, place, position)
        return np.clip(np.where(bad, 0, values), allowed.least, allowed.most)

    def refuse_not_finite(
        self, bad: Flags, term: Term, scope: Scope, place: Callable[[Position], str], skipped: int
    ) -> None:
        """Refuse entries of a term that `value` let pass. `bad` lacks the first `skipped` rows."""
        if (position := self._mark(bad)) is not None:
            self._blame(term, scope, place, (position[0] + skipped, *position[1:]))

    def _blame(
        self, term: Term, scope: Scope, place: Callable[[Position], str], at: Position
    ) -> None:
        culprit, why = scope.blame(term.node, at)
        self._keep(culprit, at, Fault(why.pointer, f"{place(at)} is not finite: {why.detail}"))

    def _mark(self, bad: Flags) -> Position | None:
        """Mark the sets invalid, and give the first bad entry of the first of them."""
        if not bad.any():
            return None
        by_set = bad.reshape(-1, bad.shape[-1]).any(axis=0)
        self.valid &= ~by_set
        first = int(by_set.argmax())
        return (*map(int, np.unravel_index(bad[..., first].argmax(), bad.shape[:-1])), first)

    def _keep(self, key: Hashable, position: Position, fault: Fault) -> None:
        if key not in self._refusals or position[-1] < self._refusals[key][0]:
            self._refusals[key] = position[-1], fault
