"""A calibration: how well it fits its targets, and how far they moved its parameters."""

from collections.abc import Iterator

import numpy as np

from model_core.reporting.finished import FinishedJob, Row
from model_core.reporting.formatting import counted, joined, number
from model_core.reporting.plots.canvas import BLUE, GREY, INK, MOST_PANELS, PALE, Canvas, wrapped
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.summary import Block, Job, as_table, first_rows, only
from model_core.reporting.tables import ReportTable, as_stored

_MOST_TARGETS = 40
_DRAWS = 20_000  # which are in random order, so that the first are a fair sample
_BINS = 30
_FIT_COLUMNS = "target", "observed", "mean", "lower", "upper"


def _answer(job: FinishedJob) -> Iterator[str]:
    estimates, fits = job.rows("estimates"), job.rows("fit")
    yield (
        f"The calibration fitted {counted(len(estimates), 'parameter')} to "
        f"{counted(len(fits), 'target')}."
    )
    if len(estimates) <= 4:
        means = (f"{row['parameter']} at {number(row['mean'])}" for row in estimates)
        yield f"On average it puts {joined(means)}."
    yield "The base case below is the scenario as given, before calibration."


def _tables(job: FinishedJob) -> Iterator[ReportTable]:
    bounds = f"Lower and upper bound the {job.interval}."
    yield as_stored("Calibrated parameters", job.rows("estimates"), bounds)
    yield as_stored("Fit", only(_FIT_COLUMNS, job.rows("fit")), bounds)
    yield as_stored("Diagnostics", job.rows("diagnostics"))


def _draw_fit(job: FinishedJob, canvas: Canvas) -> None:
    """A panel for each outcome, since each has its own unit."""
    rows = job.rows("fit")
    worst = np.argsort([row["tail_probability"] or 0 for row in rows], kind="stable")
    groups: dict[str, list[Row]] = {}
    for place in sorted(worst[:_MOST_TARGETS]):
        groups.setdefault(rows[place]["outcome"], []).append(rows[place])
    panels = canvas.panels(len(groups), [0.65 + 0.24 * len(group) for group in groups.values()])
    for (outcome, group), axes in zip(groups.items(), panels, strict=True):
        places = range(len(group))
        observed, mean, lower, upper = (
            np.array([row[name] for row in group], float)
            for name in ("observed", "mean", "lower", "upper")
        )
        canvas.name("Observed", axes.plot(observed, places, "x", color=INK, mew=1.5, zorder=4)[0])
        low, high = ([row[name] for row in group] for name in ("observed_lower", "observed_upper"))
        whiskers = axes.hlines(places, low, high, INK, linewidth=0.8)
        canvas.name(f"Observed: {job.interval}", whiskers)
        canvas.name("Model: mean", axes.plot(mean, places, "o", color=BLUE, markersize=5)[0])
        bars = axes.hlines(places, lower, upper, BLUE, linewidth=5, alpha=0.35)
        canvas.name(f"Model: {job.interval}", bars)
        axes.set_yticks(places, [wrapped(row["target"], 56, 1) for row in group], size=7)
        axes.set_ylim(len(group) - 0.4, -0.6)
        axes.locator_params(axis="x", nbins=5)
        axes.set_xlabel(wrapped(job.label(outcome), 56))
    canvas.note_part(min(len(rows), _MOST_TARGETS), len(rows), "targets, those that fit worst")


def _draw_posterior(job: FinishedJob, canvas: Canvas) -> None:
    before, after = (job.first_rows(name, _DRAWS) for name in ("prior", "posterior"))
    paths = after.columns[1:]

    def change(path: str) -> float:
        """In the prior's standard deviations: the move of the mean, and the narrowing."""
        moved = abs(after[path].mean() - before[path].mean())
        return float((moved + abs(after[path].std() - before[path].std())) / before[path].std())

    varied = [path for path in paths if before[path].std() > 0]
    shown = sorted(varied, key=change, reverse=True)[:MOST_PANELS] or paths[:MOST_PANELS]
    for path, axes in zip(shown, canvas.panels(len(shown)), strict=True):
        for name, table, fill, edge in (
            ("Prior", before, PALE, GREY),
            ("Posterior", after, BLUE, BLUE),
        ):
            # A long tail would squeeze the rest into one bin.
            low, high = np.quantile(table[path], [0.002, 0.998], method="nearest")
            margin = 1e-6 * (abs(high) or 1)
            counts, edges = np.histogram(table[path], _BINS, (low - margin, high + margin))
            density = counts / len(table) / np.diff(edges)
            shape = axes.stairs(density, edges, fill=True, fc=(fill, 0.5), ec=edge, linewidth=0.8)
            canvas.name(name, shape)
        axes.set_xlabel(wrapped(job.parameter_label(path), 32, 3), size=7.5)
        axes.set_ylabel("Density", size=7.5)
    canvas.note_part(len(shown), len(paths), "parameters, those that moved most")


def _summary(job: Job) -> Iterator[Block]:
    yield from first_rows("Fitted parameters", "estimates", job.rows("estimates"))
    yield from first_rows("Fit to the targets", "fit", only(_FIT_COLUMNS, job.rows("fit")))
    yield from as_table("Diagnostics", job.rows("diagnostics"))


CALIBRATION = Presentation(
    narrative=lambda job: [_answer(job)],
    tables=_tables,
    plots={
        "fit": Plot(
            "The calibrated model against its targets",
            ("fit", "observed"),
            _draw_fit,
            "The bars show what is still uncertain in the model. They leave out the data's own "
            "sampling error, so a sound fit may have targets outside them.",
        ),
        "posterior": Plot(
            "Parameters before and after calibration",
            ("prior", "draw"),
            _draw_posterior,
            "Where the two shapes are alike, the targets say little about that parameter.",
        ),
    },
    summary=_summary,
)
