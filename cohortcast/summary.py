"""A finished job in about a screenful: its outcomes, then what its analysis found."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

from cohortcast import Job
from cohortcast.terminal import print_table, say, shown

Row = Mapping[str, Any]

_OUTCOME_LINES, _INTERVAL_LINES = 24, 12
_STRATEGIES_ACROSS, _OUTCOMES_ACROSS = 4, 5
_MOST_ROWS, _BATCH_LINES = 12, 60
_HEADINGS = {
    "incremental_cost": "Added cost",
    "incremental_effect": "Gain",
    "icer": "ICER",
    "evppi": "EVPPI",
    "evsi": "EVSI",
    "population_evppi": "Population's",
    "population_evsi": "Population's",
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
    if "mean" in results["tables"]["outcomes"]["columns"] and outcomes:
        count = _uncertain_outcomes(job, results["outcomes"], outcomes, analysis["interval"])
    else:
        count = _outcomes(results["outcomes"], outcomes)
    if more := len(outcomes) - count:
        say(f"The table 'outcomes' has {more:,} more outcome(s).")
    if len(results["icer"] or ()) > 1:
        means = ", of the means" if job.data["analysis"] == "psa" else ", in the base case"
        title = (
            f"Cost-effectiveness{means} (cost: {analysis['cost']}, effect: {analysis['effect']})"
        )
        _rows(title, results["icer"])
    tables = results["tables"]
    for table in ("grid", "sensitivity"):
        if outcomes and table in tables and "tornado" not in tables:
            rows = job.rows(table, outcome=outcomes[0], limit=_MOST_ROWS + 1)
            title = f"{table.title()} of {outcomes[0]}"
            _top(title, table, _without("outcome", rows), paths=analysis.get("values", ()))
    for table, section in _SECTIONS.items():
        if table in tables and tables[table]["row_count"]:
            section(job)
    print_warnings(results["warnings"])


def print_side_by_side(jobs: Sequence[Job]) -> None:
    """A line for each job and strategy: its ICER if every job has them, or its first outcomes."""
    results: list[Row] = []
    for job in jobs:
        if sum(len({row["strategy"] for row in r["outcomes"]}) for r in results) < _BATCH_LINES:
            results.append(job.results())
    compared = all(found["icer"] for found in results)
    outcomes = [*dict.fromkeys(row["outcome"] for row in results[0]["outcomes"])][:_OUTCOMES_ACROSS]
    lines = []
    for found in results:
        if compared:
            rows = _only(["strategy", "cost", "effect", "icer", "status"], found["icer"])
        else:
            value = {(r["strategy"], r["outcome"]): r["value"] for r in found["outcomes"]}
            strategies = dict.fromkeys(strategy for strategy, _ in value)
            rows = [{"strategy": s} | {o: value.get((s, o)) for o in outcomes} for s in strategies]
        name = found["name"] or found["id"]
        lines += [{"job": "" if index else name, **row} for index, row in enumerate(rows)]
    _rows("Cost-effectiveness" if compared else "Outcomes, in the base case", lines)
    if more := len(jobs) - len(results):
        say(f"There are {more:,} more jobs.")
    counts = Counter(warning for job in jobs for warning in job.data["warnings"])
    print_warnings([f"{text} ({n:,} of {len(jobs):,} jobs)" for text, n in counts.items()])


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def _outcomes(rows: Sequence[Row], outcomes: Sequence[str]) -> int:
    """Few strategies go across the page, and many go down it. Gives the outcomes shown."""
    strategies = list(dict.fromkeys(row["strategy"] for row in rows))
    value = {(row["outcome"], row["strategy"]): row["value"] for row in rows}
    if len(strategies) <= _STRATEGIES_ACROSS:
        chosen = outcomes[:_OUTCOME_LINES]
        lines = [[name, *(value[name, s] for s in strategies)] for name in chosen]
        print_table("Outcomes, in the base case", ["Outcome", *strategies], lines)
    else:
        chosen = outcomes[:_OUTCOMES_ACROSS]
        lines = [[s, *(value[name, s] for name in chosen)] for s in strategies]
        print_table(
            "Outcomes, in the base case",
            ["Strategy", *(name.replace("_", " ") for name in chosen)],
            lines,
        )
    return len(chosen)


def _intervals(title: str, rows: Sequence[Row], outcomes: Sequence[str]) -> None:
    lines = [
        ["" if index else name, *itemgetter("strategy", "value", "mean", "lower", "upper")(row)]
        for name in outcomes
        for index, row in enumerate(row for row in rows if row["outcome"] == name)
    ]
    print_table(title, ["Outcome", "Strategy", "Base case", "Mean", "Lower", "Upper"], lines)


def _uncertain_outcomes(
    job: Job, rows: Sequence[Row], outcomes: Sequence[str], level: float
) -> int:
    strategies = list(dict.fromkeys(row["strategy"] for row in rows))
    chosen = outcomes[: max(_INTERVAL_LINES // len(strategies), 2)]
    _intervals(f"Outcomes, with {100 * level:g}% intervals", rows, chosen)
    if 1 < len(strategies) <= _STRATEGIES_ACROSS:
        _intervals(f"Differences from {strategies[0]}", job.rows("comparisons"), chosen[:2])
    return len(chosen)


def _acceptability(job: Job) -> None:
    best = sorted(job.rows("acceptability", optimal=True), key=itemgetter("wtp"))
    lines = []
    for strategy, stretch in groupby(best, itemgetter("strategy")):
        wtps, chances = zip(*map(itemgetter("wtp", "probability"), stretch), strict=True)
        chance = " to ".join(dict.fromkeys(f"{end(chances):.1%}" for end in (min, max)))
        lines.append([strategy, wtps[0], wtps[-1], chance])
    headings = ["Strategy", "From", "To", "Chance of being best"]
    print_table("The most net benefit, by willingness to pay (WTP)", headings, lines)


def _information(job: Job) -> None:
    peak = _peak(job)
    highest = f"is highest at a WTP of {shown(peak['wtp'])}: {shown(peak['evpi'])}"
    say(f"The value of perfect information (EVPI) {highest if peak['evpi'] else 'is 0'}.")


def _research(title: str, table: str, job: Job) -> None:
    wtp = _peak(job)["wtp"]
    rows = sorted(job.rows(table, wtp=wtp), key=lambda row: -(row[table] or 0))
    _top(f"{title}, at a WTP of {shown(wtp)}", table, _without("wtp", rows))


def _peak(job: Job) -> Row:
    return max(job.rows("evpi"), key=itemgetter("evpi"))


def _tornado(job: Job) -> None:
    (first,) = job.rows("tornado", limit=1)
    bars = job.rows("tornado", parameter=first["parameter"], strategy=first["strategy"])
    wtp = sorted(bar["wtp"] for bar in bars)[len(bars) // 2]
    title = f"Net benefit over the first strategy at each end of a range, at a WTP of {shown(wtp)}"
    _top(title, "tornado", _without("wtp", job.rows("tornado", wtp=wtp, limit=_MOST_ROWS + 1)))


def _solutions(job: Job) -> None:
    say()
    for solution in job.rows("solution"):
        say(f"Solution: {solution['parameter']} = {solution['value']:,.8g}")


def _allocations(job: Job) -> None:
    if "best" not in job.results()["tables"]["allocations"]["columns"]:
        return  # a warning says why they are not ranked
    shares = job.scenario()["analysis"]["shares"]
    rows = sorted(job.rows("allocations", status="frontier"), key=itemgetter("incremental_cost"))
    used = [path for path in shares if any(row[path] for row in rows)]
    columns = [*used, "incremental_cost", "incremental_effect", "icer", "best"]
    _top("Mixes on the frontier", "allocations", _only(columns, rows), paths=shares)
    for best in job.rows("allocations", best=True):
        parts = (f"{path} = {best[path]:.4g}" for path in shares if best[path])
        say(f"Best mix: {', '.join(parts)}.")


def _calibration(job: Job) -> None:
    _top("Fitted parameters", "estimates", job.rows("estimates"))
    fit = _only(["target", "observed", "mean", "lower", "upper"], job.rows("fit"))
    _top("Fit to the targets", "fit", fit)
    _rows("Diagnostics", job.rows("diagnostics"))


def _only(columns: Sequence[str], rows: Sequence[Row]) -> list[Row]:
    return [{column: row[column] for column in columns} for row in rows]


def _without(column: str, rows: Sequence[Row]) -> list[Row]:
    return [{name: cell for name, cell in row.items() if name != column} for row in rows]


def _top(title: str, table: str, rows: Sequence[Row], paths: Collection[str] = ()) -> None:
    _rows(title, rows[:_MOST_ROWS], paths)
    if len(rows) > _MOST_ROWS:
        say(f"The table '{table}' has more.")


def _rows(title: str, rows: Sequence[Row], paths: Collection[str] = ()) -> None:
    """`paths` are the columns that the user named, whose headings stay as they are."""
    if not rows:
        return
    headings = [
        c if c in paths else _HEADINGS.get(c) or c.replace("_", " ").capitalize() for c in rows[0]
    ]
    lines = [[str(v).replace("_", " ") if c == "status" else v for c, v in r.items()] for r in rows]
    print_table(title, headings, lines)


_SECTIONS: dict[str, Callable[[Job], None]] = {
    "acceptability": _acceptability,
    "evpi": _information,
    "evppi": partial(_research, "The value of knowing parameters", "evppi"),
    "evsi": partial(_research, "The value of studies", "evsi"),
    "tornado": _tornado,
    "solution": _solutions,
    "fit": _calibration,
    "allocations": _allocations,
}
