"""The tornado, and a grid as lines or as heat maps."""

from itertools import islice
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from model_core.arrays import Floats
from service.reporting.finished import FinishedJob
from service.reporting.plots.canvas import (
    INK,
    MOST_PANELS,
    RED,
    Canvas,
    format_ticks,
    keep_level,
    short,
    wrapped,
)
from service.reporting.variation import (
    Surface,
    Tornado,
    spans,
    surface,
    tornadoes,
    weighs_net_benefit,
)
from service.reporting.words import exact, number, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TORNADOES = 3


def tornado(job: FinishedJob, canvas: Canvas) -> None:
    shown = list(islice(tornadoes(job), _MOST_TORNADOES))
    total = len(shown[0].parameters)
    most = 15 if len(shown) == 1 else 8
    counts = [min(max(one.moving, 1), most) for one in shown]
    panels = canvas.panels(len(shown), [0.85 + 0.3 * bars for bars in counts])
    for one, axes, bars in zip(shown, panels, counts, strict=True):
        _bars(job, canvas, axes, one, bars)
    canvas.note("Solid bars reach the result at a parameter's high end, and pale bars at its low.")
    canvas.note_part(max(counts), total, "parameters, those that matter most")
    candidates = len(job.strategies) - weighs_net_benefit(job)
    canvas.note_part(len({one.strategy for one in shown}), candidates, "strategies", "strategy")


def _bars(job: FinishedJob, canvas: Canvas, axes: "Axes", one: Tornado, count: int) -> None:
    colour = canvas.colour(one.strategy) if one.strategy in job.pictured else INK
    axes.use_sticky_edges = False
    start = one.low[:count] if np.isnan(one.base) else one.base
    if np.isnan([one.base, *one.low[:count], *one.high[:count]]).any():
        canvas.note("Where the result has no value, its bar or line is missing.")
    # The two are of different heights, so that neither hides the other where both go one way.
    for ends, height, alpha in ((one.low, 0.75, 0.35), (one.high, 0.5, 1)):
        axes.barh(range(count), ends[:count] - start, height, start, color=colour, alpha=alpha)
    canvas.name("Base case", axes.axvline(one.base, color=INK, linewidth=1))
    labels = [
        f"{wrapped(path, 48, 1)}\n{' to '.join(map(number, job.analysis['ranges'][path]))}"
        for path in one.parameters[:count]
    ]
    axes.set_yticks(range(count), labels, size=7)
    axes.set_ylim(count - 0.4, -0.6)
    axes.yaxis.grid(False)
    axes.locator_params(axis="x", nbins=5)
    axes.set_title(wrapped(one.strategy, 50))
    axes.set_xlabel(wrapped(job.label(one.outcome) if one.outcome else _net_benefit(job), 62))
    if one.outcome is None:
        canvas.note(_net_benefit_note(job))
        low, high = axes.get_xlim()
        if low < 0 < high:
            canvas.name("Break-even", axes.axvline(0, color=RED, linestyle="--", linewidth=1))


def grid(job: FinishedJob, canvas: Canvas) -> None:
    lengths = [len(values) for values in job.analysis["values"].values()]
    is_line = sum(length > 1 for length in lengths) < 2
    names = list(spans(job, "grid"))[:MOST_PANELS]
    found = surface(job, names, (2000, 1, 1) if is_line else (150, 150, 3))
    canvas.note_part(prod(map(len, found.axes.values())), prod(lengths), "points, evenly chosen")
    for path, axis in list(found.axes.items())[1 if is_line else 2 :]:
        if len(axis) == 1:
            canvas.note(f"{path} is {exact(axis[0])} throughout.")

    measures = {job.label(name): values for name, values in found.outcomes.items()}
    strategies = canvas.strategies()
    if job.comparison and weighs_net_benefit(job):
        cost, effect = (found.outcomes[n] for n in (job.comparison.cost, job.comparison.effect))
        benefit = job.wtp * job.comparison.gain(effect - effect[0]) - (cost - cost[0])
        canvas.note(_net_benefit_note(job))
        if is_line:
            measures[_net_benefit(job)] = benefit
        else:
            measures, strategies = {_net_benefit(job): benefit[1:]}, strategies[1:]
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


def _net_benefit(job: FinishedJob) -> str:
    return job.label(job.analysis["cost"], "Net benefit")


def _net_benefit_note(job: FinishedJob) -> str:
    return f"Net benefit is over {quoted(job.comparator)}, {job.at_price(job.wtp)}."
