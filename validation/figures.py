"""A published figure, the computed one, and how near they must be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from model_core import Table


@dataclass(frozen=True)
class Tolerance:
    amount: float
    relative: bool = False  # the amount is then a share of the published figure

    def __str__(self) -> str:
        return f"{100 * self.amount:g}%" if self.relative else f"{self.amount:g}"


@dataclass(frozen=True)
class Interval:
    """A published interval, within which the computed figure must lie."""

    lower: float
    upper: float

    def __str__(self) -> str:
        return f"{self.lower:,.12g} to {self.upper:,.12g}"


def percent(amount: float) -> Tolerance:
    return Tolerance(amount / 100, relative=True)


@dataclass(frozen=True)
class Figure:
    case: str
    quantity: str
    published: float
    computed: float
    tolerance: Tolerance | Interval | None  # None for a figure that is only reported
    decimals: int = 0  # to show of the computed figure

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


def value(table: Table, **equal_to: Any) -> float:
    """The `value` of the one row that has these cells."""
    kept = np.ones(len(table), dtype=bool)
    for name, cell in equal_to.items():
        kept &= table[name] == cell
    return float(table["value"][kept].item())
