"""A probabilistic sensitivity analysis: how sure the choice of strategy is."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np

from model_core.reporting import selection
from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import amount, number, percent, quoted, sentence
from model_core.reporting.plots.axes import money_label, wtp_label
from model_core.reporting.plots.canvas import INK, Canvas
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.summary import Block, Job, SummaryTable
from model_core.reporting.tables import ReportTable, outcome_heading, part_shown
from model_core.table import Table, select

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PRICES = 9


def _answer(job: FinishedJob) -> Iterator[str]:
    yield f"These figures are {job.basis.lower()}."
    if not job.comparison:
        return
    best = {row["wtp"]: row for row in job.rows("acceptability") if row["optimal"]}
    ends = [job.prices[0], job.prices[-1]] if job.focus.wtp is None else []
    prices = sorted({job.wtp_in_doubt, *ends})
    for wtp in prices:
        row = best[wtp]
        yield (
            f"{sentence(job.at_price(wtp))}, {quoted(row['strategy'])} is the best value on "
            f"average, and is best in {percent(row['probability'])} of the draws."
        )
    if any(best[wtp]["probability"] < 1 and not best[wtp]["expected_loss"] for wtp in prices):
        yield "Strategies that tie in a draw share it."


def _tables(job: FinishedJob) -> Iterator[ReportTable]:
    if not job.comparison:
        return
    best = {row["wtp"]: row for row in job.rows("acceptability") if row["optimal"]}
    prices = sorted({job.wtp_in_doubt, *selection.evenly(np.array(job.prices), _PRICES)})
    rows = [
        [amount(wtp), row["strategy"], percent(row["probability"]), number(row["expected_loss"])]
        for wtp, row in ((wtp, best[wtp]) for wtp in prices)
    ]
    headings = [
        f"Willingness to pay\n{job.per_effect}",
        "Best value on average",
        "Chance that it is best",
        outcome_heading(job, job.comparison.cost, "Value of perfect information"),
    ]
    part = part_shown(len(prices), len(job.prices), "prices")
    note = f"Strategies that tie share the chance. {part}"
    yield ReportTable("How sure the choice is", headings, rows, note, 2)


def _draw_acceptability(job: FinishedJob, canvas: Canvas) -> None:
    axes = canvas.panel(wtp_label(job), "Probability of being the best value")
    table = _curves(job, canvas, axes, "probability")
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter("{x:.0%}")
    best = select(table, table["optimal"])
    best = select(best, np.arange(0, len(best), -(-len(best) // 60) or 1))
    (rings,) = axes.plot(
        best["wtp"], best["probability"], "o", color=INK, ms=8, mfc="none", mew=0.6
    )
    canvas.name("Best on average", rings)


def _draw_expected_loss(job: FinishedJob, canvas: Canvas) -> None:
    axes = canvas.panel(wtp_label(job), money_label(job, "Expected loss"))
    _curves(job, canvas, axes, "expected_loss")


def _curves(job: FinishedJob, canvas: Canvas, axes: "Axes", column: str) -> Table:
    table = selection.by_price(job.table("acceptability", strategy=job.pictured))
    for strategy in canvas.strategies():
        own = select(table, table["strategy"] == strategy)
        canvas.line(axes, strategy, own["wtp"], own[column])
    return table


def _summary(job: Job) -> Iterator[Block]:
    if "acceptability" not in job.results()["tables"]:
        return
    best = sorted(job.rows("acceptability", optimal=True), key=itemgetter("wtp"))
    lines = []
    for strategy, stretch in groupby(best, itemgetter("strategy")):
        wtps, chances = zip(*map(itemgetter("wtp", "probability"), stretch), strict=True)
        chance = " to ".join(dict.fromkeys(f"{end(chances):.1%}" for end in (min, max)))
        lines.append([strategy, wtps[0], wtps[-1], chance])
    headings = ["Strategy", "From", "To", "Chance of being best"]
    yield SummaryTable("The most net benefit, by willingness to pay (WTP)", headings, lines)


PSA = Presentation(
    narrative=lambda job: [_answer(job)],
    tables=_tables,
    plots={
        "acceptability": Plot(
            "Acceptability curves",
            ("acceptability", "probability"),
            _draw_acceptability,
            "The share of draws in which each strategy has the greatest net benefit. The one to "
            "choose is the best on average, which need not be the most often best.",
            compares=True,
        ),
        "expected_loss": Plot(
            "Expected loss",
            ("acceptability", "expected_loss"),
            _draw_expected_loss,
            "The net benefit that each strategy forgoes, on average, by not always being the best. "
            "The lowest line is the one to choose.",
            compares=True,
        ),
    },
    summary=_summary,
)
