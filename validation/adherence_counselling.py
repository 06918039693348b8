"""Against Table 5 of Harling and colleagues (2006)."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import model_core
from model_core import Table
from validation.figures import Figure, Kind, Section, Tolerance, marked, percent, value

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
DOUBLE_FAILURE = (17_576, 9.7, 7.7)
# The 95% intervals of cost, life-years and QALYs, and then of the ICERs.
INTERVALS = [
    [(12_380, 16_858), (2.8, 3.3), (2.0, 2.3)],
    [(14_847, 18_524), (8.7, 11.2), (6.9, 9.0)],
    [(14_278, 17_887), (8.4, 11.2), (6.7, 8.9)],
]
ICER_INTERVALS = [(-49, 705), (-154, 622), (-29_093, 34_543)]
DRAWS = 2000
OUTCOMES = ("cost", "life_years", "qalys")
DOUBLED = Path(__file__).parents[1] / "examples" / "adherence-double-failure.yaml"

POOLED_RISKS = {"second_line": {"dead": "5 / 885", "lost": "7 / 885"}}


@cache
def sections() -> list[Section]:
    return [
        Section(
            "Costs, years and ICERs",
            "Table 5 of the paper behind [`adherence-counselling`](models/adherence-counselling.md)"
            ", in 2004 US$. The preset's two numbers for other-cause mortality are fitted to it.",
            marked(Kind.FITTED, [*_by_discount_rate(), *_icers()]),
        ),
        Section(
            "Sensitivity rows",
            "These rows of Table 5 had no part in the fit, so they are the real test. The ICERs "
            "of counselling divide one small difference in cost by another in QALYs, so an error "
            "of 0.2% in a cost is enough to miss them. They are held to the main rows' 3%. The "
            "double failure rate needs `cap_switching`.",
            marked(Kind.HELD_OUT, _sensitivity_rows()),
        ),
        Section(
            "Intervals",
            f"The ends of Table 5's 95% intervals, against a PSA of {DRAWS:,} draws. The paper "
            "draws each probability from a triangle, and the preset each row from a Dirichlet, so "
            "they have no tolerance. The paper's own QALYs with counselling lie outside its "
            "interval.",
            marked(Kind.HELD_OUT, _intervals()),
        ),
    ]


def compared(
    case: str, published: tuple[float, float, float], table: Table, **row: Any
) -> Iterator[Figure]:
    """A strategy's three outcomes, from the rows of `table` that have the cells in `row`."""
    label = f"{case}, `{row['strategy']}`"
    for name, theirs in zip(OUTCOMES, published, strict=True):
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


def _icer(case: str, published: float, table: Table, strategy: str, comparator: str) -> Figure:
    cost, qalys = (
        value(table, strategy=strategy, outcome=name)
        - value(table, strategy=comparator, outcome=name)
        for name in ("cost", "qalys")
    )
    label = f"{case}`{strategy}` against `{comparator}`"
    return Figure(label, "Cost of a QALY", published, cost / qalys, percent(3))


def _icers() -> Iterator[Figure]:
    table = _outcomes()
    for pair, published in ICERS.items():
        yield _icer("", published, table, *pair)


def _sensitivity_rows() -> Iterator[Figure]:
    case, table = "Second line with the later first-line risks", _outcomes(parameters=POOLED_RISKS)
    yield from compared(case, POOLED_SECOND_LINE, table, strategy="art_counselling")
    yield _icer(f"{case}, ", 473, table, "art_counselling", "no_art")

    halved = {"on_art": 1, "gap_share": {"months_1_4": 0.5, "afterwards": 0.5}}
    strategies = [
        {"name": "art", "parameters": halved},
        {"name": "art_counselling", "parameters": {"on_art": 1, "counselled": 1}},
    ]
    for case, published, icer, table in (
        (
            "Half the difference in failure",
            HALF_THE_DIFFERENCE,
            240,
            _outcomes(strategies=strategies),
        ),
        ("Double failure rate", DOUBLE_FAILURE, -7, model_core.run(DOUBLED).tables["outcomes"]),
    ):
        yield from compared(case, published, table, strategy="art")
        yield _icer(f"{case}, ", icer, table, "art_counselling", "art")


def _intervals() -> Iterator[Figure]:
    analysis = {"type": "psa", "draws": DRAWS, "seed": 2006}
    table = model_core.run("adherence-counselling", {"analysis": analysis}).tables["draws"]
    draws = {
        (s, name): table[name][table["strategy"] == s] for s in STRATEGIES for name in OUTCOMES
    }

    def ends(case: str, what: str, published: tuple[float, float], ours: Any) -> Iterator[Figure]:
        decimals = 0 if published[1] > 100 else 2
        for end, theirs, at in zip(("lower", "upper"), published, (2.5, 97.5), strict=True):
            yield Figure(
                case, f"{what}, {end}", theirs, float(np.percentile(ours, at)), None, decimals
            )

    for strategy, intervals in zip(STRATEGIES, INTERVALS, strict=True):
        for name, interval in zip(OUTCOMES, intervals, strict=True):
            yield from ends(f"`{strategy}`", f"`{name}`", interval, draws[strategy, name])
    for (strategy, comparator), interval in zip(ICERS, ICER_INTERVALS, strict=True):
        cost, qalys = (draws[strategy, n] - draws[comparator, n] for n in ("cost", "qalys"))
        yield from ends(
            f"`{strategy}` against `{comparator}`", "Cost of a QALY", interval, cost / qalys
        )
