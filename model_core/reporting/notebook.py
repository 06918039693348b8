"""How a finished job looks in a notebook."""

from model_core.reporting.finished import FinishedJob
from model_core.reporting.pages import page
from model_core.reporting.presentations.registry import finding, main_tables, plots_of


def job_view(job: FinishedJob) -> str:
    """The finding, the warnings and the main tables, and the names of all else that there is."""
    return page(
        "notebook.html",
        job=job,
        finding=finding(job),
        tables=main_tables(job),
        plots=list(plots_of(job.analysis["type"], job.listing)),
    )
