"""A finished job's headline figures and tables."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends

from service import problems
from service.api import shapes, tables
from service.api.access import ACCESS_ERRORS, OwnRecords
from service.api.errors import documented
from service.api.inputs import Id, TheBackend
from service.jobs.records import Job
from service.jobs.results import StoredTables
from service.jobs.schema import UNDER_WAY, Status
from service.reporting.plots.catalogue import plots_of

router = APIRouter(
    prefix="/v1/jobs/{job_id}/results",
    tags=["Results"],
    responses=ACCESS_ERRORS | documented(problems.NotFoundError, problems.NoResultsError),
)


def _succeeded(job_id: Id, records: OwnRecords) -> Job:
    job = records.job(job_id)
    if job.status in UNDER_WAY:
        raise problems.NoResultsError(f"The job is {job.status}. Ask again when it has succeeded.")
    if job.status != Status.SUCCEEDED:
        raise problems.NoResultsError(f"The job's status is {job.status}, so it has no results.")
    return job


SucceededJob = Annotated[Job, Depends(_succeeded)]


def _stored_tables(job: SucceededJob, backend: TheBackend) -> StoredTables:
    return StoredTables(backend.database, job.id)


@router.get("")
def get_results(job: SucceededJob, backend: TheBackend) -> shapes.Results:
    """Headline figures, provenance, and where to find each table, picture and file."""
    stored = StoredTables(backend.database, job.id)
    listing = stored.listing()
    links = shapes.Job.of(job).links

    def rows(name: str) -> list[Any]:
        return [row for piece in stored.read(name) for row in piece.rows()]

    return shapes.Results(
        id=job.id,
        name=job.name,
        outcomes=rows("outcomes"),
        icer=rows("icer") if "icer" in listing else None,
        warnings=job.warnings,
        provenance=shapes.Provenance(preset=job.preset, **job.provenance or {}),
        tables={
            name: shapes.TableLinks(
                columns=info.columns,
                row_count=info.row_count,
                json_=f"{links.results}/{name}",
                csv=f"{links.results}/{name}.csv",
            )
            for name, info in listing.items()
        },
        plots={
            name: shapes.PlotLinks(
                svg=f"{links.self}/plots/{name}.svg", png=f"{links.self}/plots/{name}.png"
            )
            for name in plots_of(listing)
        },
        report=f"{links.self}/report",
        workbook=f"{links.results}.xlsx",
        links=links,
    )


tables.add_routes(router, "", "table", _stored_tables)
