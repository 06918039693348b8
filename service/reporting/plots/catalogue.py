"""Every picture, and the tables that it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from service.reporting.finished import FinishedJob, TableShape
from service.reporting.plots import calibration, decision, over_time, variation
from service.reporting.plots.canvas import Canvas, Format, canvas_for


@dataclass(frozen=True)
class Plot:
    title: str
    needs: tuple[str, str]  # a table with rows, and one of its columns
    paint: Callable[[FinishedJob, Canvas], None]
    caption: str  # how to read it
    compares: bool = False  # it needs two strategies that have a cost and an effect

    def suits(self, listing: Mapping[str, TableShape]) -> bool:
        table, column = self.needs
        if self.compares and not ("icer" in listing and listing["icer"].row_count > 1):
            return False
        return (
            table in listing and listing[table].row_count > 0 and column in listing[table].columns
        )

    def draw(self, job: FinishedJob, kind: Format) -> bytes:
        with canvas_for(job) as canvas:
            self.paint(job, canvas)
            return canvas.save(self.title, kind)


PLOTS = {
    "allocation": Plot(
        "Cost and effect of every mix",
        ("allocations", "best"),
        decision.allocation,
        "Further right is better, and lower is cheaper. No mix does better than the frontier "
        "for what it costs.",
    ),
    "fit": Plot(
        "The calibrated model against its targets",
        ("fit", "observed"),
        calibration.fit,
        "The bars show what is still uncertain in the model. They leave out the data's own "
        "sampling error, so a sound fit may have targets outside them.",
    ),
    "posterior": Plot(
        "Parameters before and after calibration",
        ("prior", "draw"),
        calibration.posterior,
        "Where the two shapes are alike, the targets say little about that parameter.",
    ),
    "tornado": Plot(
        "What moves the result most",
        ("sensitivity", "value"),
        variation.tornado,
        "Each parameter is moved alone to the ends of the range under its name.",
    ),
    "grid": Plot(
        "Results across the grid",
        ("grid", "value"),
        variation.grid,
        "The parameters that are not on an axis stay at the base case.",
    ),
    "plane": Plot(
        "Cost-effectiveness plane",
        ("icer", "icer"),
        decision.plane,
        "Further right is better, and lower is cheaper. Where several strategies are each the "
        "best value at some willingness to pay, the frontier joins them. Its slopes are the ICERs.",
        compares=True,
    ),
    "acceptability": Plot(
        "Acceptability curves",
        ("acceptability", "probability"),
        decision.acceptability,
        "The share of draws in which each strategy has the greatest net benefit. The one to "
        "choose is the best on average, which need not be the most often best.",
        compares=True,
    ),
    "expected_loss": Plot(
        "Expected loss",
        ("acceptability", "expected_loss"),
        decision.expected_loss,
        "The net benefit that each strategy forgoes, on average, by not always being the best. "
        "The lowest line is the one to choose.",
        compares=True,
    ),
    "evpi": Plot(
        "Expected value of perfect information (EVPI)",
        ("evpi", "evpi"),
        decision.evpi,
        "The most that it could be worth to remove all uncertainty before deciding.",
        compares=True,
    ),
    "evppi": Plot(
        "Expected value of knowing some parameters (EVPPI)",
        ("evppi", "evppi"),
        decision.evppi,
        "The most that research on these parameters alone could be worth. The bars do not add "
        "up to the whole.",
        compares=True,
    ),
    "evsi": Plot(
        "Expected value of a study (EVSI)",
        ("evsi", "evsi"),
        decision.evsi,
        "A study is worth doing where this, over everyone affected, exceeds its cost.",
        compares=True,
    ),
    "timeline": Plot(
        "Over time",
        ("timeline", "value"),
        over_time.timeline,
        "A stock is shown at the start of each period. A flow is the amount in that period, "
        "undiscounted.",
    ),
    "occupancy": Plot(
        "State occupancy",
        ("trace", "occupancy"),
        over_time.occupancy,
        "Where the cohort is at the start of each cycle, in the base case.",
    ),
}


def plots_of(listing: Mapping[str, TableShape]) -> dict[str, Plot]:
    """Those that a job with these tables has, in the order of its report."""
    return {name: plot for name, plot in PLOTS.items() if plot.suits(listing)}
