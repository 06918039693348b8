"""What a run in the library gives: its tables, and the figures and files made from them.

Each method imports what it draws with, so that a run which needs only tables does not wait for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from model_core.faults import unknown
from model_core.table import InMemory, Table, TableShape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from model_core.reporting.finished import FinishedJob

Chosen = str | Sequence[str]  # one name, or several


@dataclass(frozen=True)
class Results:
    """A finished run. `scenario` is the scenario as run: to run it again gives the same `tables`.

    results = model_core.run("adherence-counselling")
    results.tables["icer"].to_pandas()
    results.plot("plane").savefig("plane.pdf")
    results.save("results")
    """

    scenario: dict[str, Any]
    tables: dict[str, Table]
    warnings: list[str]
    preset: str | None = field(default=None, compare=False)  # that the scenario started from
    finished_at: datetime = field(default_factory=lambda: datetime.now(UTC), compare=False)
    notes: list[str] = field(default_factory=list, compare=False)  # what reading tables passed over

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes, in the order of the report."""
        from model_core.reporting.presentations.registry import plots_of

        return list(plots_of(self.scenario["analysis"]["type"], self._job().listing))

    def plot(
        self, name: str, *, outcome: Chosen = (), strategy: Chosen = (), wtp: float | None = None
    ) -> "Figure":
        """One of `plots` as a new matplotlib figure.

        `outcome` and `strategy` choose what it shows, and `wtp` one of the analysis's prices.
        """
        from model_core.reporting.presentations.registry import plots_of

        job = self._job(outcome, strategy, wtp)
        plots = plots_of(job.analysis["type"], job.listing)
        if name not in plots:
            raise ValueError(unknown("plot", name, plots))
        return plots[name].figure(job)

    def report(
        self, *, outcome: Chosen = (), strategy: Chosen = (), wtp: float | None = None
    ) -> str:
        """The report, as one HTML page with its pictures inside. The options are `plot`'s."""
        from model_core.reporting.report import report

        return report(self._job(outcome, strategy, wtp)).decode()

    def save(self, folder: str | PathLike[str], *, tables_only: bool = False) -> list[Path]:
        """Save what `cohortcast run` saves, and give the paths.

        That is each table as CSV and the scenario as run. Unless `tables_only`, it is also the
        workbook, the report and the plots. Files of the same names are replaced.
        """
        from model_core.reporting.saving import files_of_job, save_job

        job = self._job()
        return save_job(job, Path(folder), files_of_job(job, tables_only=tables_only))

    def __repr__(self) -> str:
        title = f" of {self.scenario['name']!r}" if self.scenario.get("name") else ""
        warnings = f"; {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<Results{title}: {', '.join(self.tables)}{warnings}>"

    def _repr_html_(self) -> str:
        from model_core.reporting.notebook import job_view

        return job_view(self._job())

    def _job(
        self, outcome: Chosen = (), strategy: Chosen = (), wtp: float | None = None
    ) -> "FinishedJob":
        from model_core.provenance import provenance_of
        from model_core.reporting.finished import FinishedJob, Focus

        job = FinishedJob(
            id=None,
            finished_at=self.finished_at,
            scenario=self.scenario,
            preset=self.preset,
            warnings=self.warnings,
            provenance=provenance_of(self.scenario),
            listing={name: TableShape(t.columns, len(t)) for name, t in self.tables.items()},
            tables=InMemory([self.tables]),
            focus=Focus(_names(outcome), _names(strategy), wtp),
            notes=self.notes,
        )
        if faults := job.focus_faults():
            raise ValueError(" ".join(fault.detail for fault in faults))
        return job


def _names(chosen: Chosen) -> list[str]:
    return [chosen] if isinstance(chosen, str) else list(dict.fromkeys(chosen))
