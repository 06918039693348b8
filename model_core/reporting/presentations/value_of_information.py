"""What it would be worth to know more: EVPI, EVPPI and EVSI."""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from model_core.reporting import selection
from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import figure, number, sentence
from model_core.reporting.plots.axes import money_label, wtp_label
from model_core.reporting.plots.canvas import GREY, INK, PALE, Canvas, wrapped
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.summary import Block, Job, first_rows, without
from model_core.reporting.tables import ReportTable, as_stored

_MOST_BARS = 20
_TITLES = {"evppi": "The value of knowing some parameters", "evsi": "The value of a study"}
_SUMMARY_TITLES = {"evppi": "The value of knowing parameters", "evsi": "The value of studies"}


def _answer(job: FinishedJob) -> Iterator[str]:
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


def _tables(job: FinishedJob) -> Iterator[ReportTable]:
    for table, title in _TITLES.items():
        if job.comparison and job.count(table):
            rows = [row for row in job.rows(table) if row.pop("wtp") == job.wtp_in_doubt]
            yield as_stored(title, rows, f"{sentence(job.at_price(job.wtp_in_doubt))}.")


def _draw_evpi(job: FinishedJob, canvas: Canvas) -> None:
    axes = canvas.panel(wtp_label(job), money_label(job, "EVPI"))
    table = selection.by_price(job.table("evpi"))
    axes.plot(table["wtp"], table["evpi"], color=INK, marker="o" if len(table) < 8 else "")
    axes.fill_between(table["wtp"], table["evpi"], facecolor=PALE, alpha=0.3)
    if not table["evpi"].any():
        axes.set_yticks([0])
        canvas.note("It is 0 at every price, because no draw changes the choice.")


def _draw_evppi(job: FinishedJob, canvas: Canvas) -> None:
    wtp = job.wtp_in_doubt
    rows = [row for row in job.rows("evppi") if row["wtp"] == wtp]
    shown = sorted(rows, key=lambda row: -(row["evppi"] or 0))[:_MOST_BARS]
    (axes,) = canvas.panels(1, [0.9 + 0.34 * (len(shown) + 1)])
    whole = next(row["evpi"] for row in job.rows("evpi") if row["wtp"] == wtp)
    values, errors = (np.array([r[c] for r in shown], float) for c in ("evppi", "standard_error"))
    axes.barh(0, whole, 0.65, color=GREY)
    axes.barh(range(1, len(shown) + 1), values, 0.65, xerr=errors, color=PALE, ecolor=INK)
    labels = ["All parameters (EVPI)", *(wrapped(row["parameters"], 44) for row in shown)]
    axes.set_yticks(range(len(labels)), labels)
    axes.invert_yaxis()
    axes.yaxis.grid(False)
    axes.set_xlim(left=0)
    axes.set_xlabel(wrapped(money_label(job, "EVPPI"), 60))
    canvas.note(f"{sentence(job.at_price(wtp))}. Whiskers are one standard error each way.")
    canvas.note_part(len(shown), len(rows), "groups of parameters")


def _draw_evsi(job: FinishedJob, canvas: Canvas) -> None:
    wtp = job.wtp_in_doubt
    studies: dict[str, dict[float, float]] = {}
    for row in job.rows("evsi"):
        if row["wtp"] == wtp:
            studies.setdefault(row["study"], {})[row["size"]] = row["evsi"]
    shown = dict(list(studies.items())[:6])
    top = 1.05 * max(value or 0 for by_size in shown.values() for value in by_size.values()) or 1
    for (study, by_size), axes in zip(shown.items(), canvas.panels(len(shown)), strict=True):
        sizes, values = np.array(sorted(by_size.items()), float).T
        axes.plot(sizes, values, "o-", color=INK, markersize=4)
        axes.set_title(wrapped(study, 24))
        axes.set_xlabel("Size of the study")
        axes.set_ylabel(wrapped(money_label(job, "EVSI"), 24, 3))
        axes.set_xlim(left=0)
        axes.set_ylim(0, top)
    canvas.note(f"{sentence(job.at_price(wtp))}, and before the cost of the study.")
    canvas.note_part(len(shown), len(studies), "studies")


def _summary(job: Job) -> Iterator[Block]:
    tables = job.results()["tables"]
    if "evpi" not in tables:
        return
    peak = max(job.rows("evpi"), key=itemgetter("evpi"))
    where = f"at a WTP of {figure(peak['wtp'])}"
    worth = f"is highest {where}: {figure(peak['evpi'])}" if peak["evpi"] else "is 0"
    yield f"The value of perfect information (EVPI) {worth}."
    for table, title in _SUMMARY_TITLES.items():
        if table in tables:
            rows = sorted(job.rows(table, wtp=peak["wtp"]), key=lambda row: -(row[table] or 0))
            yield from first_rows(f"{title}, {where}", table, without("wtp", rows))


VALUE_OF_INFORMATION = Presentation(
    narrative=lambda job: [_answer(job)],
    tables=_tables,
    plots={
        "evpi": Plot(
            "Expected value of perfect information (EVPI)",
            ("evpi", "evpi"),
            _draw_evpi,
            "The most that it could be worth to remove all uncertainty before deciding.",
            compares=True,
        ),
        "evppi": Plot(
            "Expected value of knowing some parameters (EVPPI)",
            ("evppi", "evppi"),
            _draw_evppi,
            "The most that research on these parameters alone could be worth. The bars do not add "
            "up to the whole.",
            compares=True,
        ),
        "evsi": Plot(
            "Expected value of a study (EVSI)",
            ("evsi", "evsi"),
            _draw_evsi,
            "A study is worth doing where this, over everyone affected, exceeds its cost.",
            compares=True,
        ),
    },
    summary=_summary,
)
