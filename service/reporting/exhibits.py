"""The report's tables, with every cell as text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from model_core.table import Cell
from service.reporting.finished import Estimate, FinishedJob, Row
from service.reporting.variation import evenly, parts_of_mix
from service.reporting.words import (
    amount,
    digits,
    heading,
    number,
    percent,
    quoted,
    sentence,
    spoken,
)

_MOST_ROWS = 200
_MOST_MIXES = 30
_MOST_COLUMNS = 4  # of figures, which a printed page has room for
_PRICES = 9


@dataclass(frozen=True)
class Exhibit:
    """A line end in a cell begins a remark, such as an interval or a unit."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1  # those at the left that hold no figures


def main_exhibits(job: FinishedJob) -> Iterator[Exhibit]:
    for table, make in _MAKERS.items():
        if job.count(table):
            yield from make(job)


def outcome_exhibits(job: FinishedJob) -> Iterator[Exhibit]:
    """Every outcome, and its differences from the comparator."""
    strategies = job.pictured
    used = [n for n in job.outcomes if any(_cell(job.totals[s, n]) != "0" for s in job.strategies)]
    names = used[:_MOST_ROWS]
    notes = [
        _basis(job),
        "Outcomes that are 0 throughout are left out." if used != job.outcomes else "",
        _part(len(names), len(used), "outcomes"),
        _part(len(strategies), len(job.strategies), "strategies"),
    ]
    totals = [(name, name, job.totals) for name in strategies]
    differences = [(name, name, job.differences) for name in strategies[1:]]
    parts = {"Totals": totals, f"Differences from {quoted(job.comparator)}": differences}
    if len(strategies) == 2:
        parts = {"Totals": [*totals, ("Difference", strategies[1], job.differences)]}
    for title, columns in parts.items() if names else ():
        for start in range(0, len(columns), _MOST_COLUMNS):
            block = columns[start : start + _MOST_COLUMNS]
            yield Exhibit(
                f"{title}, continued" if start else title,
                ["Outcome", *(text for text, _, _ in block)],
                [[_outcome(job, n), *(_cell(of[s, n]) for _, s, of in block)] for n in names],
                " ".join(notes).strip(),
            )


def _headline(job: FinishedJob) -> Iterator[Exhibit]:
    names = job.leading[:_MOST_COLUMNS]
    if not job.comparison or job.focus.outcomes or job.draws:
        rows = [[s, *(_cell(job.totals[s, name]) for name in names)] for s in job.strategies]
        headings = ["Strategy", *(_outcome(job, name) for name in names)]
        yield Exhibit("Main outcomes", headings, rows, _basis(job))


def _icer(job: FinishedJob) -> Iterator[Exhibit]:
    if not (compared := job.comparison):
        return
    headings = {
        "cost": _outcome(job, compared.cost),
        "effect": _outcome(job, compared.effect),
    }
    rows, note = job.rows("icer"), f"{job.basis}."
    if rows[1]["status"] == "frontier":
        headings |= {
            "incremental_cost": f"Added {spoken(compared.cost)}",
            "incremental_effect": f"{heading(compared.effect)} {job.gained}",
            "icer": f"ICER\n{job.per_effect}",
        }
        note += (
            " Each increment, and its cost-effectiveness ratio (ICER), is against the frontier "
            "strategy in the row above."
        )
    cells = [
        [row["strategy"], heading(row["status"]), *(_plain(row[name]) for name in headings)]
        for row in rows
    ]
    yield Exhibit("Cost-effectiveness", ["Strategy", "Status", *headings.values()], cells, note, 2)


def _choice(job: FinishedJob) -> Iterator[Exhibit]:
    if not job.comparison:
        return
    best = {row["wtp"]: row for row in job.rows("acceptability") if row["optimal"]}
    prices = sorted({job.wtp_in_doubt, *evenly(np.array(job.prices), _PRICES)})
    rows = [
        [amount(wtp), row["strategy"], percent(row["probability"]), number(row["expected_loss"])]
        for wtp, row in ((wtp, best[wtp]) for wtp in prices)
    ]
    headings = [
        f"Willingness to pay\n{job.per_effect}",
        "Best value on average",
        "Chance that it is best",
        _outcome(job, job.comparison.cost, "Value of perfect information"),
    ]
    note = f"Strategies that tie share the chance. {_part(len(prices), len(job.prices), 'prices')}"
    yield Exhibit("How sure the choice is", headings, rows, note, 2)


