"""An allocation: the best mix, and the frontier that it lies on."""

from collections.abc import Iterator
from itertools import islice
from operator import itemgetter

import numpy as np

from model_core.reporting import selection
from model_core.reporting.finished import Estimate, FinishedJob, Row
from model_core.reporting.formatting import amount, counted, heading, joined, quoted, spoken
from model_core.reporting.narrative import change_in
from model_core.reporting.plots.axes import difference_plane, mark_zero
from model_core.reporting.plots.canvas import BLUE, PALE, RED, Canvas
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.summary import Block, Job, first_rows, only
from model_core.reporting.tables import ReportTable, outcome_heading, plain_cell
from model_core.table import select, stack

_MIXES_DRAWN = 20_000
_MIXES_LISTED = 30
_FRONTIER_READ = 10_000  # mixes


def _answer(job: FinishedJob) -> Iterator[str]:
    settings, total = job.analysis, job.count("allocations")
    mixes = f"{counted(total, 'feasible mix', 'feasible mixes')} for {quoted(settings['strategy'])}"
    if "best" not in job.listing["allocations"].columns:
        yield f"The {mixes} could not be ranked: see the warnings."
        return
    budget = settings.get("budget")
    within = "" if budget is None else f" within the budget of {amount(budget)}"
    best = job.rows("allocations", best=["true"])
    if not best:
        yield f"Of the {mixes}, none is{within or ' best'}."
        return
    (mix,) = best
    yield f"Of the {mixes}, the most effective{within} is {joined(_parts_of_mix(job, mix), 12)}."
    gain = Estimate(mix["incremental_effect"])
    cost = change_in(job, settings["cost"], Estimate(mix["incremental_cost"]))
    effect = change_in(job, settings["effect"], -gain if settings["lower_is_better"] else gain)
    as_given = " as given" if settings["comparator"] == settings["strategy"] else ""
    yield f"Against {quoted(settings['comparator'])}{as_given}, it {cost} and {effect}."


def _parts_of_mix(job: FinishedJob, mix: Row) -> list[str]:
    """Each share that is not 0, without the group that they all lie in."""
    paths = job.analysis["shares"]
    is_one_group = len({path.rpartition(".")[0] for path in paths}) == 1
    return [
        f"{100 * mix[path]:.4g}% {path.rpartition('.')[2] if is_one_group else path}"
        for path in paths
        if mix[path]
    ]


def _tables(job: FinishedJob) -> Iterator[ReportTable]:
    if "best" not in job.listing["allocations"].columns:
        return
    pieces = job.pieces("allocations", status=["frontier"])
    frontier: list[Row] = list(
        islice((row for piece in pieces for row in piece.rows()), _FRONTIER_READ)
    )
    frontier.sort(key=lambda row: row["incremental_cost"])
    best = job.rows("allocations", best=["true"])
    others = [row for row in frontier if not row["best"]]
    shown = best + others[:: -(-len(others) // _MIXES_LISTED) or 1]
    rows = [
        [
            ", ".join(_parts_of_mix(job, row)),
            "Best" if row["best"] else "",
            *(plain_cell(row[name]) for name in ("incremental_cost", "incremental_effect", "icer")),
        ]
        for row in sorted(shown, key=lambda row: row["incremental_cost"])
    ]
    cost, effect = job.analysis["cost"], job.analysis["effect"]
    headings = [
        *("Mix", "Choice", outcome_heading(job, cost, f"Added {spoken(cost)}")),
        outcome_heading(job, effect, f"{heading(effect)} {job.gained}"),
        f"ICER\n{job.per_effect}",
    ]
    note = (
        f"Changes are against {quoted(job.analysis['comparator'])}, and each ICER is against the "
        f"next cheaper mix on the frontier. The table allocations has all "
        f"{job.count('allocations'):,} mixes."
    )
    some = "mixes on" if len(others) <= _MIXES_LISTED else "a selection from"
    yield ReportTable(f"The best mix, and {some} the frontier", headings, rows, note, 2)


def _draw_allocation(job: FinishedJob, canvas: Canvas) -> None:
    axes = difference_plane(job, canvas, job.analysis["comparator"])
    total = job.count("allocations")
    step = -(-total // _MIXES_DRAWN)
    x, y = "incremental_effect", "incremental_cost"
    samples, efficient, passed = [], [], 0
    for piece in job.tables.read("allocations", [x, y, "status", "best"]):
        samples.append(select(piece, np.arange(-passed % step, len(piece), step)))
        passed += len(piece)
        is_efficient = selection.matches(piece.data["status"], ["frontier"])
        efficient.append(select(piece, is_efficient | piece["best"]))
    sample, marked = stack(samples), stack(efficient)
    frontier = select(marked, selection.matches(marked.data["status"], ["frontier"]))
    frontier, best = select(frontier, np.argsort(frontier[y])), select(marked, marked["best"])

    (dots,) = axes.plot(sample[x], sample[y], ".", color=PALE, ms=5, mew=0, rasterized=True)
    canvas.name("A mix", dots)
    (line,) = axes.plot(frontier[x], frontier[y], "o-", color=BLUE, markersize=4)
    canvas.name("Efficient frontier", line)
    if len(best):
        (star,) = axes.plot(best[x], best[y], "*", color=RED, markersize=16, mec="white")
        canvas.name("Best mix", star)
    if (budget := job.analysis.get("budget")) is not None:
        canvas.name("Budget", axes.axhline(budget, color=RED, linestyle="--", linewidth=1))
    mark_zero(axes)
    canvas.note_part(len(sample), total, "mixes, and all of the frontier")


def _summary(job: Job) -> Iterator[Block]:
    if "best" not in job.results()["tables"]["allocations"]["columns"]:
        return  # a warning says why they are not ranked
    shares = job.scenario()["analysis"]["shares"]
    rows = sorted(job.rows("allocations", status="frontier"), key=itemgetter("incremental_cost"))
    used = [path for path in shares if any(row[path] for row in rows)]
    columns = [*used, "incremental_cost", "incremental_effect", "icer", "best"]
    yield from first_rows("Mixes on the frontier", "allocations", only(columns, rows), paths=shares)
    for best in job.rows("allocations", best=True):
        parts = (f"{path} = {best[path]:.4g}" for path in shares if best[path])
        yield f"Best mix: {', '.join(parts)}."


ALLOCATION = Presentation(
    narrative=lambda job: [_answer(job)],
    tables=_tables,
    plots={
        "allocation": Plot(
            "Cost and effect of every mix",
            ("allocations", "best"),
            _draw_allocation,
            "Further right is better, and lower is cheaper. No mix does better than the frontier "
            "for what it costs.",
        ),
    },
    summary=_summary,
)
