"""Prints the summary of a finished job, or of several side by side."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from types import SimpleNamespace

from cohortcast.cli.terminal import REMARKS, print_remarks, print_table, say
from cohortcast.client.work import BaseJob
from model_core.reporting.finished import Row
from model_core.reporting.presentations.registry import summary
from model_core.reporting.summary import OUTCOMES_ACROSS, Block, as_table, only

_BATCH_LINES = 60


def print_summary(job: BaseJob) -> None:
    once = SimpleNamespace(results=cache(job.results), scenario=cache(job.scenario), rows=job.rows)
    _print(summary(once))
    print_remarks(job.data)


def print_side_by_side(jobs: Sequence[BaseJob]) -> None:
    """A line for each job and strategy: its ICER if every job has them, or its first outcomes."""
    results: list[Row] = []
    for job in jobs:
        if sum(len({row["strategy"] for row in r["outcomes"]}) for r in results) < _BATCH_LINES:
            results.append(job.results())
    compared = all(found["icer"] for found in results)
    outcomes = [*dict.fromkeys(row["outcome"] for row in results[0]["outcomes"])][:OUTCOMES_ACROSS]
    lines = []
    for found in results:
        if compared:
            rows = only(["strategy", "cost", "effect", "icer", "status"], found["icer"])
        else:
            value = {(r["strategy"], r["outcome"]): r["value"] for r in found["outcomes"]}
            strategies = dict.fromkeys(strategy for strategy, _ in value)
            rows = [{"strategy": s} | {o: value.get((s, o)) for o in outcomes} for s in strategies]
        name = found["name"] or found["id"]
        lines += [{"job": "" if index else name, **row} for index, row in enumerate(rows)]
    _print(as_table("Cost-effectiveness" if compared else "Outcomes, in the base case", lines))
    if more := len(jobs) - len(results):
        say(f"There are {more:,} more jobs.")
    for field in REMARKS:
        counts = Counter(text for job in jobs for text in job.data.get(field, ()))
        print_remarks({field: [f"{t} ({n:,} of {len(jobs):,} jobs)" for t, n in counts.items()]})


def _print(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, str):
            say(block)
        else:
            print_table(block.title, block.headings, block.rows)
