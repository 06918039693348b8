"""What every benchmark shares: timing side by side, and the rows of the one table."""

import statistics
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A figure, once for each repeat. Its median is held to `at_least` or `at_most`, if given."""

    work: str
    figures: list
    unit: str = "times"
    at_least: float | None = None
    at_most: float | None = None
    note: str = ""

    def cells(self):
        middle = statistics.median(self.figures)
        low, high, repeats = min(self.figures), max(self.figures), len(self.figures)
        spread = f"{_short(low)} to {_short(high)} in {repeats}" if repeats > 1 else ""
        target = ""
        if self.at_least is not None:
            target = f"at least {self.at_least:,}: {_verdict(middle >= self.at_least)}"
        elif self.at_most is not None:
            target = f"at most {self.at_most:,}: {_verdict(middle <= self.at_most)}"
        return self.work, f"{_short(middle)} {self.unit}".strip(), spread, target, self.note


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ratio(name, above, below, repeats=5, **target):
    """The time of `above` over that of `below`, in alternating pairs. Warm both up first."""
    return ratio_of(name, [(seconds(above), seconds(below)) for _ in range(repeats)], **target)


def ratio_of(name, pairs, **target):
    """The same, from pairs of times that were taken some other way."""
    above, below = (_duration(statistics.median(times)) for times in zip(*pairs, strict=True))
    return Row(name, [a / b for a, b in pairs], note=f"{above} against {below}", **target)


def show(rows):
    """Print a Markdown table, each row as soon as it is measured."""
    print("| Work | Median | Spread | Target | Note |\n|---|---|---|---|---|", flush=True)
    for row in rows:
        print("|", " | ".join(row.cells()), "|", flush=True)


def _verdict(met):
    return "met" if met else "**missed**"


def _short(figure):
    return f"{figure:,.0f}" if abs(figure) >= 100 else f"{figure:.3g}"


def _duration(length):
    return f"{_short(length * 1000)} ms" if length < 1 else f"{_short(length)} s"
