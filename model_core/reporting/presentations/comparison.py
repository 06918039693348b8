"""What every job shows: its outcomes, and how its strategies compare."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING

from model_core.analyses.cost_effectiveness import Comparison
from model_core.reporting import narrative
from model_core.reporting.finished import FinishedJob, Row
from model_core.reporting.formatting import heading, spoken
from model_core.reporting.plots.axes import difference_plane, mark_zero
from model_core.reporting.plots.canvas import INK, Canvas
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.summary import (
    OUTCOMES_ACROSS,
    Block,
    Job,
    SummaryTable,
    as_table,
    leading_outcomes,
)
from model_core.reporting.tables import (
    MOST_COLUMNS,
    ReportTable,
    basis_note,
    estimate_cell,
    outcome_heading,
    plain_cell,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOUD = 1_000  # draws, which are independent, so that the first are a fair sample
_OUTCOME_LINES, _INTERVAL_LINES = 24, 12
_STRATEGIES_ACROSS = 4


def _narrative(job: FinishedJob) -> list[list[str]]:
    """Beside an analysis's own answer, it opens by saying which figures it is about."""
    (opening, *more), *rest = filter(None, map(list, narrative.paragraphs(job)))
    if job.outcomes and job.analysis["type"] != "projection":
        basis = "On average" if job.draws else "In the base case"
        opening = f"{basis}, {opening[0].lower()}{opening[1:]}"
    return [[opening, *more], *rest]


def _tables(job: FinishedJob) -> Iterator[ReportTable]:
    yield from _icer(job)
    if job.outcomes:
        yield from _headline(job)


def _icer(job: FinishedJob) -> Iterator[ReportTable]:
    if not (compared := job.comparison):
        return
    headings = {
        "cost": outcome_heading(job, compared.cost),
        "effect": outcome_heading(job, compared.effect),
    }
    rows, note = job.rows("icer"), f"{job.basis}."
    if rows[1]["status"] == "frontier":
        headings |= {
            "incremental_cost": f"Added {spoken(compared.cost)}",
            "incremental_effect": f"{heading(compared.effect)} {job.gained}",
            "icer": f"ICER\n{job.per_effect}",
        }
        note += (
            " Each increment, and its cost-effectiveness ratio (ICER), is against the frontier "
            "strategy in the row above."
        )
    cells = [
        [row["strategy"], heading(row["status"]), *(plain_cell(row[name]) for name in headings)]
        for row in rows
    ]
    yield ReportTable(
        "Cost-effectiveness", ["Strategy", "Status", *headings.values()], cells, note, 2
    )


def _headline(job: FinishedJob) -> Iterator[ReportTable]:
    names = job.leading[:MOST_COLUMNS]
    if not job.comparison or job.focus.outcomes or job.draws:
        rows = [
            [s, *(estimate_cell(job.totals[s, name]) for name in names)] for s in job.strategies
        ]
        headings = ["Strategy", *(outcome_heading(job, name) for name in names)]
        yield ReportTable("Main outcomes", headings, rows, basis_note(job))


def _draw_plane(job: FinishedJob, canvas: Canvas) -> None:
    compared = job.comparison
    assert compared
    axes = difference_plane(job, canvas, job.comparator)
    icer = job.table("icer")
    names = list(icer["strategy"])
    origin = names.index(job.comparator)
    gain = compared.gain(icer["effect"] - icer["effect"][origin])
    cost = icer["cost"] - icer["cost"][origin]
    for strategy in canvas.strategies():
        canvas.point(axes, strategy, gain[names.index(strategy)], cost[names.index(strategy)])
    if (on_frontier := icer["status"] == "frontier").sum() > 1:
        (line,) = axes.plot(gain[on_frontier], cost[on_frontier], color=INK, lw=1.2, zorder=3)
        canvas.name("Efficient frontier", line)
    if job.draws:
        _cloud(job, canvas, axes, compared)
    else:
        canvas.note(f"{job.basis}.")
    mark_zero(axes)


