"""The parts that present each analysis, and each form put together from them."""

from collections.abc import Iterator, Mapping

from model_core.reporting.finished import FinishedJob
from model_core.reporting.presentations.allocation import ALLOCATION
from model_core.reporting.presentations.calibration import CALIBRATION
from model_core.reporting.presentations.comparison import COMPARISON
from model_core.reporting.presentations.grid import GRID
from model_core.reporting.presentations.interface import Plot, Presentation
from model_core.reporting.presentations.over_time import OVER_TIME
from model_core.reporting.presentations.psa import PSA
from model_core.reporting.presentations.sensitivity import SENSITIVITY
from model_core.reporting.presentations.solve import SOLVE
from model_core.reporting.presentations.value_of_information import VALUE_OF_INFORMATION
from model_core.reporting.summary import Block, Job
from model_core.reporting.tables import ReportTable
from model_core.table import TableShape

# By the analysis's `type`, in the order of its report.
PRESENTATIONS: dict[str, list[Presentation]] = {
    "projection": [COMPARISON, OVER_TIME],
    "psa": [COMPARISON, PSA, VALUE_OF_INFORMATION, OVER_TIME],
    "sensitivity": [SENSITIVITY, COMPARISON, OVER_TIME],
    "grid": [GRID, COMPARISON, OVER_TIME],
    "solve": [SOLVE, COMPARISON, OVER_TIME],
    "allocation": [ALLOCATION, COMPARISON, OVER_TIME],
    "calibration": [CALIBRATION, COMPARISON, OVER_TIME],
}


def finding(job: FinishedJob) -> list[str]:
    """What a job found, in paragraphs of plain words."""
    parts = PRESENTATIONS[job.analysis["type"]]
    return list(filter(None, (" ".join(said) for part in parts for said in part.narrative(job))))


def main_tables(job: FinishedJob) -> list[ReportTable]:
    """The tables that bear out the finding."""
    return [table for part in PRESENTATIONS[job.analysis["type"]] for table in part.tables(job)]


def plots_of(analysis: str, listing: Mapping[str, TableShape]) -> dict[str, Plot]:
    """The plots that a job of this type has, given the tables that it has."""
    every = (named for part in PRESENTATIONS[analysis] for named in part.plots.items())
    return {name: plot for name, plot in every if plot.suits(listing)}


def summary(job: Job) -> Iterator[Block]:
    """A job in about a screenful. Its own answer comes last, where a terminal leaves the eye."""
    parts = PRESENTATIONS[job.scenario()["analysis"]["type"]]
    for part in sorted(parts, key=lambda part: part is not COMPARISON):
        yield from part.summary(job)
