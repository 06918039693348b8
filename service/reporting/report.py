"""One HTML file, with its style and pictures inside it."""

import base64
import hashlib
from collections import Counter
from importlib.resources import files
from itertools import groupby, islice

from service.reporting.exhibits import main_exhibits, outcome_exhibits
from service.reporting.finding import finding
from service.reporting.finished import FinishedJob
from service.reporting.inputs import inputs_of
from service.reporting.plots.catalogue import plots_of
from service.reporting.record import record_of
from service.reporting.words import printable

_TEMPLATES = files("service.reporting") / "templates"
_STYLE = (_TEMPLATES / "report.css").read_text("utf-8")
_MOST_INPUTS = 5_000

STYLE_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"
POLICY = f"default-src 'none'; img-src data:; style-src {STYLE_SOURCE}; base-uri 'none'"


def report(job: FinishedJob) -> bytes:
    import jinja2

    inputs = inputs_of(job.scenario)
    listed = list(islice(inputs, _MOST_INPUTS))
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.from_string((_TEMPLATES / "report.html").read_text("utf-8"))
    page = template.render(
        job=job,
        policy=POLICY,
        style=_STYLE,
        finding=finding(job),
        exhibits=list(main_exhibits(job)),
        pictures=[
            (plot, base64.b64encode(plot.draw(job, "svg")).decode())
            for plot in plots_of(job.listing).values()
        ],
        outcomes=list(outcome_exhibits(job)),
        inputs=[
            (part, [list(run) for _, run in groupby(own, lambda i: (i.basis, i.note))])
            for part, own in groupby(listed, lambda given: given.path.partition(".")[0])
        ],
        bases=Counter(given.basis for given in listed),
        inputs_left_out=sum(1 for _ in inputs),
        record=record_of(job),
    )
    return page.encode()
