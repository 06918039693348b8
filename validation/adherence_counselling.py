"""Against Table 5 of Harling and colleagues (2006)."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import model_core
from model_core import Table
from validation.figures import Figure, Section, Tolerance, percent, value

# Cost, life-years and QALYs. The paper misprints 11,771 as 11.171; its rand figure settles it.
STRATEGIES = ("no_art", "art", "art_counselling")
BY_DISCOUNT_RATE = {
    0.03: [(14_490, 3.1, 2.2), (17_474, 10.5, 8.3), (17_567, 11.4, 9.1)],
    0: [(15_838, 3.4, 2.4), (24_204, 14.3, 11.3), (25_026, 16.3, 12.9)],
    0.08: [(12_724, 2.7, 1.9), (11_771, 7.1, 5.7), (11_567, 7.5, 6.0)],
}
ICERS = {
    ("art", "no_art"): 488,
    ("art_counselling", "no_art"): 444,
    ("art_counselling", "art"): 116,
}
POOLED_SECOND_LINE = (17_988, 12.0, 9.6)
HALF_THE_DIFFERENCE = (17_461, 10.9, 8.7)

POOLED_RISKS = {"second_line": {"dead": "5 / 885", "lost": "7 / 885"}}


@cache
def sections() -> list[Section]:
    return [
        Section(
            "Costs, years and ICERs",
            "Table 5 of the paper behind [`adherence-counselling`](models/adherence-counselling.md)"
            ", in 2004 US$. The preset's two numbers for other-cause mortality are fitted to it.",
            [*_by_discount_rate(), *_icers()],
        ),
        Section(
            "Sensitivity rows",
            "These rows of Table 5 had no part in the fit, so they are the real test.",
            list(_sensitivity_rows()),
        ),
    ]


def compared(
    case: str, published: tuple[float, float, float], table: Table, **row: Any
) -> Iterator[Figure]:
    """A strategy's three outcomes, from the rows of `table` that have the cells in `row`."""
    label = f"{case}, `{row['strategy']}`"
    for name, theirs in zip(("cost", "life_years", "qalys"), published, strict=True):
        tolerance, decimals = (percent(0.5), 0) if name == "cost" else (Tolerance(0.1), 2)
        ours = value(table, outcome=name, **row)
        yield Figure(label, f"`{name}`", theirs, ours, tolerance, decimals)


def _outcomes(**scenario: Any) -> Table:
    return model_core.run({"preset": "adherence-counselling"} | scenario).tables["outcomes"]


def _by_discount_rate() -> Iterator[Figure]:
    for rate, rows in BY_DISCOUNT_RATE.items():
        table = _outcomes(parameters={"discount_rate": rate})
        for strategy, published in zip(STRATEGIES, rows, strict=True):
            yield from compared(f"{rate:.0%} discount", published, table, strategy=strategy)


def _icers() -> Iterator[Figure]:
    table = _outcomes()
    for (strategy, comparator), published in ICERS.items():
        cost, qalys = (
            value(table, strategy=strategy, outcome=name)
            - value(table, strategy=comparator, outcome=name)
            for name in ("cost", "qalys")
        )
        case = f"`{strategy}` against `{comparator}`"
        yield Figure(case, "Cost of a QALY", published, cost / qalys, percent(3))


def _sensitivity_rows() -> Iterator[Figure]:
    pooled = _outcomes(parameters=POOLED_RISKS)
    case = "Second line with the later first-line risks"
    yield from compared(case, POOLED_SECOND_LINE, pooled, strategy="art_counselling")
    halved = {"on_art": 1, "gap_share": {"months_1_4": 0.5, "afterwards": 0.5}}
    table = _outcomes(strategies=[{"name": "art", "parameters": halved}])
    yield from compared(
        "Half the difference in failure", HALF_THE_DIFFERENCE, table, strategy="art"
    )
