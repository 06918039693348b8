"""Against the abstract of Meyer-Rath and colleagues (2015), and an earlier reconstruction."""

from functools import cache

import numpy as np

import model_core
from model_core import Table
from validation import today
from validation.figures import Figure, Interval, Kind, Section, marked, percent, value

YEARS = 20
DRAWS = 1000
PARTS = ("inpatient", "outpatient", "absence", "benefits", "replacement")

# The paper's estimate and its 90% interval, then the earlier reconstruction's figure.
FALL_IN_COST = 5, (2, 8), 6.9
FALL_PER_EMPLOYEE = 14, (7, 19), 15.0
YEARLY_SAVING = 950_215, (220_879, 1_600_000), 687_000
# In millions of US$, from the earlier reconstruction: the base case, and the mean of a PSA.
TOTALS = {"no_art": (197.8, 204), "art": (184.1, 190)}


@cache
def sections() -> list[Section]:
    analysis = {"type": "psa", "draws": DRAWS, "seed": 2015, "interval": 0.9}
    tables = model_core.run({"preset": "workplace-mining", "analysis": analysis}).tables
    outcomes, timeline = tables["outcomes"], tables["timeline"]
    gross = {part: _saving(outcomes, f"cost_{part}") for part in PARTS}
    share = 100 * (gross["benefits"] + gross["inpatient"]) / sum(gross.values())
    headlines = [
        ("Fall in total cost, %", FALL_IN_COST, _fall(outcomes, "cost"), 1),
        (
            "Fall in cost per HIV-positive employee, %",
            FALL_PER_EMPLOYEE,
            _fall(outcomes, "cost_per_hiv_positive_year"),
            1,
        ),
        ("Saving a year, US$", YEARLY_SAVING, _saving(outcomes, "cost") / YEARS, 0),
    ]
    of_savings = "Benefits and inpatient care, % of gross savings"

    def coverage(name: str, quantity: str, published: tuple[int, int]) -> list[Figure]:
        return [
            Figure(
                f"End of {year}",
                quantity,
                theirs,
                100 * value(timeline, strategy="art", time=year + 1, outcome=name),
                None,
                1,
            )
            for year, theirs in zip((2003, 2022), published, strict=True)
        ]

    paper = [
        Figure("Base case", quantity, estimate, ours, Interval(*interval), decimals)
        for quantity, (estimate, interval, _), ours, decimals in headlines
    ]
    bare = {"name": "no_art", "parameters": {"art_uptake": 0, "wellness_uptake": 0}}
    unwell = model_core.run({"preset": "workplace-mining", "strategies": [bare, {"name": "art"}]})
    paper.append(
        Figure(
            "No wellness care in the comparator",
            "Saving a year, US$",
            YEARLY_SAVING[0],
            _saving(unwell.tables["outcomes"], "cost") / YEARS,
            Interval(*YEARLY_SAVING[1]),
        )
    )
    savings = -np.diff(tables["draws"]["cost"].reshape(DRAWS, 2)) / YEARS
    paper += [
        Figure(f"PSA, {tail}th percentile", "Saving a year, US$", theirs, float(ours), None)
        for tail, theirs, ours in zip(
            (5, 95), YEARLY_SAVING[1], np.percentile(savings, [5, 95]), strict=True
        )
    ]
    paper += [
        Figure("Base case", of_savings, 80, share, None, 1),
        *coverage("art_coverage", "ART coverage of the eligible, %", (10, 97)),
    ]

    earlier = [
        Figure(f"{case}, `{name}`", "Total cost, US$ million", theirs, ours / 1e6, percent(3), 1)
        for name, published in TOTALS.items()
        for case, theirs, ours in zip(
            ("Base case", "Mean of the PSA"),
            published,
            (value(outcomes, strategy=name, outcome="cost"), _mean_cost(tables["draws"], name)),
            strict=True,
        )
    ]
    earlier += [
        Figure("Base case", quantity, theirs, ours, None, decimals)
        for quantity, (_, _, theirs), ours, decimals in headlines
    ]
    halved = model_core.run({"preset": "workplace-mining", "parameters": {"salary_scale": 0.5}})
    left = _saving(halved.tables["outcomes"], "cost") / YEARS
    earlier += [
        Figure("Base case", of_savings, 79, share, None, 1),
        Figure("Salaries halved", "Saving a year, US$", 51_000, left, None),
        *coverage("art_coverage_in_care", "ART coverage of the eligible in care, %", (27, 93)),
    ]
    return [
        Section(
            "The paper's headlines",
            "The abstract of the paper behind [`workplace-mining`](models/workplace.md), in 2010 "
            "US$. The tolerances are its 90% intervals. The preset's assumed inputs were chosen "
            "with these figures in view, so this is agreement and not proof. One of them is that "
            "the comparator keeps wellness care: without it, the saving is outside the interval. "
            f"The PSA has {DRAWS:,} draws.",
            marked(Kind.FITTED, paper),
        ),
        Section(
            "An earlier reconstruction",
            "These figures are not the paper's. They come from a separate, unpublished program "
            "with the same inputs, so they check the arithmetic and not the assumptions.",
            earlier,
        ),
        today.section(
            "workplace-2026",
            model_core.run("workplace-2026").tables,
            "example_1",
            Kind.ECHOED,
            "The preset opens from these very figures, so they show only that it reads them well.",
        ),
    ]


def _saving(outcomes: Table, name: str) -> float:
    without, with_art = (value(outcomes, strategy=s, outcome=name) for s in ("no_art", "art"))
    return without - with_art


def _fall(outcomes: Table, name: str) -> float:
    return 100 * _saving(outcomes, name) / value(outcomes, strategy="no_art", outcome=name)


def _mean_cost(draws: Table, strategy: str) -> float:
    return float(draws["cost"][draws["strategy"] == strategy].mean())