def _research(table: str, title: str) -> Callable[[FinishedJob], Iterator[Exhibit]]:
    def make(job: FinishedJob) -> Iterator[Exhibit]:
        if job.comparison:
            rows = [row for row in job.rows(table) if row.pop("wtp") == job.wtp_in_doubt]
            yield _as_stored(title, rows, f"{sentence(job.at_price(job.wtp_in_doubt))}.")

    return make


def _mixes(job: FinishedJob) -> Iterator[Exhibit]:
    if "best" not in job.listing["allocations"].columns:
        return
    pieces = job.pieces("allocations", status=["frontier"])
    frontier: list[Row] = list(
        islice((row for piece in pieces for row in piece.rows()), 50 * _MOST_ROWS)
    )
    frontier.sort(key=lambda row: row["incremental_cost"])
    best = job.rows("allocations", best=["true"])
    others = [row for row in frontier if not row["best"]]
    shown = best + others[:: -(-len(others) // _MOST_MIXES) or 1]
    rows = [
        [
            ", ".join(parts_of_mix(job, row)),
            "Best" if row["best"] else "",
            *(_plain(row[name]) for name in ("incremental_cost", "incremental_effect", "icer")),
        ]
        for row in sorted(shown, key=lambda row: row["incremental_cost"])
    ]
    cost, effect = job.analysis["cost"], job.analysis["effect"]
    headings = [
        *("Mix", "Choice", _outcome(job, cost, f"Added {spoken(cost)}")),
        _outcome(job, effect, f"{heading(effect)} {job.gained}"),
        f"ICER\n{job.per_effect}",
    ]
    note = (
        f"Changes are against {quoted(job.analysis['comparator'])}, and each ICER is against the "
        f"next cheaper mix on the frontier. The table allocations has all "
        f"{job.count('allocations'):,} mixes."
    )
    some = "mixes on" if len(others) <= _MOST_MIXES else "a selection from"
    yield Exhibit(f"The best mix, and {some} the frontier", headings, rows, note, 2)


def _calibration(job: FinishedJob) -> Iterator[Exhibit]:
    bounds = f"Lower and upper bound the {job.interval}."
    yield _as_stored("Calibrated parameters", job.rows("estimates"), bounds)
    columns = "target", "observed", "mean", "lower", "upper"
    yield _as_stored("Fit", [{c: row[c] for c in columns} for row in job.rows("fit")], bounds)
    yield _as_stored("Diagnostics", job.rows("diagnostics"))


def _as_stored(title: str, rows: list[Row], note: str = "") -> Exhibit:
    cells = [[_plain(cell) for cell in row.values()] for row in rows[:_MOST_ROWS]]
    texts = sum(isinstance(cell, str) for cell in rows[0].values())
    note = f"{note} {_part(len(cells), len(rows), 'rows')}".strip()
    return Exhibit(title, [heading(name) for name in rows[0]], cells, note, texts)


def _plain(cell: Cell) -> str:
    """In full, since a ranking may rest on small differences between large totals."""
    return "" if cell is None else cell if isinstance(cell, str) else digits(cell)


def _cell(estimate: Estimate) -> str:
    text, ends = number(estimate.value), [number(end) for end in estimate.interval or ()]
    return text if set(ends) <= {text} else f"{text}\n{' to '.join(ends)}"


def _outcome(job: FinishedJob, name: str, words: str = "") -> str:
    return "\n".join(job.label_parts(name, words))


def _basis(job: FinishedJob) -> str:
    return f"{job.basis}, each with its {job.interval}." if job.draws else f"{job.basis}."


def _part(shown: int, total: int, things: str) -> str:
    return f"This shows {shown:,} of the {total:,} {things}." if shown < total else ""


_MAKERS: Mapping[str, Callable[[FinishedJob], Iterator[Exhibit]]] = {
    "allocations": _mixes,
    "fit": _calibration,
    "icer": _icer,
    "outcomes": _headline,
    "acceptability": _choice,
    "evppi": _research("evppi", "The value of knowing some parameters"),
    "evsi": _research("evsi", "The value of a study"),
}
