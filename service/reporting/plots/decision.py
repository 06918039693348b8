"""Cost against effect, and what uncertainty does to the choice."""

from typing import TYPE_CHECKING

import numpy as np

from model_core.analyses.cost_effectiveness import Comparison
from model_core.table import Table, select, stack
from service.reporting import selection
from service.reporting.finished import FinishedJob
from service.reporting.plots.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    Canvas,
    wrapped,
)
from service.reporting.words import heading, quoted, sentence, spoken

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOUD = 1_000  # draws, which are independent, so that the first are a fair sample
_MIXES = 20_000
_MOST_BARS = 20


def plane(job: FinishedJob, canvas: Canvas) -> None:
    compared = job.comparison
    assert compared
    axes = _plane(job, canvas, job.comparator)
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
    _mark_zero(axes)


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


def allocation(job: FinishedJob, canvas: Canvas) -> None:
    axes = _plane(job, canvas, job.analysis["comparator"])
    total = job.count("allocations")
    step = -(-total // _MIXES)
    x, y = "incremental_effect", "incremental_cost"
    samples, efficient = [], []
    for piece in job.tables.read("allocations", [x, y, "status", "best"]):
        samples.append(select(piece, np.arange(0, len(piece), step)))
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
    _mark_zero(axes)
    canvas.note_part(len(sample), total, "mixes, and all of the frontier")


def acceptability(job: FinishedJob, canvas: Canvas) -> None:
    axes = canvas.panel(_wtp_label(job), "Probability of being the best value")
    table = _curves(job, canvas, axes, "probability")
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter("{x:.0%}")
    best = select(table, table["optimal"])
    best = select(best, np.arange(0, len(best), -(-len(best) // 60) or 1))
    (rings,) = axes.plot(
        best["wtp"], best["probability"], "o", color=INK, ms=8, mfc="none", mew=0.6
    )
    canvas.name("Best on average", rings)


def expected_loss(job: FinishedJob, canvas: Canvas) -> None:
    axes = canvas.panel(_wtp_label(job), _money(job, "Expected loss"))
    _curves(job, canvas, axes, "expected_loss")


def evpi(job: FinishedJob, canvas: Canvas) -> None:
    axes = canvas.panel(_wtp_label(job), _money(job, "EVPI"))
    table = _by_price(job.table("evpi"))
    axes.plot(table["wtp"], table["evpi"], color=INK, marker="o" if len(table) < 8 else "")
    axes.fill_between(table["wtp"], table["evpi"], facecolor=PALE, alpha=0.3)
    if not table["evpi"].any():
        axes.set_yticks([0])
        canvas.note("It is 0 at every price, because no draw changes the choice.")


def evppi(job: FinishedJob, canvas: Canvas) -> None:
    wtp = job.wtp_in_doubt
    rows = [row for row in job.rows("evppi") if row["wtp"] == wtp]
    shown = sorted(rows, key=lambda row: -(row["evppi"] or 0))[:_MOST_BARS]
    (axes,) = canvas.panels(1, [0.9 + 0.34 * (len(shown) + 1)])
    whole = next(row["evpi"] for row in job.rows("evpi") if row["wtp"] == wtp)
    values, errors = (np.array([r[c] for r in shown], float) for c in ("evppi", "standard_error"))
    axes.barh(0, whole, 0.65, color=GREY)
    axes.barh(range(1, len(shown) + 1), values, 0.65, xerr=errors, color=PALE, ecolor=INK)
    labels = ["All parameters (EVPI)", *(wrapped(row["parameters"], 44) for row in shown)]
    axes.set_yticks(range(len(labels)), labels)
    axes.invert_yaxis()
    axes.yaxis.grid(False)
    axes.set_xlim(left=0)
    axes.set_xlabel(wrapped(_money(job, "EVPPI"), 60))
    canvas.note(f"{sentence(job.at_price(wtp))}. Whiskers are one standard error each way.")
    canvas.note_part(len(shown), len(rows), "groups of parameters")


def evsi(job: FinishedJob, canvas: Canvas) -> None:
    wtp = job.wtp_in_doubt
    studies: dict[str, dict[float, float]] = {}
    for row in job.rows("evsi"):
        if row["wtp"] == wtp:
            studies.setdefault(row["study"], {})[row["size"]] = row["evsi"]
    shown = dict(list(studies.items())[:6])
    top = 1.05 * max(value or 0 for by_size in shown.values() for value in by_size.values()) or 1
    for (study, by_size), axes in zip(shown.items(), canvas.panels(len(shown)), strict=True):
        sizes, values = np.array(sorted(by_size.items()), float).T
        axes.plot(sizes, values, "o-", color=INK, markersize=4)
        axes.set_title(wrapped(study, 24))
        axes.set_xlabel("Size of the study")
        axes.set_ylabel(wrapped(_money(job, "EVSI"), 24, 3))
        axes.set_xlim(left=0)
        axes.set_ylim(0, top)
    canvas.note(f"{sentence(job.at_price(wtp))}, and before the cost of the study.")
    canvas.note_part(len(shown), len(studies), "studies")


def _plane(job: FinishedJob, canvas: Canvas, comparator: str) -> "Axes":
    cost, effect = job.analysis["cost"], job.analysis["effect"]
    axes = canvas.panel(
        job.label(effect, f"{heading(effect)} {job.gained}"),
        job.label(cost, f"Added {spoken(cost)}"),
    )
    canvas.note(f"Both axes are differences from {quoted(comparator)}.")
    return axes


def _mark_zero(axes: "Axes") -> None:
    """Where it falls among what has been drawn."""
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    axes.axvline(0, color=GREY, linewidth=0.8, zorder=1)


def _curves(job: FinishedJob, canvas: Canvas, axes: "Axes", column: str) -> Table:
    table = _by_price(job.table("acceptability", strategy=job.pictured))
    for strategy in canvas.strategies():
        own = select(table, table["strategy"] == strategy)
        canvas.line(axes, strategy, own["wtp"], own[column])
    return table


def _by_price(table: Table) -> Table:
    return select(table, np.argsort(table["wtp"], kind="stable"))


def _money(job: FinishedJob, words: str) -> str:
    return job.label(job.analysis["cost"], words)


def _wtp_label(job: FinishedJob) -> str:
    return _money(job, f"Willingness to pay {job.per_effect}")
