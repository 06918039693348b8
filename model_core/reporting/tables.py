"""The report's tables, with every cell as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from model_core.reporting.finished import Estimate, FinishedJob, Row
from model_core.reporting.formatting import digits, heading, number, quoted
from model_core.table import Cell

_MOST_ROWS = 200
MOST_COLUMNS = 4  # of figures, which a printed page has room for


@dataclass(frozen=True)
class ReportTable:
    """A table of the report. A line end in a cell begins a remark, such as an interval."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1  # those at the left that hold no figures


def outcome_tables(job: FinishedJob) -> Iterator[ReportTable]:
    """Every outcome, and its differences from the comparator."""
    strategies = job.pictured
    used = [
        n
        for n in job.outcomes
        if any(estimate_cell(job.totals[s, n]) != "0" for s in job.strategies)
    ]
    names = used[:_MOST_ROWS]
    notes = [
        basis_note(job),
        "Outcomes that are 0 throughout are left out." if used != job.outcomes else "",
        part_shown(len(names), len(used), "outcomes"),
        part_shown(len(strategies), len(job.strategies), "strategies"),
    ]
    totals = [(name, name, job.totals) for name in strategies]
    differences = [(name, name, job.differences) for name in strategies[1:]]
    parts = {"Totals": totals, f"Differences from {quoted(job.comparator)}": differences}
    if len(strategies) == 2:
        parts = {"Totals": [*totals, ("Difference", strategies[1], job.differences)]}
    for title, columns in parts.items() if names else ():
        for start in range(0, len(columns), MOST_COLUMNS):
            block = columns[start : start + MOST_COLUMNS]
            yield ReportTable(
                f"{title}, continued" if start else title,
                ["Outcome", *(text for text, _, _ in block)],
                [
                    [outcome_heading(job, n), *(estimate_cell(of[s, n]) for _, s, of in block)]
                    for n in names
                ],
                " ".join(notes).strip(),
            )


def as_stored(title: str, rows: list[Row], note: str = "") -> ReportTable:
    cells = [[plain_cell(cell) for cell in row.values()] for row in rows[:_MOST_ROWS]]
    texts = sum(isinstance(cell, str) for cell in rows[0].values())
    note = f"{note} {part_shown(len(cells), len(rows), 'rows')}".strip()
    return ReportTable(title, [heading(name) for name in rows[0]], cells, note, texts)


def plain_cell(cell: Cell) -> str:
    """A figure in full, since a ranking may rest on small differences between large totals."""
    return "" if cell is None else cell if isinstance(cell, str) else digits(cell)


def estimate_cell(estimate: Estimate) -> str:
    text, ends = number(estimate.value), [number(end) for end in estimate.interval or ()]
    return text if set(ends) <= {text} else f"{text}\n{' to '.join(ends)}"


def outcome_heading(job: FinishedJob, name: str, words: str = "") -> str:
    return "\n".join(job.label_parts(name, words))


def basis_note(job: FinishedJob) -> str:
    return f"{job.basis}, each with its {job.interval}." if job.draws else f"{job.basis}."


def part_shown(shown: int, total: int, things: str) -> str:
    return f"This shows {shown:,} of the {total:,} {things}." if shown < total else ""
