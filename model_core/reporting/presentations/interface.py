"""What an analysis provides in order to be shown."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from model_core.reporting.finished import FinishedJob
from model_core.reporting.plots.canvas import Canvas, Format, canvas_for
from model_core.reporting.summary import Block, Job
from model_core.reporting.tables import ReportTable
from model_core.table import TableShape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Sentences = Iterable[str]  # of one paragraph, which is left out if there are none


@dataclass(frozen=True)
class Plot:
    title: str
    needs: tuple[str, str]  # a table with rows, and one of its columns
    paint: Callable[[FinishedJob, Canvas], None]
    caption: str  # how to read it
    compares: bool = False  # it needs two strategies that have a cost and an effect

    def suits(self, listing: Mapping[str, TableShape]) -> bool:
        table, column = self.needs
        if self.compares and not ("icer" in listing and listing["icer"].row_count > 1):
            return False
        return (
            table in listing and listing[table].row_count > 0 and column in listing[table].columns
        )

    def draw(self, job: FinishedJob, kind: Format) -> bytes:
        with canvas_for(job) as canvas:
            self.paint(job, canvas)
            return canvas.save(self.title, kind)

    def figure(self, job: FinishedJob) -> "Figure":
        with canvas_for(job) as canvas:
            self.paint(job, canvas)
            canvas.finish(self.title)
            canvas.figure.draw_without_rendering()  # ticks take their style when first drawn
            return canvas.figure


@dataclass(frozen=True)
class Presentation:
    """One part of what is said of a job, in each of the forms that a reader may meet it in."""

    narrative: Callable[[FinishedJob], Iterable[Sentences]] = lambda _: ()  # the report's finding
    tables: Callable[[FinishedJob], Iterable[ReportTable]] = lambda _: ()  # in the report
    plots: Mapping[str, Plot] = field(default_factory=dict)
    summary: Callable[[Job], Iterable[Block]] = lambda _: ()  # on a terminal
