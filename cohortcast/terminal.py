"""What `cohortcast run` shows. Users' text is never read as markup or as an escape sequence."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

Row = Mapping[str, Any]

_ICER_HEADINGS = {
    "strategy": "Strategy",
    "cost": "Cost",
    "effect": "Effect",
    "incremental_cost": "Added cost",
    "incremental_effect": "Gain",
    "icer": "ICER",
    "status": "Status",
}


def plain(text: str) -> str:
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(text: str) -> None:
    _console().print(plain(text), soft_wrap=True)


def problem_text(source: str, problem: Row) -> str:
    faults = [
        f"{e['pointer']}: {e['detail']}".removeprefix(": ") for e in problem.get("errors", [])
    ]
    lines = [f"{source}: {problem['title']}.", *(f"  {f}" for f in faults or [problem["detail"]])]
    return "\n".join(map(plain, lines)).rstrip()


@contextmanager
def progress(label: str) -> Iterator[Callable[[Row], None]]:
    """A bar on a terminal. Elsewhere, a line for each tenth of the work."""
    console = _console(stderr=True)
    if console.is_terminal:
        title = TextColumn("{task.description}", markup=False)
        columns = title, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        with Progress(*columns, console=console) as bar:
            task = bar.add_task(plain(label), total=None)
            yield lambda p: bar.update(task, completed=p["done"], total=p["total"])
        return
    tenths_shown: set[int] = set()

    def show(state: Row) -> None:
        if (tenth := 10 * state["done"] // state["total"]) not in tenths_shown:
            tenths_shown.add(tenth)
            console.print(
                f"{plain(label)}: {state['done']:,} of {state['total']:,}", soft_wrap=True
            )

    yield show


def print_summary(results: Row, solutions: Sequence[Row]) -> None:
    console, outcomes = _console(), results["outcomes"]
    of_draws = bool(outcomes) and "mean" in outcomes[0]
    headings = {"strategy": "Strategy", "outcome": "Outcome", "value": "Base case"}
    if of_draws:
        headings |= {"mean": "Mean", "lower": "Lower", "upper": "Upper"}
    console.print(_table("Outcomes", headings, outcomes))
    if results["icer"]:
        title = "Cost-effectiveness" + (", of the means" if of_draws else "")
        rows = [row | {"status": row["status"].replace("_", " ")} for row in results["icer"]]
        console.print(_table(title, _ICER_HEADINGS, rows))
    for solution in solutions:
        say(f"Solution: {solution['parameter']} = {solution['value']:,.8g}")
    for warning in results["warnings"]:
        say(f"Warning: {warning}")


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console


def _table(title: str, headings: Mapping[str, str], rows: Sequence[Row]) -> Table:
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0))
    for column, heading in headings.items():
        is_text = column in ("strategy", "outcome", "status")
        table.add_column(heading, justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*(_cell(row[column]) for column in headings))
    return table


def _cell(value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return plain(value or "")
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.4g}"
    return f"{value:,.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"
