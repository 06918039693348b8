"""The page docs/validation.md."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from validation.figures import Figure, Kind, Section, Tolerance

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"

_OPENING = """# Validation

How near does each model come to published figures that it was not fitted to? These are the counts
of those figures alone. `make validate` writes this page from [`validation/`](../validation), and a
test fails when it is out of date."""
_KEY = """The counts flatter in two ways. Most tolerances were set after a trial implementation
had shown how near a model could come: † marks each. And the figures of one table share their
inputs, so they are not as many separate tests. Self-testing's structure, though none of its inputs,
was chosen with its paper's Table 2 in view. The workplace model has no held-out figure, so nothing
here confirms its assumptions.

| Kind of row | The figure compared with is |
|---|---|
| held out | Published, and no input was fitted to it |
| fitted | Published or from Thembisa, and an input was fitted to it, or chosen with it in view |
| input | An input of the model, which it should give back |
| our own | This project's arithmetic or trial, or a direction that a paper states in words |"""
_COUNTS = ("Model", "Held out", "Met", "Of which †", "Missed", "With no tolerance")
_HEADINGS = ("Case", "Quantity", "Figure", "Computed", "Difference", "Tolerance", "Result", "Kind")
_ROUNDED = {_HEADINGS.index("Computed"), _HEADINGS.index("Difference")}
_NUMBER = re.compile(r"([-+]?[\d,]+(?:\.(\d+))?)%?")


def render(models: Mapping[str, Sequence[Section]]) -> str:
    totals = [_row(*_COUNTS), "|---|--:|--:|--:|--:|--:|"]
    totals += [_row(name, *map(str, _held_out(sections))) for name, sections in models.items()]
    blocks = [_OPENING, "\n".join(totals), _KEY]
    for name, sections in models.items():
        blocks += f"## {name}", textwrap.fill(tally(sections), 100)
        for section in sections:
            introduction = textwrap.fill(section.introduction, 100, break_on_hyphens=False)
            blocks += f"### {section.title}", introduction, "\n".join(_table(section.figures))
    return "\n\n".join(blocks) + "\n"


def tally(sections: Sequence[Section]) -> str:
    """Each kind's results, in words."""
    parts = []
    for kind in Kind:
        results = Counter(_result(figure).strip("*") for figure in _of_kind(kind, sections))
        if results:
            parts.append(
                f"{kind.value}: {', '.join(f'{n} {r}' for r, n in sorted(results.items()))}"
            )
    return "; ".join(parts).capitalize() + "."


def _of_kind(kind: Kind, sections: Sequence[Section]) -> list[Figure]:
    return [figure for section in sections for figure in section.figures if figure.kind is kind]


def _held_out(sections: Sequence[Section]) -> list[int]:
    figures = _of_kind(Kind.HELD_OUT, sections)
    met = [f.tolerance for f in figures if f.tolerance and not f.missed]
    missed, after_trial = sum(f.missed for f in figures), sum(t.after_trial for t in met)
    return [len(figures), len(met), after_trial, missed, len(figures) - len(met) - missed]


def agrees(written: str, fresh: str) -> bool:
    """Whether two pages are equal, but for computed figures that another processor rounds apart."""
    old, new = ([line.split(" | ") for line in page.splitlines()] for page in (written, fresh))
    return list(map(len, old)) == list(map(len, new)) and all(
        one == other or (column in _ROUNDED and _are_neighbours(one, other))
        for cells in zip(old, new, strict=True)
        for column, (one, other) in enumerate(zip(*cells, strict=True))
    )


def _are_neighbours(one: str, other: str) -> bool:
    a, b = _NUMBER.fullmatch(one), _NUMBER.fullmatch(other)
    if not (a and b):
        return False
    gap = abs(float(a[1].replace(",", "")) - float(b[1].replace(",", "")))
    return gap < 1.5 / 10.0 ** len(b[2] or "")


def _table(figures: Sequence[Figure]) -> Iterator[str]:
    yield _row(*_HEADINGS)
    yield "|---|---|--:|--:|--:|--:|---|---|"
    for figure in figures:
        yield _row(
            figure.case,
            figure.quantity,
            f"{figure.published:,.12g}",
            f"{figure.computed:z,.{figure.decimals}f}",
            _difference(figure),
            _tolerance(figure),
            _result(figure),
            figure.kind.value,
        )


def _difference(figure: Figure) -> str:
    gap = figure.computed - figure.published
    if figure.published == 0 or (
        isinstance(figure.tolerance, Tolerance) and not figure.tolerance.relative
    ):
        return f"{gap:+z,.{figure.decimals}f}"
    return f"{gap / abs(figure.published):+z.2%}"


def _tolerance(figure: Figure) -> str:
    tolerance = figure.tolerance
    return f"{tolerance}{' †' * tolerance.after_trial}" if tolerance else "none"


def _result(figure: Figure) -> str:
    return "**missed**" if figure.missed else "met" if figure.tolerance else "reported"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
