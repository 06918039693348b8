"""A published figure, the computed one, and how near they must be."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np

from model_core import Table


class Kind(Enum):
    """What a figure is evidence of. Only the first tests a model against its paper."""

    HELD_OUT = "held out"
    FITTED = "fitted"
    ECHOED = "input"
    OWN = "our own"


@dataclass(frozen=True)
class Tolerance:
    amount: float
    relative: bool = False  # the amount is then a share of the published figure
    after_trial: bool = True  # it was set once a trial had shown how near a model could come

    def __str__(self) -> str:
        return f"{100 * self.amount:g}%" if self.relative else f"{self.amount:g}"


@dataclass(frozen=True)
class Interval:
    """The computed figure must lie within it."""

    lower: float
    upper: float
    after_trial: bool = False

    def __str__(self) -> str:
        return f"{self.lower:,.12g} to {self.upper:,.12g}"


def percent(amount: float, *, after_trial: bool = True) -> Tolerance:
    return Tolerance(amount / 100, True, after_trial)


def rounding(amount: float) -> Tolerance:
    """One that follows from the digits given, and not from any result."""
    return Tolerance(amount, after_trial=False)


@dataclass(frozen=True)
class Figure:
    case: str
    quantity: str
    published: float
    computed: float
    tolerance: Tolerance | Interval | None  # None for a figure that is only reported
    decimals: int = 0  # to show of the computed figure
    kind: Kind = Kind.OWN

    @property
    def missed(self) -> bool:
        if self.tolerance is None:
            return False
        if isinstance(self.tolerance, Interval):
            return not self.tolerance.lower <= self.computed <= self.tolerance.upper
        scale = abs(self.published) if self.tolerance.relative else 1
        return not abs(self.computed - self.published) <= self.tolerance.amount * scale


@dataclass(frozen=True)
class Section:
    """One table of the page."""

    title: str
    introduction: str  # in Markdown
    figures: Sequence[Figure]


def marked(kind: Kind, figures: Iterable[Figure]) -> list[Figure]:
    return [replace(figure, kind=kind) for figure in figures]


def value(table: Table, **equal_to: Any) -> float:
    """The `value` of the one row that has these cells."""
    kept = np.ones(len(table), dtype=bool)
    for name, cell in equal_to.items():
        kept &= table[name] == cell
    return float(table["value"][kept].item())
