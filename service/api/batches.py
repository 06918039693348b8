"""Batches: many scenarios, accepted together or not at all."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from model_core.reporting.stacks import StackedTables
from service import problems
from service.api import shapes, submitting, tables
from service.api.access import ACCESS_ERRORS, OwnRecords, own_records
from service.api.errors import documented
from service.api.inputs import Id, Root, TheBackend, Wait
from service.api.openapi import BATCH_BODY
from service.jobs.stacks import stacked_tables
from service.jobs.state import Status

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
    root: Root,
    wait: Wait,
    idempotency_key: submitting.IdempotencyKey = None,
) -> shapes.Batch:
    """Check every scenario, and queue all of them or none."""
    batch_id = await submitting.accept(request, records, idempotency_key, batch=True)
    response.headers["Location"] = f"{root}/v1/batches/{batch_id}"
    return await get_batch(batch_id, request, response, records, root, wait)


@router.get("/{batch_id}", responses=_ONE_BATCH)
async def get_batch(
    batch_id: Id, request: Request, response: Response, records: OwnRecords, root: Root, wait: Wait
) -> shapes.Batch:
    """A batch's status and its jobs."""
    await submitting.wait_for_end(lambda: records.batch_status(batch_id), wait, request, response)
    return await run_in_threadpool(lambda: shapes.Batch.of(records.batch(batch_id), root))


@router.post("/{batch_id}/cancel", responses=_ONE_BATCH)
def cancel_batch(
    batch_id: Id, records: OwnRecords, backend: TheBackend, root: Root
) -> shapes.Batch:
    """Stop every job that has not ended. The others keep their results."""
    records.batch_status(batch_id)
    backend.ledger.cancel_batch(batch_id)
    return shapes.Batch.of(records.batch(batch_id), root)


@router.delete("/{batch_id}", status_code=204, responses=_ONE_BATCH)
def delete_batch(batch_id: Id, records: OwnRecords, backend: TheBackend) -> None:
    """Remove a batch with its jobs and their results."""
    records.batch_status(batch_id)
    backend.ledger.delete_batch(batch_id)


def _stacked_tables(
    batch_id: Id,
    records: OwnRecords,
    backend: TheBackend,
    partial: Annotated[
        bool, Query(description="Give the jobs that have succeeded so far.", examples=[True])
    ] = False,
) -> StackedTables:
    batch = records.batch(batch_id)
    succeeded = {job.id: job.name for job in batch.jobs if job.status == Status.SUCCEEDED}
    if not succeeded or (len(succeeded) < batch.size and not partial):
        deleted = batch.size - len(batch.jobs)
        gone = f", not counting {deleted} deleted" if deleted else ""
        cure = " Add ?partial=true for their rows alone." if succeeded else ""
        raise problems.NoResultsError(
            f"{len(succeeded)} of {batch.size} jobs have succeeded{gone}.{cure}"
        )
    return stacked_tables(backend.database, batch_id, succeeded)


tables.add_routes(router, "/{batch_id}/results", "batch_table", _stacked_tables, ("partial",))
