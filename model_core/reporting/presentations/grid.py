"""A grid: the range of its results, drawn as lines or as heat maps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from model_core.arrays import Floats
from model_core.reporting import selection
from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import exact, joined, number, spoken
from model_core.reporting.plots.axes import net_benefit_label, net_benefit_note
from model_core.reporting.plots.canvas import (
    MOST_PANELS,
    Canvas,
    format_ticks,
    keep_level,
    short,
    wrapped,
)
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.presentations.variation import (
    first_outcome,
    places_of,
    spans,
    weighs_net_benefit,
)
from model_core.table import select

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Surface:
    """Some outcomes over a grid, or over an even choice of its values where it is too fine."""

    axes: dict[str, Floats]  # by path, in rising order; the path with most values comes first
    outcomes: dict[str, Floats]  # axes: pictured strategy, each path


def _surface(job: FinishedJob, outcomes: Sequence[str], most: Sequence[int]) -> Surface:
    """`most` limits the values of each path."""
    given = sorted(job.analysis["values"].items(), key=lambda item: -len(item[1]))
    axes = {
        path: selection.evenly(np.sort(np.array(values, float)), count)
        for (path, values), count in zip(given, most, strict=False)
    }
    values = np.full((len(outcomes), len(job.pictured), *map(len, axes.values())), np.nan)
    for piece in job.pieces("grid", strategy=job.pictured, outcome=outcomes):
        kept = select(piece, np.all([np.isin(piece[p], axis) for p, axis in axes.items()], axis=0))
        steps = [np.searchsorted(axis, kept[path]) for path, axis in axes.items()]
        values[*places_of(kept, outcomes, job.pictured), *steps] = kept["value"]
    return Surface(axes, dict(zip(outcomes, values, strict=True)))


def _answer(job: FinishedJob) -> Iterator[str]:
    values = job.analysis["values"]
    ends = (f"{path} from {exact(min(v))} to {exact(max(v))}" for path, v in values.items())
    yield f"The grid takes {joined(ends)}."
    ranges = [
        f"from {number(low)} to {number(high)} for {spoken(name)}"
        for name, (low, high) in spans(job, "grid").items()
        if np.isfinite(low)
    ]
    if ranges:
        scope = "Across it and the strategies" if job.strategies[1:] else "Across it"
        yield f"{scope}, the results run {joined(ranges)}."


def _draw_grid(job: FinishedJob, canvas: Canvas) -> None:
    lengths = [len(values) for values in job.analysis["values"].values()]
    is_line = sum(length > 1 for length in lengths) < 2
    names = list(spans(job, "grid"))[:MOST_PANELS]
    found = _surface(job, names, (2000, 1, 1) if is_line else (150, 150, 3))
    canvas.note_part(prod(map(len, found.axes.values())), prod(lengths), "points, evenly chosen")
    for path, axis in list(found.axes.items())[1 if is_line else 2 :]:
        if len(axis) == 1:
            canvas.note(f"{path} is {exact(axis[0])} throughout.")

    measures = {job.label(name): values for name, values in found.outcomes.items()}
    strategies = canvas.strategies()
    if job.comparison and weighs_net_benefit(job):
        cost, effect = (found.outcomes[n] for n in (job.comparison.cost, job.comparison.effect))
        benefit = job.wtp * job.comparison.gain(effect - effect[0]) - (cost - cost[0])
        canvas.note(net_benefit_note(job))
        if is_line:
            measures[net_benefit_label(job)] = benefit
        else:
            measures, strategies = {net_benefit_label(job): benefit[1:]}, strategies[1:]
    if is_line:
        _lines(job, canvas, found, measures)
    else:
        _heat_maps(job, canvas, found, measures, strategies)
    canvas.note_part(len(names), len(job.outcomes), "outcomes", "outcome")


def _lines(job: FinishedJob, canvas: Canvas, found: Surface, measures: dict[str, Floats]) -> None:
    path, x = next(iter(found.axes.items()))
    for (label, values), axes in zip(measures.items(), canvas.panels(len(measures)), strict=True):
        for strategy, y in zip(job.pictured, values, strict=True):
            canvas.line(axes, strategy, x, y.reshape(-1))
        axes.set_xlabel(wrapped(job.parameter_label(path), 28 if len(measures) > 1 else 90, 3))
        axes.set_ylabel(wrapped(label, 24 if len(measures) > 1 else 50, 3))
        keep_level(axes)


def _heat_maps(
    job: FinishedJob,
    canvas: Canvas,
    found: Surface,
    measures: dict[str, Floats],
    strategies: list[str],
) -> None:
    """A map for each measure, strategy and value of any third path."""
    (x_path, x), (y_path, y), *third = found.axes.items()
    layers = [f"{path} = {exact(value)}" for path, axis in third for value in axis] or [""]
    maps = [
        (label, strategy, layer, own.reshape(len(x), len(y), -1)[..., depth].T)
        for label, values in measures.items()
        for strategy, own in zip(strategies, values, strict=True)
        for depth, layer in enumerate(layers)
    ]
    canvas.note_part(min(len(maps), MOST_PANELS), len(maps), "maps", "strategy")
    panels = canvas.panels(min(len(maps), MOST_PANELS))
    width, ticks = (80, 11) if len(panels) == 1 else (26, 4)
    for label, values in measures.items():
        own = [(axes, *one[1:]) for axes, one in zip(panels, maps, strict=False) if one[0] == label]
        known = values[np.isfinite(values)]
        low, high = (known.min(), known.max()) if known.size else (0, 1)
        colours = "cividis"
        if weighs_net_benefit(job):
            high = max(-low, high) or 1
            low, colours = -high, "PuOr"
        for axes, strategy, layer, cells in own:
            image = axes.imshow(cells, colours, origin="lower", aspect="auto", vmin=low, vmax=high)
            axes.grid(False)
            axes.set_title("\n".join(wrapped(t, width - 4, 1) for t in (strategy, layer) if t))
            for axis, path, steps in ((axes.xaxis, x_path, x), (axes.yaxis, y_path, y)):
                places = range(0, len(steps), -(-len(steps) // ticks))
                axis.set_ticks(places, [number(steps[p]) for p in places])
                axis.set_label_text(wrapped(job.parameter_label(path), min(width, 50), 3), size=8)
            if len(x) <= ticks and len(y) <= ticks:
                _write_numbers(axes, cells)
        if own:
            bar = canvas.figure.colorbar(image, ax=[one[0] for one in own], aspect=30)
            format_ticks(bar.ax.yaxis)
            bar.set_label(wrapped(label, 50 if len(panels) == 1 else 30, 3))
    if any(np.isnan(values).any() for values in measures.values()):
        canvas.note("A blank cell has no value.")


def _write_numbers(axes: "Axes", cells: Floats) -> None:
    box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    for (row, column), value in np.ndenumerate(cells):
        if np.isfinite(value):
            text = short(float(f"{value:.3g}"))
            axes.text(column, row, text, size=6.5, ha="center", va="center", bbox=box)


GRID = Presentation(
    narrative=lambda job: [_answer(job)],
    plots={
        "grid": Plot(
            "Results across the grid",
            ("grid", "value"),
            _draw_grid,
            "The parameters that are not on an axis stay at the base case.",
        ),
    },
    summary=lambda job: first_outcome(job, "grid"),
)
