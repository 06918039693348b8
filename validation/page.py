"""The page docs/validation.md."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from validation.figures import Figure, Section, Tolerance

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"

_OPENING = """# Validation

Each preset's published figures, beside those that Cohortcast computes. `make validate` writes this
page from [`validation/`](../validation), and a test fails when it is out of date."""
_HEADINGS = ("Case", "Quantity", "Published", "Computed", "Difference", "Tolerance", "Result")
_ROUNDED = {_HEADINGS.index("Computed"), _HEADINGS.index("Difference")}
_NUMBER = re.compile(r"([-+]?[\d,]+(?:\.(\d+))?)%?")


def render(models: Mapping[str, Sequence[Section]]) -> str:
    totals = [_row("Model", "Figures"), "|---|---|"]
    totals += [_row(name, tally(sections)) for name, sections in models.items()]
    blocks = [_OPENING, "\n".join(totals)]
    for name, sections in models.items():
        blocks.append(f"## {name}")
        for section in sections:
            introduction = textwrap.fill(section.introduction, 100, break_on_hyphens=False)
            blocks += f"### {section.title}", introduction, "\n".join(_table(section.figures))
    return "\n\n".join(blocks) + "\n"


def tally(sections: Sequence[Section]) -> str:
    results = [_result(figure) for section in sections for figure in section.figures]
    return ", ".join(f"{results.count(result)} {result}" for result in dict.fromkeys(results))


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
    yield "|---|---|--:|--:|--:|--:|---|"
    for figure in figures:
        yield _row(
            figure.case,
            figure.quantity,
            f"{figure.published:,.12g}",
            f"{figure.computed:z,.{figure.decimals}f}",
            _difference(figure),
            str(figure.tolerance or "none"),
            _result(figure),
        )


def _difference(figure: Figure) -> str:
    gap = figure.computed - figure.published
    if figure.published == 0 or (
        isinstance(figure.tolerance, Tolerance) and not figure.tolerance.relative
    ):
        return f"{gap:+z,.{figure.decimals}f}"
    return f"{gap / abs(figure.published):+z.2%}"


def _result(figure: Figure) -> str:
    return "**missed**" if figure.missed else "met" if figure.tolerance else "reported"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
