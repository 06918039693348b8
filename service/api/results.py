"""A finished job's headline figures and tables."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends

from model_core.reporting.presentations.registry import plots_of
from service import problems
from service.api import shapes, tables
from service.api.access import ACCESS_ERRORS, OwnRecords
from service.api.errors import documented
from service.api.inputs import Id, Root, TheBackend
from service.jobs.results import StoredTables
from service.jobs.state import UNDER_WAY, Job, Status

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
def get_results(job: SucceededJob, backend: TheBackend, root: Root) -> shapes.Results:
    """Headline figures, provenance, and where to find each table, picture and file."""
    stored = StoredTables(backend.database, job.id)
    listing = stored.listing()

    def rows(name: str) -> list[Any]:
        return [row for piece in stored.read(name) for row in piece.rows()]

    return shapes.Results.of(job, listing, plots_of(job.analysis, listing), rows, root)


tables.add_routes(router, "", "table", _stored_tables)
