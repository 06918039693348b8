"""Axes and labels that several pictures share."""

from typing import TYPE_CHECKING

from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import heading, quoted, spoken
from model_core.reporting.plots.canvas import GREY, Canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def difference_plane(job: FinishedJob, canvas: Canvas, comparator: str) -> "Axes":
    """A panel of added cost against added effect."""
    cost, effect = job.analysis["cost"], job.analysis["effect"]
    axes = canvas.panel(
        job.label(effect, f"{heading(effect)} {job.gained}"),
        job.label(cost, f"Added {spoken(cost)}"),
    )
    canvas.note(f"Both axes are differences from {quoted(comparator)}.")
    return axes


def mark_zero(axes: "Axes") -> None:
    """Draws a line at 0 on each axis, where that falls among what has been drawn."""
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    axes.axvline(0, color=GREY, linewidth=0.8, zorder=1)


def money_label(job: FinishedJob, words: str) -> str:
    return job.label(job.analysis["cost"], words)


def wtp_label(job: FinishedJob) -> str:
    return money_label(job, f"Willingness to pay {job.per_effect}")


def net_benefit_label(job: FinishedJob) -> str:
    return job.label(job.analysis["cost"], "Net benefit")


def net_benefit_note(job: FinishedJob) -> str:
    return f"Net benefit is over {quoted(job.comparator)}, {job.at_price(job.wtp)}."
