"""Timelines and state occupancy: a panel for each quantity, and a line for each strategy."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from model_core.reporting import selection
from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import heading
from model_core.reporting.plots.canvas import MOST_PANELS, Canvas, keep_level, wrapped
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.scenario.sampling import BLOCK
from model_core.table import Table, select

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CORNERS = 500  # of a band that an SVG keeps as a shape


def _draw_timeline(job: FinishedJob, canvas: Canvas) -> None:
    chosen = [name for name in job.focus.outcomes if name in job.timelines]
    usual = [*job.leading, *job.model.timelines, *job.timelines]
    ranked = [name for name in usual if job.timelines.get(name)]
    names = list(dict.fromkeys(chosen or ranked or job.timelines))[:MOST_PANELS]
    for name, axes in zip(names, canvas.panels(len(names)), strict=True):
        table = job.table("timeline", outcome=[name], strategy=job.pictured)
        for strategy, own in _by_strategy(table, canvas):
            time = own["time"]
            canvas.line(axes, strategy, time, own["mean" if "mean" in own.columns else "value"])
            if "lower" in own.columns:
                axes.fill_between(
                    time,
                    own["lower"],
                    own["upper"],
                    facecolor=canvas.colour(strategy),
                    alpha=0.2 if len(job.pictured) < 5 else 0.07,
                    rasterized=len(time) > _MOST_CORNERS,
                )
        _label(axes, heading(name), "Time (years)", job.unit(name))
    first = f", from the first {BLOCK:,}" if job.draws > BLOCK else ""
    canvas.note(f"{job.basis}." + (f" Bands are {job.interval}s{first}." if job.draws else ""))
    canvas.note_part(len(names), len(job.timelines), "timelines", "outcome")


def _draw_occupancy(job: FinishedJob, canvas: Canvas) -> None:
    sizes = job.sizes("trace", "state", "occupancy")
    fullest = sorted(sizes, key=lambda state: -sizes[state])[:MOST_PANELS]
    states = [state for state in sizes if state in fullest]
    for state, axes in zip(states, canvas.panels(len(states)), strict=True):
        table = job.table("trace", state=[state], strategy=job.pictured)
        for strategy, own in _by_strategy(table, canvas):
            canvas.line(axes, strategy, own["cycle"], own["occupancy"])
        _label(axes, state, "Cycle", "people")
    canvas.note_part(len(states), len(sizes), "states, those most occupied")


def _by_strategy(table: Table, canvas: Canvas) -> Iterator[tuple[str, Table]]:
    for strategy in canvas.strategies():
        yield strategy, select(table, selection.matches(table.data["strategy"], [strategy]))


def _label(axes: "Axes", title: str, x: str, y: str) -> None:
    axes.set_title(wrapped(title, 24))
    axes.set_xlabel(x, size=7.5)
    axes.set_ylabel(wrapped(y, 22, 3), size=7.5)
    axes.xaxis.set_major_formatter("{x:g}")  # a year has no comma
    keep_level(axes)


OVER_TIME = Presentation(
    plots={
        "timeline": Plot(
            "Over time",
            ("timeline", "value"),
            _draw_timeline,
            "A stock is shown at the start of each period. A flow is the amount in that period, "
            "undiscounted.",
        ),
        "occupancy": Plot(
            "State occupancy",
            ("trace", "occupancy"),
            _draw_occupancy,
            "Where the cohort is at the start of each cycle, in the base case.",
        ),
    },
)