def _cloud(job: FinishedJob, canvas: Canvas, axes: "Axes", compared: Comparison) -> None:
    count, columns = min(job.draws, _CLOUD), [compared.effect, compared.cost]
    draws = job.first_rows("draws", count * len(job.strategies), columns)
    effects, costs = (draws[name].reshape(count, -1).T for name in columns)
    for strategy in job.pictured[1:]:
        own = job.strategies.index(strategy)
        x, y = compared.gain(effects[own] - effects[0]), costs[own] - costs[0]
        axes.plot(x, y, ".", color=canvas.colour(strategy), ms=4, mew=0, alpha=0.3, rasterized=True)
    which = f"the first {count:,}" if count < job.draws else "each"
    canvas.note(f"Large points are means. Small ones are {which} of the {job.draws:,} draws.")


def _summary(job: Job) -> Iterator[Block]:
    results, analysis = job.results(), job.scenario()["analysis"]
    rows, outcomes = results["outcomes"], leading_outcomes(job)
    strategies = list(dict.fromkeys(row["strategy"] for row in rows))
    if "mean" in results["tables"]["outcomes"]["columns"] and outcomes:
        chosen = outcomes[: max(_INTERVAL_LINES // len(strategies), 2)]
        yield _intervals(f"Outcomes, with {100 * analysis['interval']:g}% intervals", rows, chosen)
        if 1 < len(strategies) <= _STRATEGIES_ACROSS:
            title = f"Differences from {strategies[0]}"
            yield _intervals(title, job.rows("comparisons"), chosen[:2])
    else:
        are_few = len(strategies) <= _STRATEGIES_ACROSS
        chosen = outcomes[: _OUTCOME_LINES if are_few else OUTCOMES_ACROSS]
        yield _base_case(rows, strategies, chosen)
    if more := len(outcomes) - len(chosen):
        yield f"The table 'outcomes' has {more:,} more outcome(s)."
    if len(results["icer"] or ()) > 1:
        means = ", of the means" if analysis["type"] == "psa" else ", in the base case"
        title = (
            f"Cost-effectiveness{means} (cost: {analysis['cost']}, effect: {analysis['effect']})"
        )
        yield from as_table(title, results["icer"])


def _base_case(rows: Sequence[Row], strategies: list[str], outcomes: list[str]) -> SummaryTable:
    """Few strategies go across the page, and many go down it."""
    title = "Outcomes, in the base case"
    value = {(row["outcome"], row["strategy"]): row["value"] for row in rows}
    if len(strategies) <= _STRATEGIES_ACROSS:
        lines = [[name, *(value[name, s] for s in strategies)] for name in outcomes]
        return SummaryTable(title, ["Outcome", *strategies], lines)
    lines = [[s, *(value[name, s] for name in outcomes)] for s in strategies]
    return SummaryTable(title, ["Strategy", *(name.replace("_", " ") for name in outcomes)], lines)


def _intervals(title: str, rows: Sequence[Row], outcomes: Sequence[str]) -> SummaryTable:
    lines = [
        ["" if index else name, *itemgetter("strategy", "value", "mean", "lower", "upper")(row)]
        for name in outcomes
        for index, row in enumerate(row for row in rows if row["outcome"] == name)
    ]
    return SummaryTable(
        title, ["Outcome", "Strategy", "Base case", "Mean", "Lower", "Upper"], lines
    )


COMPARISON = Presentation(
    narrative=_narrative,
    tables=_tables,
    plots={
        "plane": Plot(
            "Cost-effectiveness plane",
            ("icer", "icer"),
            _draw_plane,
            "Further right is better, and lower is cheaper. Where several strategies are each the "
            "best value at some willingness to pay, the frontier joins them. Its slopes are the "
            "ICERs.",
            compares=True,
        ),
    },
    summary=_summary,
)
