"""A search for a target: the values at which it is met."""

from collections.abc import Iterator

from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import exact, joined, quoted, spoken
from model_core.reporting.presentations.interface import Presentation
from model_core.reporting.summary import Block, Job


def _answer(job: FinishedJob) -> Iterator[str]:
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


def _summary(job: Job) -> Iterator[Block]:
    yield ""
    for solution in job.rows("solution"):
        yield f"Solution: {solution['parameter']} = {solution['value']:,.8g}"


SOLVE = Presentation(narrative=lambda job: [_answer(job)], summary=_summary)
