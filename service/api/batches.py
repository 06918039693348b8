"""Batches: many scenarios, accepted together or not at all."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from model_core.reporting.stacks import StackedTables
from service import problems
from service.api import shapes, submitting, tables
from service.api.access import ACCESS_ERRORS, OwnRecords, own_records
from service.api.errors import documented
from service.api.inputs import Id, TheBackend, TheBody, Wait
from service.api.openapi import BATCH_BODY
from service.jobs.stacks import stacked_tables
from service.jobs.state import Status, batch_status

router = APIRouter(
    prefix="/v1/batches",
    tags=["Batches"],
    responses=ACCESS_ERRORS,
    dependencies=[Depends(own_records)],
)

_ONE_BATCH = documented(problems.NotFoundError)


@router.post("", status_code=202, openapi_extra=BATCH_BODY, responses=submitting.SUBMISSION_ERRORS)
async def submit_batch(
    request: Request,
    response: Response,
    records: OwnRecords,
    body: TheBody,
    wait: Wait,
    idempotency_key: submitting.IdempotencyKey = None,
) -> shapes.Batch:
    """Check every scenario, and queue all of them or none."""
    batch_id = await submitting.accept(request, records, body, idempotency_key, batch=True)
    response.headers["Location"] = f"/v1/batches/{batch_id}"
    return await get_batch(batch_id, request, response, records, wait)


@router.get("/{batch_id}", responses=_ONE_BATCH)
async def get_batch(
    batch_id: Id, request: Request, response: Response, records: OwnRecords, wait: Wait
) -> shapes.Batch:
    """A batch's status and its jobs."""

    def status() -> Status:
        return batch_status(records.batch_counts(batch_id))

    await submitting.wait_for_end(status, wait, request, response)
    return await run_in_threadpool(lambda: shapes.Batch.of(batch_id, records.batch_jobs(batch_id)))


@router.post("/{batch_id}/cancel", responses=_ONE_BATCH)
def cancel_batch(batch_id: Id, records: OwnRecords, backend: TheBackend) -> shapes.Batch:
    """Stop every job that has not ended. The others keep their results."""
    records.batch_counts(batch_id)
    backend.ledger.cancel_batch(batch_id)
    return shapes.Batch.of(batch_id, records.batch_jobs(batch_id))


@router.delete("/{batch_id}", status_code=204, responses=_ONE_BATCH)
def delete_batch(batch_id: Id, records: OwnRecords, backend: TheBackend) -> None:
    """Remove a batch with its jobs and their results."""
    found = records.batch_jobs(batch_id)
    backend.ledger.cancel_batch(batch_id)
    for job in found:
        backend.ledger.delete(job.id)


def _stacked_tables(
    batch_id: Id,
    records: OwnRecords,
    backend: TheBackend,
    partial: Annotated[
        bool, Query(description="Give the jobs that have succeeded so far.", examples=[True])
    ] = False,
) -> StackedTables:
    found = records.batch_jobs(batch_id)
    succeeded = {job.id: job.name for job in found if job.status == Status.SUCCEEDED}
    if not succeeded or (len(succeeded) < len(found) and not partial):
        cure = " Add ?partial=true for their rows alone." if succeeded else ""
        raise problems.NoResultsError(
            f"{len(succeeded)} of {len(found)} jobs have succeeded.{cure}"
        )
    return stacked_tables(backend.database, batch_id, succeeded)


tables.add_routes(router, "/{batch_id}/results", "batch_table", _stacked_tables, ("partial",))
