"""A one-way sensitivity analysis: its tornado, and the parameter that matters most."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from model_core.analyses.cost_effectiveness import TIE
from model_core.arrays import Floats
from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import (
    counted,
    figure,
    joined,
    number,
    quoted,
    sentence,
    spoken,
)
from model_core.reporting.plots.axes import net_benefit_label, net_benefit_note
from model_core.reporting.plots.canvas import INK, RED, Canvas, wrapped
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.presentations.variation import (
    first_outcome,
    places_of,
    spans,
    weighs_net_benefit,
)
from model_core.reporting.summary import MOST_ROWS, Block, Job, first_rows, without
from model_core.table import select, stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TORNADOES = 3
_MOST_CHANGES = 4  # of the best strategy, that are told one by one


@dataclass(frozen=True)
class Tornado:
    """One result at each parameter's low and high end, widest first."""

    strategy: str
    outcome: str | None  # None for the net benefit over the comparator
    base: float
    parameters: Sequence[str]
    low: Floats
    high: Floats

    @property
    def widest(self) -> float:
        return float(np.nan_to_num(abs(self.high[0] - self.low[0])))

    @property
    def moving(self) -> int:
        """How many bars it takes to show every parameter that moves the result."""
        stays = np.abs(np.array([self.low, self.high]) - self.base) <= TIE * abs(self.base)
        return int(np.flatnonzero(~stays.all(axis=0)).max(initial=-1)) + 1


def _tornadoes(job: FinishedJob) -> Iterator[Tornado]:
    if weighs_net_benefit(job):
        ranked = [row["strategy"] for row in job.rows("icer")]
        return (_of_net_benefit(job, name) for name in ranked if name in job.pictured[1:])
    strategies, outcomes = job.focus.strategies or job.strategies, spans(job, "sensitivity")
    return (_of_outcome(job, name, outcome) for name in strategies for outcome in outcomes)


def _of_net_benefit(job: FinishedJob, strategy: str) -> Tornado:
    assert job.comparison
    pieces = job.pieces("tornado", strategy=[strategy])
    bars = stack([select(piece, piece["wtp"] == job.wtp) for piece in pieces])
    # A price that the scenario lists twice has each of its bars twice.
    bars = select(bars, np.sort(np.unique(bars["parameter"], return_index=True)[1]))
    cost, effect = (
        job.differences[strategy, name].value
        for name in (job.comparison.cost, job.comparison.effect)
    )
    base = job.wtp * float(job.comparison.gain(np.array(effect))) - cost
    return Tornado(strategy, None, base, list(bars["parameter"]), bars["low"], bars["high"])


def _of_outcome(job: FinishedJob, strategy: str, outcome: str) -> Tornado:
    ends = job.table("sensitivity", strategy=[strategy], outcome=[outcome])
    low, high = (select(ends, ends["bound"] == bound) for bound in ("low", "high"))
    order = np.argsort(-np.abs(high["value"] - low["value"]), kind="stable")
    base, names = job.totals[strategy, outcome].value, list(low["parameter"][order])
    return Tornado(strategy, outcome, base, names, low["value"][order], high["value"][order])


def _answer(job: FinishedJob) -> Iterator[str]:
    tornadoes = _tornadoes(job)
    if weighs_net_benefit(job):
        tornadoes = iter(sorted(tornadoes, key=lambda one: -one.widest))
    if (one := next(tornadoes, None)) is None:
        return
    subject = f"{spoken(one.outcome or '')} under {quoted(one.strategy)}"
    if one.outcome is None:
        subject = (
            f"the net benefit of {quoted(one.strategy)} over {quoted(job.comparator)}, "
            f"{job.at_price(job.wtp)},"
        )
    count = counted(len(one.parameters), "parameter")
    if np.isnan(one.low + one.high).all():
        yield f"{sentence(subject)} has no value at an end of every range."
    elif not one.moving:
        yield f"{sentence(subject)} does not move with the {count} varied."
    else:
        yield (
            f"Of {count} varied one at a time, {one.parameters[0]} matters most. It takes "
            f"{subject} from {number(one.low[0])} at its low end to {number(one.high[0])} at its "
            f"high end, against {number(one.base)} in the base case."
        )
    if one.outcome is None:
        yield from _choice(job, one.parameters)


