"""One HTML file, with its style and pictures inside it."""

import base64
import hashlib
from collections import Counter
from collections.abc import Mapping
from importlib.resources import files
from itertools import groupby, islice

from model_core.reporting.finished import FinishedJob
from model_core.reporting.inputs import inputs_of
from model_core.reporting.pages import page
from model_core.reporting.presentations.registry import finding, main_tables, plots_of
from model_core.reporting.record import record_of
from model_core.reporting.tables import outcome_tables

_STYLE = (files("model_core.reporting") / "templates" / "report.css").read_text("utf-8")
_MOST_INPUTS = 5_000

STYLE_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"
POLICY = f"default-src 'none'; img-src data:; style-src {STYLE_SOURCE}; base-uri 'none'"


def report(job: FinishedJob, svgs: Mapping[str, bytes] = {}) -> bytes:
    """The report as UTF-8. `svgs` has any of the job's plots that are drawn already, by name."""
    inputs = inputs_of(job.scenario)
    listed = list(islice(inputs, _MOST_INPUTS))
    return page(
        "report.html",
        job=job,
        policy=POLICY,
        style=_STYLE,
        finding=finding(job),
        tables=main_tables(job),
        pictures=[
            (plot, base64.b64encode(svgs.get(name) or plot.draw(job, "svg")).decode())
            for name, plot in plots_of(job.analysis["type"], job.listing).items()
        ],
        outcomes=list(outcome_tables(job)),
        inputs=[
            (part, [list(run) for _, run in groupby(own, lambda i: (i.basis, i.note))])
            for part, own in groupby(listed, lambda given: given.path.partition(".")[0])
        ],
        bases=Counter(given.basis for given in listed),
        inputs_left_out=sum(1 for _ in inputs),
        record=record_of(job),
    ).encode()
