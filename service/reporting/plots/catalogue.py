"""Every picture, and the tables that it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from service.reporting.finished import FinishedJob
from service.reporting.plots import calibration, decision, over_time, variation
from service.reporting.plots.canvas import Canvas, Format, canvas_for


@dataclass(frozen=True)
class Plot:
    title: str
    needs: Mapping[str, int]  # the fewest rows, by table
    paint: Callable[[FinishedJob, Canvas], None]
    caption: str  # how to read it

    def draw(self, job: FinishedJob, kind: Format) -> bytes:
        with canvas_for(job) as canvas:
            self.paint(job, canvas)
            return canvas.save(self.title, kind)


PLOTS = {
    "allocation": Plot(
        "Cost and effect of every mix",
        {"allocations": 1, "icer": 1},
        decision.allocation,
        "Further right is better, and lower is cheaper. No mix does better than the frontier "
        "for what it costs.",
    ),
    "fit": Plot(
        "The calibrated model against its targets",
        {"fit": 1},
        calibration.fit,
        "The bars show what is still uncertain in the model. They leave out the data's own "
        "sampling error, so a sound fit may have targets outside them.",
    ),
    "posterior": Plot(
        "Parameters before and after calibration",
        {"prior": 1, "posterior": 1},
        calibration.posterior,
        "Where the two shapes are alike, the targets say little about that parameter.",
    ),
    "tornado": Plot(
        "What moves the result most",
        {"sensitivity": 1},
        variation.tornado,
        "Each parameter is moved alone to the ends of the range under its name.",
    ),
    "grid": Plot(
        "Results across the grid",
        {"grid": 1},
        variation.grid,
        "The parameters that are not on an axis stay at the base case.",
    ),
    "plane": Plot(
        "Cost-effectiveness plane",
        {"icer": 2},
        decision.plane,
        "Further right is better, and lower is cheaper. The frontier joins the strategies that "
        "are the best value at some willingness to pay, and its slopes are the ICERs.",
    ),
    "acceptability": Plot(
        "Acceptability curves",
        {"acceptability": 1, "icer": 2},
        decision.acceptability,
        "The share of draws in which each strategy has the greatest net benefit. The one to "
        "choose is the best on average, which need not be the most often best.",
    ),
    "expected_loss": Plot(
        "Expected loss",
        {"acceptability": 1, "icer": 2},
        decision.expected_loss,
        "The net benefit that each strategy forgoes, on average, by not always being the best. "
        "The lowest line is the one to choose.",
    ),
    "evpi": Plot(
        "Expected value of perfect information (EVPI)",
        {"evpi": 1, "icer": 2},
        decision.evpi,
        "The most that it could be worth to remove all uncertainty before deciding.",
    ),
    "evppi": Plot(
        "Expected value of knowing some parameters (EVPPI)",
        {"evppi": 1, "icer": 2},
        decision.evppi,
        "The most that research on these parameters alone could be worth. The bars do not add "
        "up to the whole.",
    ),
    "evsi": Plot(
        "Expected value of a study (EVSI)",
        {"evsi": 1, "icer": 2},
        decision.evsi,
        "A study is worth doing where this, over everyone affected, exceeds its cost.",
    ),
    "timeline": Plot(
        "Over time",
        {"timeline": 1},
        over_time.timeline,
        "A stock is shown at the start of each period. A flow is the amount in that period, "
        "undiscounted.",
    ),
    "occupancy": Plot(
        "State occupancy",
        {"trace": 1},
        over_time.occupancy,
        "Where the cohort is at the start of each cycle, in the base case.",
    ),
}


def plots_of(row_counts: Mapping[str, int]) -> dict[str, Plot]:
    """Those that a job with these tables has, in the order of its report."""
    return {
        name: plot
        for name, plot in PLOTS.items()
        if all(row_counts.get(table, 0) >= rows for table, rows in plot.needs.items())
    }
