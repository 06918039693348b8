"""A finished job in about a screenful: its outcomes, then what its analysis found."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from cohortcast import Job
from cohortcast.terminal import print_table, say, shown

Row = Mapping[str, Any]

_OUTCOME_LINES = 24
_SIDE_BY_SIDE = 4  # strategies
_MOST_ROWS = 12
_HEADINGS = {
    "incremental_cost": "Added cost",
    "incremental_effect": "Gain",
    "icer": "ICER",
    "wtp": "WTP",
    "evppi": "EVPPI",
    "evsi": "EVSI",
}


def print_summary(job: Job) -> None:
    results, analysis = job.results(), job.scenario()["analysis"]
    first = [
        analysis.get("target", {}).get("outcome"),
        analysis.get("effect"),
        analysis.get("cost"),
    ]
    present = dict.fromkeys(row["outcome"] for row in results["outcomes"])
    outcomes = list(dict.fromkeys([*(name for name in first if name in present), *present]))
    _outcomes(results["outcomes"], outcomes, analysis)
    if results["icer"]:
        means = ", of the means" if job.data["analysis"] == "psa" else ""
        title = (
            f"Cost-effectiveness{means} (cost: {analysis['cost']}, effect: {analysis['effect']})"
        )
        _rows(title, results["icer"])
    tables = results["tables"]
    if "grid" in tables:
        _top(f"Grid of {outcomes[0]}", job, "grid", without="outcome", outcome=outcomes[0])
    if "sensitivity" in tables and "tornado" not in tables:
        title = f"Sensitivity of {outcomes[0]}"
        _top(title, job, "sensitivity", without="outcome", outcome=outcomes[0])
    for table, section in _SECTIONS.items():
        if table in tables and tables[table]["row_count"]:
            section(job)
    print_warnings(results["warnings"])


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def _outcomes(rows: Sequence[Row], outcomes: Sequence[str], analysis: Row) -> None:
    strategies = list(dict.fromkeys(row["strategy"] for row in rows))
    found = {(row["outcome"], row["strategy"]): row for row in rows}
    of_draws = bool(rows) and "mean" in rows[0]
    if not of_draws and len(strategies) <= _SIDE_BY_SIDE:
        chosen = outcomes[:_OUTCOME_LINES]
        lines = [[name, *(found[name, s]["value"] for s in strategies)] for name in chosen]
        print_table("Outcomes", ["Outcome", *strategies], lines)
    else:
        chosen = outcomes[: max(_OUTCOME_LINES // len(strategies), 2)]
        columns = ["value", "mean", "lower", "upper"] if of_draws else ["value"]
        lines = [
            [name if s == strategies[0] else "", s, *(found[name, s][c] for c in columns)]
            for name in chosen
            for s in strategies
        ]
        interval = f", with {100 * analysis.get('interval', 0.95):g}% intervals" * of_draws
        headings = ["Outcome", "Strategy", "Base case", *map(str.title, columns[1:])]
        print_table(f"Outcomes{interval}", headings, lines)
    if more := len(outcomes) - len(chosen):
        say(f"The table 'outcomes' has {more:,} more.")


def _acceptability(job: Job) -> None:
    best = sorted(job.rows("acceptability", optimal=True), key=itemgetter("wtp"))
    lines = []
    for strategy, stretch in groupby(best, itemgetter("strategy")):
        wtps, chances = zip(*map(itemgetter("wtp", "probability"), stretch), strict=True)
        lines.append([strategy, wtps[0], wtps[-1], f"{min(chances):.0%} to {max(chances):.0%}"])
    headings = ["Strategy", "From", "To", "Chance of being best"]
    print_table("The most net benefit, by willingness to pay (WTP)", headings, lines)


def _information(job: Job) -> None:
    peak = _peak(job)
    say(f"EVPI is highest at a WTP of {shown(peak['wtp'])}: {shown(peak['evpi'])}.")


def _at_peak(title: str, table: str) -> Callable[[Job], None]:
    def section(job: Job) -> None:
        wtp = _peak(job)["wtp"]
        _top(f"{title}, at a WTP of {shown(wtp)}", job, table, without="wtp", wtp=wtp)

    return section


def _peak(job: Job) -> Row:
    return max(job.rows("evpi"), key=itemgetter("evpi"))


def _tornado(job: Job) -> None:
    wtps = job.scenario()["analysis"]["wtp"]
    wtp = sorted(wtps)[len(wtps) // 2]
    title = f"Net benefit over the first strategy at each end of a range, at a WTP of {shown(wtp)}"
    _top(title, job, "tornado", without="wtp", wtp=wtp)


def _solutions(job: Job) -> None:
    say()
    for solution in job.rows("solution"):
        say(f"Solution: {solution['parameter']} = {solution['value']:,.8g}")


def _allocations(job: Job) -> None:
    shares = job.scenario()["analysis"]["shares"]
    columns = [*shares, "incremental_cost", "incremental_effect", "icer", "best"]
    rows = sorted(job.rows("allocations", status="frontier"), key=itemgetter("incremental_cost"))
    _rows("Mixes on the frontier", [{c: row[c] for c in columns} for row in rows[:_MOST_ROWS]])
    if len(rows) > _MOST_ROWS:
        say("The table 'allocations' has more.")
    for best in job.rows("allocations", best=True):
        say(f"Best mix: {', '.join(f'{path} = {best[path]:.4g}' for path in shares)}.")


def _top(title: str, job: Job, table: str, /, without: str = "", **query: Any) -> None:
    rows = job.rows(table, limit=_MOST_ROWS + 1, **query)
    _rows(title, [{c: v for c, v in row.items() if c != without} for row in rows[:_MOST_ROWS]])
    if len(rows) > _MOST_ROWS:
        say(f"The table '{table}' has more.")


def _rows(title: str, rows: Sequence[Row]) -> None:
    if not rows:
        return
    headings = [_HEADINGS.get(c) or c.replace("_", " ").capitalize() for c in rows[0]]
    lines = [[str(v).replace("_", " ") if c == "status" else v for c, v in r.items()] for r in rows]
    print_table(title, headings, lines)


_SECTIONS: dict[str, Callable[[Job], None]] = {
    "acceptability": _acceptability,
    "evpi": _information,
    "evppi": _at_peak("The value of knowing parameters", "evppi"),
    "evsi": _at_peak("The value of studies", "evsi"),
    "tornado": _tornado,
    "solution": _solutions,
    "fit": lambda job: _top("Fit to the targets", job, "fit"),
    "diagnostics": lambda job: _top("Diagnostics", job, "diagnostics"),
    "allocations": _allocations,
}
