"""Writing to the terminal. Users' text is never read as markup or as an escape sequence."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

from model_core.reporting.formatting import figure, printable
from model_core.table import Cell

REMARKS = {"warnings": "Warning", "notes": "Note"}

_NARROWEST = 12  # characters, to which a column may be folded


def plain(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def say(text: str = "", *, stderr: bool = False) -> None:
    console = _console(stderr)
    console.print(plain(text), soft_wrap=not console.is_terminal)


def print_remarks(found: Mapping[str, Sequence[str]]) -> None:
    """The warnings and notes of a job or a validation. An older service gives no notes."""
    for field, label in REMARKS.items():
        for text in found.get(field, ()):
            say(f"{label}: {text}")


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. Elsewhere, a line for each tenth of the work."""
    console = _console(stderr=True)
    if console.is_terminal:
        title = TextColumn(
            "{task.description}", markup=False, table_column=Column(max_width=30, no_wrap=True)
        )
        count = TextColumn("{task.completed:,} of {task.total:,}")
        with Progress(title, BarColumn(), count, TimeElapsedColumn(), console=console) as bar:
            task = bar.add_task(plain(label), total=1, visible=False)
            yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)
        return
    tenths_shown: set[int] = set()

    def show(done: int, total: int) -> None:
        if (tenth := 10 * done // total) not in tenths_shown:
            tenths_shown.add(tenth)
            say(f"{label}: {done:,} of {total:,}", stderr=True)

    yield show


def print_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]], whole: int | None = None
) -> None:
    """Nothing is cut off. To fit, text is folded: not numbers, nor the column at `whole`."""
    console, cells = _console(), list(rows)
    columns = [[row[index] for row in cells] for index in range(len(headings))]
    is_text = [any(isinstance(cell, str | bool) for cell in column) for column in columns]
    needed = [max((cell_len(shown(cell)) for cell in column), default=0) for column in columns]
    widths = [max(cell_len(plain(h)), n) for h, n in zip(headings, needed, strict=True)]
    least = [
        _NARROWEST if is_text[i] and i != whole else max(needed[i], _NARROWEST)
        for i in range(len(headings))
    ]
    gaps = 2 * (len(headings) - 1)
    for _ in range(sum(widths) + gaps - console.width):
        if spare := [i for i, width in enumerate(widths) if width > least[i]]:
            widths[max(spare, key=widths.__getitem__)] -= 1
    console.width = max(console.width, sum(widths) + gaps)

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for heading, text, width in zip(headings, is_text, widths, strict=True):
        justify: JustifyMethod = "left" if text else "right"
        table.add_column(plain(heading), justify=justify, overflow="fold", width=width)
    for row in cells:
        table.add_row(*map(shown, row))
    if title:
        say()
        say(title)
    console.print(table)


def shown(value: Cell) -> str:
    if value is None or isinstance(value, str):
        return plain(value or "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return figure(value)


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console