def _choice(job: FinishedJob, parameters: Sequence[str]) -> Iterator[str]:
    """Which of the parameters change the best of all the strategies, pictured or not."""
    compared, strategies = job.comparison, job.strategies
    assert compared
    outcomes = [compared.cost, compared.effect]
    base = np.array([[job.totals[s, name].value for s in strategies] for name in outcomes])
    ends = np.full((2, len(strategies), 2 * len(parameters)), np.nan)  # a low end, then its high
    places = {path: 2 * place for place, path in enumerate(parameters)}
    for piece in job.pieces("sensitivity", outcome=outcomes):
        end = np.array([places[p] for p in piece["parameter"]], int) + (piece["bound"] == "high")
        ends[*places_of(piece, outcomes, strategies), end] = piece["value"]
    if not (np.isfinite(ends).all() and np.isfinite(base).all()):
        return
    benefit, at_ends = (job.wtp * compared.gain(effect) - cost for cost, effect in (base, ends))
    slack = TIE * (job.wtp * np.abs(base[1]).max() + np.abs(base[0]).max())
    best = int(np.argmax(benefit >= benefit.max() - slack))
    changing = np.flatnonzero(at_ends.max(axis=0) > at_ends[best] + slack).tolist()

    count, winner = len(strategies), quoted(strategies[best])
    which = "two is the better value" if count == 2 else f"{count} strategies is the best value"
    if not changing:
        yield f"None of them alone changes which of the {which}: it is {winner}."
        return
    names = joined(dict.fromkeys(parameters[end // 2] for end in changing))
    yield f"Which of the {which} changes within the range of {names}."
    if len(changing) <= _MOST_CHANGES:
        changes = (
            f"{quoted(strategies[at_ends[:, end].argmax()])} at the {('low', 'high')[end % 2]} "
            f"end of {parameters[end // 2]}"
            for end in changing
        )
        yield f"It is {winner} in the base case, but {joined(changes)}."


def _draw_tornado(job: FinishedJob, canvas: Canvas) -> None:
    shown = list(islice(_tornadoes(job), _MOST_TORNADOES))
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
    axes.set_xlabel(wrapped(job.label(one.outcome) if one.outcome else net_benefit_label(job), 62))
    if one.outcome is None:
        canvas.note(net_benefit_note(job))
        low, high = axes.get_xlim()
        if low < 0 < high:
            canvas.name("Break-even", axes.axvline(0, color=RED, linestyle="--", linewidth=1))


def _summary(job: Job) -> Iterator[Block]:
    tables = job.results()["tables"]
    if "tornado" not in tables:
        yield from first_outcome(job, "sensitivity")
    elif tables["tornado"]["row_count"]:
        (first,) = job.rows("tornado", limit=1)
        bars = job.rows("tornado", parameter=first["parameter"], strategy=first["strategy"])
        wtp = sorted(bar["wtp"] for bar in bars)[len(bars) // 2]
        title = "Net benefit over the first strategy at each end of a range"
        rows = without("wtp", job.rows("tornado", wtp=wtp, limit=MOST_ROWS + 1))
        yield from first_rows(f"{title}, at a WTP of {figure(wtp)}", "tornado", rows)


SENSITIVITY = Presentation(
    narrative=lambda job: [_answer(job)],
    plots={
        "tornado": Plot(
            "What moves the result most",
            ("sensitivity", "value"),
            _draw_tornado,
            "Each parameter is moved alone to the ends of the range under its name.",
        ),
    },
    summary=_summary,
)
