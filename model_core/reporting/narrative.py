"""How the strategies compare, in plain words."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise

from model_core.analyses.cost_effectiveness import TIE, Comparison
from model_core.reporting.finished import Estimate, FinishedJob, Row
from model_core.reporting.formatting import joined, number, quoted, spoken

_MOST_STEPS = 5  # along the frontier
_MOST_CONTRASTS = 3  # with the comparator
_MOST_OUTCOMES = 3


def paragraphs(job: FinishedJob) -> list[Iterable[str]]:
    """Each as its sentences. The first that has any begins with no name of a user's."""
    if len(job.strategies) == 1:
        return [
            _alone(job),
            [f"There is one strategy, {quoted(job.comparator)}, so none is compared."],
        ]
    if job.comparison is None:
        return [
            *map(partial(_extremes, job), job.leading[:_MOST_OUTCOMES]),
            *_contrasts(job, job.strategies),
            [_why_unranked(job)],
        ]
    rows = job.rows("icer")
    frontier = [row for row in rows if row["status"] == "frontier"]
    are_few = len(rows) <= _MOST_CONTRASTS
    return [
        _best_value(job, job.comparison, rows, frontier),
        _ruled_out(job.comparison, rows),
        *_contrasts(job, job.strategies if are_few else [row["strategy"] for row in frontier]),
    ]


def _spread(job: FinishedJob, estimate: Estimate) -> str:
    ends = estimate.interval
    if ends is None or ends[0] == ends[1] or math.isnan(ends[0]):
        return number(estimate.value)
    return f"{number(estimate.value)} ({job.interval} {number(ends[0])} to {number(ends[1])})"


def change_in(job: FinishedJob, outcome: str, change: Estimate) -> str:
    """What a strategy does to an outcome, as "saves 12" or "raises QALYs by 0.5"."""
    name = spoken(outcome)
    if math.isnan(change.value):
        return f"cannot be compared on {name}"
    if change.value == 0:
        return f"leaves {name} unchanged"
    size = _spread(job, change if change.value > 0 else -change)
    if outcome == job.model.cost:
        return f"adds {size} to the cost" if change.value > 0 else f"saves {size}"
    return f"{'raises' if change.value > 0 else 'lowers'} {name} by {size}"


def _alone(job: FinishedJob) -> Iterator[str]:
    for name in job.leading[:_MOST_OUTCOMES]:
        total = job.totals[job.comparator, name]
        text = "has no value" if math.isnan(total.value) else f"is {_spread(job, total)}"
        yield f"The result for {spoken(name)} {text}."


def _why_unranked(job: FinishedJob) -> str:
    has_both = {job.analysis.get("cost"), job.analysis.get("effect")} <= set(job.outcomes)
    return "The strategies are not ranked by value for money, because " + (
        "the cost or the effect does not always have a value."
        if has_both
        else "the scenario does not give both a cost and an effect."
    )


def _extremes(job: FinishedJob, outcome: str) -> Iterator[str]:
    values = {name: job.totals[name, outcome].value for name in job.strategies}
    known = {name: value for name, value in values.items() if not math.isnan(value)}
    opening = f"The result for {spoken(outcome)}"
    if known:
        low, high = min(known.values()), max(known.values())
        slack = TIE * max(abs(low), abs(high))
        lowest, highest = (
            _names(name for name, value in known.items() if abs(value - end) <= slack)
            for end in (low, high)
        )
        yield (
            f"{opening} is {number(low)} under {lowest}."
            if high - low <= slack
            else f"{opening} runs from {number(low)} under {lowest} to {number(high)} under "
            f"{highest}."
        )
    if len(known) < len(values):
        yield f"{opening} has no value under {_names(n for n in values if n not in known)}."


def _best_value(
    job: FinishedJob, compared: Comparison, rows: list[Row], frontier: list[Row]
) -> Iterator[str]:
    cost, effect = spoken(compared.cost), spoken(compared.effect)
    cheapest = quoted(frontier[0]["strategy"])
    if len(_twins(rows)) == len(rows) - 1 and len(frontier) == 1:
        yield f"The strategies do not differ in {cost} or in {effect}."
        return
    if len(frontier) == 1:
        yield (
            f"The best value at any willingness to pay is {cheapest}: no other strategy does "
            f"better on {cost} or on {effect}."
        )
        return
    yield f"The best value depends on the willingness to pay {job.per_effect}."
    if len(frontier) > _MOST_STEPS:
        yield f"There are {len(frontier)} strategies on the frontier, each best at some price."
    yield f"Below {number(frontier[1]['icer'])} the best is {cheapest}."
    for step, dearer in pairwise(frontier[1:]) if len(frontier) <= _MOST_STEPS else ():
        low, high = number(step["icer"]), number(dearer["icer"])
        prices = f"Only at about {low}" if low == high else f"From {low} to {high}"
        yield f"{prices} it is {quoted(step['strategy'])}."
    yield f"Above {number(frontier[-1]['icer'])} it is {quoted(frontier[-1]['strategy'])}."


def _ruled_out(compared: Comparison, rows: list[Row]) -> Iterator[str]:
    twins = _twins(rows)
    if len(twins) == len(rows) - 1:
        return
    beaten, mixed = (
        [
            row["strategy"]
            for row in rows
            if row["status"] == status and row["strategy"] not in twins
        ]
        for status in ("dominated", "extendedly_dominated")
    )
    cost, effect = spoken(compared.cost), spoken(compared.effect)
    if beaten and rows[1]["status"] == "frontier":
        yield (
            f"{_subject(beaten)} ruled out (dominated): another strategy does at least as well "
            f"on both {cost} and {effect}, and better on one."
        )
    if mixed:
        yield (
            f"{_subject(mixed)} ruled out (extendedly dominated): a mix of two others does as "
            f"well on {effect}, and better on {cost}."
        )
    for first in list(dict.fromkeys(twins.values()))[:_MOST_STEPS]:
        same = [name for name in twins if twins[name] == first]
        yield f"{_subject(same)} level with {quoted(first)} on both {cost} and {effect}."


def _twins(rows: list[Row]) -> dict[str, str]:
    """Each strategy that the table calls dominated only because it ties, and the one it equals."""
    slack = {name: TIE * max(abs(row[name]) for row in rows) for name in ("cost", "effect")}
    return {
        row["strategy"]: kept["strategy"]
        for row in rows
        for kept in rows
        if row["status"] == "dominated" != kept["status"]
        and all(abs(row[name] - kept[name]) <= slack[name] for name in slack)
    }


def _contrasts(job: FinishedJob, strategies: list[str]) -> Iterator[list[str]]:
    """A paragraph for each, unless there are too many to take in."""
    others = [name for name in job.focus.strategies or strategies if name != job.comparator]
    for strategy in others if job.leading and len(others) <= _MOST_CONTRASTS else ():
        changes = (
            change_in(job, name, job.differences[strategy, name])
            for name in job.leading[:_MOST_OUTCOMES]
        )
        yield [f"Against {quoted(job.comparator)}, {quoted(strategy)} {joined(changes)}."]


def _names(strategies: Iterable[str]) -> str:
    return joined(map(quoted, strategies), 4)


def _subject(strategies: list[str]) -> str:
    return f"{_names(strategies)} {'are' if strategies[1:] else 'is'}"
