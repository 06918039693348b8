"""Jobs: submit, follow, list, cancel and delete."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field

from model_core.faults import Fault, unknown
from model_core.models.registry import MODELS
from service import problems
from service.api import shapes, submitting
from service.api.access import ACCESS_ERRORS, OwnRecords, own_records
from service.api.checking import Checker
from service.api.errors import documented
from service.api.inputs import Id, Root, TheBackend, Wait, refuse_repeats
from service.api.openapi import SCENARIO_ANSWER, SCENARIO_BODY
from service.jobs.records import scenario_of
from service.jobs.state import Status

router = APIRouter(
    prefix="/v1", tags=["Jobs"], responses=ACCESS_ERRORS, dependencies=[Depends(own_records)]
)

_ONE_JOB = documented(problems.NotFoundError)


class JobQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    status: list[Status] = Field([], examples=[["succeeded"]])
    model: list[str] = Field([], examples=[["markov"]])
    batch: list[Annotated[str, Field(pattern="^[0-9a-f]{32}$")]] = Field(
        [], examples=[[shapes.EXAMPLE_ID]]
    )
    limit: int = Field(50, ge=1, le=1000, examples=[50])
    cursor: str | None = Field(
        None, pattern="^[0-9]{1,18}$", description="`next` of the last page.", examples=["120"]
    )


@router.post(
    "/jobs", status_code=202, openapi_extra=SCENARIO_BODY, responses=submitting.SUBMISSION_ERRORS
)
async def submit_job(
    request: Request,
    response: Response,
    records: OwnRecords,
    root: Root,
    wait: Wait,
    idempotency_key: submitting.IdempotencyKey = None,
) -> shapes.Job:
    """Check a scenario, run its base case, and queue it. `Location` is the job's address."""
    job_id = await submitting.accept(request, records, idempotency_key, batch=False)
    response.headers["Location"] = f"{root}/v1/jobs/{job_id}"
    return await get_job(job_id, request, response, records, root, wait)


@router.post(
    "/validate",
    response_model=shapes.Validation,
    openapi_extra=SCENARIO_BODY,
    responses=documented(*submitting.BODY_PROBLEMS),
)
async def validate_scenario(request: Request, records: OwnRecords) -> Response:
    """Make every check that submitting would, and queue nothing."""
    checker: Checker = request.app.state.checker
    async with checker.receive(request, records.owner) as sent:
        return Response(await checker.validation(sent), media_type="application/json")


@router.get("/jobs", responses=documented(problems.InvalidRequestError))
def list_jobs(
    request: Request, records: OwnRecords, root: Root, query: Annotated[JobQuery, Query()]
) -> shapes.JobPage:
    """Newest first. Repeat a filter to allow several values."""
    refuse_repeats(request, "limit", "cursor")
    if wrong := [unknown("model", name, MODELS) for name in query.model if name not in MODELS]:
        raise problems.InvalidRequestError(faults=[Fault("/query/model", text) for text in wrong])
    before = None if query.cursor is None else int(query.cursor)
    found = records.newest(
        query.limit + 1, before, status=query.status, model=query.model, batch_id=query.batch
    )
    page = found[: query.limit]
    cursor = str(page[-1].number) if len(found) > len(page) else None
    return shapes.JobPage(items=[shapes.Job.of(job, root) for job in page], next=cursor)


@router.get("/jobs/{job_id}", responses=_ONE_JOB)
async def get_job(
    job_id: Id, request: Request, response: Response, records: OwnRecords, root: Root, wait: Wait
) -> shapes.Job:
    """A job's status and progress."""
    await submitting.wait_for_end(lambda: records.job(job_id).status, wait, request, response)
    return shapes.Job.of(await run_in_threadpool(records.job, job_id), root)


@router.get("/jobs/{job_id}/scenario", responses=_ONE_JOB | SCENARIO_ANSWER)
def get_job_scenario(job_id: Id, records: OwnRecords, backend: TheBackend) -> Response:
    """The scenario as run. Posting it again gives the same numbers."""
    document = scenario_of(backend.database, records.job(job_id).id)
    return Response(document, media_type="application/json")


@router.post("/jobs/{job_id}/cancel", responses=_ONE_JOB | documented(problems.AlreadyEndedError))
def cancel_job(job_id: Id, records: OwnRecords, backend: TheBackend, root: Root) -> shapes.Job:
    """Stop a queued or running job. To cancel it twice is harmless."""
    backend.ledger.cancel(records.job(job_id).id)
    job = records.job(job_id)
    if job.status != Status.CANCELLED:
        raise problems.AlreadyEndedError(f"The job has {job.status}. DELETE removes it.")
    return shapes.Job.of(job, root)


@router.delete("/jobs/{job_id}", status_code=204, responses=_ONE_JOB)
def delete_job(job_id: Id, records: OwnRecords, backend: TheBackend) -> None:
    """Remove a job with its results, stopping it if it is running."""
    backend.ledger.delete(records.job(job_id).id)
