"""What a job found, in plain words: first its analysis's own answer, then the comparison."""

from collections.abc import Iterator

import numpy as np

from service.reporting import ranking
from service.reporting.finished import Estimate, FinishedJob
from service.reporting.ranking import change_in
from service.reporting.variation import parts_of_mix, spans, tornadoes
from service.reporting.words import (
    amount,
    counted,
    exact,
    joined,
    number,
    percent,
    quoted,
    sentence,
    spoken,
)


def finding(job: FinishedJob) -> list[str]:
    """Its paragraphs."""
    kind = job.analysis["type"]
    comparison = list(filter(None, map(" ".join, ranking.paragraphs(job))))
    if kind == "psa":
        before, basis, after = [], "On average", [_uncertainty(job), _research(job)]
    elif kind in _ANSWERS:
        before, basis, after = [_ANSWERS[kind](job)], "In the base case", []
    else:
        return comparison
    first, *rest = comparison
    qualified = f"{basis}, {first[0].lower()}{first[1:]}" if job.outcomes else first
    return list(filter(None, [*map(" ".join, before), qualified, *rest, *map(" ".join, after)]))


def _uncertainty(job: FinishedJob) -> Iterator[str]:
    yield f"These figures are {job.basis.lower()}."
    if not job.comparison:
        return
    best = {row["wtp"]: row for row in job.rows("acceptability") if row["optimal"]}
    ends = [job.prices[0], job.prices[-1]] if job.focus.wtp is None else []
    prices = sorted({job.wtp_in_doubt, *ends})
    for wtp in prices:
        row = best[wtp]
        yield (
            f"{sentence(job.at_price(wtp))}, {quoted(row['strategy'])} is the best value on "
            f"average, and is best in {percent(row['probability'])} of the draws."
        )
    if any(best[wtp]["probability"] < 1 and not best[wtp]["expected_loss"] for wtp in prices):
        yield "Strategies that tie in a draw share it."


def _research(job: FinishedJob) -> Iterator[str]:
    if not job.comparison:
        return
    wtp = job.wtp_in_doubt
    whole = next(row for row in job.rows("evpi") if row["wtp"] == wtp)
    if not whole["evpi"]:
        where = "the prices tried" if job.focus.wtp is None else "that price"
        yield f"No draw changes the choice at {where}. Only inputs with a distribution were drawn."
        return
    everyone = whole.get("population_evpi")
    yield (
        f"To remove all uncertainty would be worth {number(whole['evpi'])}"
        + (f" for the cohort, and {number(everyone)} for everyone affected," if everyone else "")
        + f" {job.at_price(wtp)}"
        + (", where it is worth most." if job.focus.wtp is None and job.prices[1:] else ".")
    )
    if parts := [r for r in job.rows("evppi") if r["wtp"] == wtp and (r["evppi"] or 0) > 0]:
        top = max(parts, key=lambda row: row["evppi"])
        yield (
            f"Of the parameters examined, {top['parameters']} is most worth knowing there, at "
            f"{number(top['evppi'])} for the cohort."
        )


def _solution(job: FinishedJob) -> Iterator[str]:
    settings = job.analysis
    values = joined(exact(float(f"{row['value']:.6g}")) for row in job.rows("solution"))
    if target := settings.get("target"):
        goal = (
            f"Under {quoted(target['strategy'])}, {spoken(target['outcome'])} comes to "
            f"{exact(target['value'])}"
        )
    else:
        even = settings["break_even"]
        pair = f"{quoted(even['strategy'])} breaks even with {quoted(job.comparator)}"
        cost = spoken(settings.get("cost", job.model.cost))
        terms = f"on {cost}" if even.get("wtp") is None else job.at_price(even["wtp"])
        goal = f"{pair} {terms}"
    if job.count("solution") == 1:
        yield f"{goal} where {settings['parameter']} is {values}."
    else:
        yield f"{goal} at each of these values of {settings['parameter']}: {values}."
    yield "The other results here are for the base case, in which it keeps its given value."


def _sensitivity(job: FinishedJob) -> Iterator[str]:
    one = next(tornadoes(job), None)
    if one is None:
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
        if one.outcome is None and one.base and np.isfinite([one.low, one.high]).all():
            flips = (one.low * one.base < 0) | (one.high * one.base < 0)
            names = joined(np.array(one.parameters)[flips])
            yield (
                f"Which of the two is the better value changes within the range of {names}."
                if names
                else "None of them alone changes which of the two is the better value."
            )


def _grid(job: FinishedJob) -> Iterator[str]:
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


def _allocation(job: FinishedJob) -> Iterator[str]:
    settings, total = job.analysis, job.count("allocations")
    mixes = f"{counted(total, 'feasible mix', 'feasible mixes')} for {quoted(settings['strategy'])}"
    if "best" not in job.listing["allocations"].columns:
        yield f"The {mixes} could not be ranked: see the warnings."
        return
    budget = settings.get("budget")
    within = "" if budget is None else f" within the budget of {amount(budget)}"
    best = job.rows("allocations", best=["true"])
    if not best:
        yield f"Of the {mixes}, none is{within or ' best'}."
        return
    (mix,) = best
    yield f"Of the {mixes}, the most effective{within} is {joined(parts_of_mix(job, mix), 12)}."
    gain = Estimate(mix["incremental_effect"])
    cost = change_in(job, settings["cost"], Estimate(mix["incremental_cost"]))
    effect = change_in(job, settings["effect"], -gain if settings["lower_is_better"] else gain)
    as_given = " as given" if settings["comparator"] == settings["strategy"] else ""
    yield f"Against {quoted(settings['comparator'])}{as_given}, it {cost} and {effect}."


def _calibration(job: FinishedJob) -> Iterator[str]:
    estimates, fits = job.rows("estimates"), job.rows("fit")
    yield (
        f"The calibration fitted {counted(len(estimates), 'parameter')} to "
        f"{counted(len(fits), 'target')}."
    )
    if len(estimates) <= 4:
        means = (f"{row['parameter']} at {number(row['mean'])}" for row in estimates)
        yield f"On average it puts {joined(means)}."
    yield "The base case below is the scenario as given, before calibration."


_ANSWERS = {
    "solve": _solution,
    "sensitivity": _sensitivity,
    "grid": _grid,
    "allocation": _allocation,
    "calibration": _calibration,
}
