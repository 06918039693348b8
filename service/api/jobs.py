"""Jobs: submit, follow, list, cancel and delete."""

import asyncio
import time
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy.exc import IntegrityError

from model_core.faults import Fault, Findings, unknown
from model_core.models.registry import MODELS
from model_core.study import fingerprint, prepare
from service import problems
from service.api import shapes
from service.api.errors import documented
from service.api.inputs import Body, JobId, TheBackend, Wait
from service.api.openapi import SCENARIO_ANSWER, SCENARIO_BODY
from service.jobs.backend import Backend
from service.jobs.records import Job
from service.jobs.schema import UNDER_WAY, Status

router = APIRouter(prefix="/v1", tags=["Jobs"], responses=documented(problems.UnavailableError))

_BODY_ERRORS = (
    problems.TooLargeError,
    problems.UnsupportedTypeError,
    problems.InvalidScenarioError,
)
_ONE_JOB = documented(problems.NotFoundError)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="The same key and scenario give the same job, so a retry is safe.",
        examples=["budget-2027-run-14"],
    ),
]


class JobQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    status: Status | None = Field(None, examples=["succeeded"])
    model: str | None = Field(None, examples=["markov"])
    limit: int = Field(50, ge=1, le=1000, examples=[50])
    cursor: str | None = Field(
        None, pattern="^[0-9]{1,18}$", description="`next` of the last page.", examples=["120"]
    )


@router.post(
    "/jobs",
    status_code=202,
    openapi_extra=SCENARIO_BODY,
    responses=documented(*_BODY_ERRORS, problems.KeyReusedError, problems.InvalidRequestError),
)
async def submit_job(
    request: Request,
    response: Response,
    backend: TheBackend,
    body: Body,
    wait: Wait,
    idempotency_key: IdempotencyKey = None,
) -> shapes.Job:
    """Check a scenario, run its base case, and queue it. `Location` is the job's address."""
    job = await run_in_threadpool(_submit, backend, body, idempotency_key)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await _after_waiting(job, wait, request, response, backend)


@router.post("/validate", openapi_extra=SCENARIO_BODY, responses=documented(*_BODY_ERRORS))
def validate_scenario(backend: TheBackend, body: Body) -> shapes.Validation:
    """Make every check that submitting would, and queue nothing."""
    findings = Findings()
    study = prepare(body.parse(findings), findings)
    analysis, model = study.analysis, study.analysis.model
    work = shapes.Work(
        runs=analysis.runs,
        strategies=len(model.strategies),
        shards=len(analysis.plan(backend.settings.shard_runs)),
        operations=analysis.runs * model.work.operations,
        memory_bytes=analysis.memory + model.work.memory,
    )
    return shapes.Validation(scenario=study.scenario, warnings=study.warnings, work=work)


@router.get("/jobs", responses=documented(problems.InvalidRequestError))
def list_jobs(backend: TheBackend, query: Annotated[JobQuery, Query()]) -> shapes.JobPage:
    """Newest first."""
    if query.model is not None and query.model not in MODELS:
        fault = Fault("/query/model", unknown("model", query.model, MODELS))
        raise problems.InvalidRequestError(faults=[fault])
    before = None if query.cursor is None else int(query.cursor)
    found = backend.records.newest(query.limit + 1, before, status=query.status, model=query.model)
    page = found[: query.limit]
    cursor = str(page[-1].number) if len(found) > len(page) else None
    return shapes.JobPage(items=[shapes.Job.of(job) for job in page], next=cursor)


@router.get("/jobs/{job_id}", responses=_ONE_JOB)
async def get_job(
    job_id: JobId, request: Request, response: Response, backend: TheBackend, wait: Wait
) -> shapes.Job:
    """A job's status and progress."""
    job = await run_in_threadpool(backend.records.job, job_id)
    return await _after_waiting(job, wait, request, response, backend)


@router.get("/jobs/{job_id}/scenario", responses=_ONE_JOB | SCENARIO_ANSWER)
def get_job_scenario(job_id: JobId, backend: TheBackend) -> Response:
    """The scenario as run. Posting it again gives the same numbers."""
    document = backend.records.scenario(backend.records.job(job_id).id)
    return Response(document, media_type="application/json")


@router.post("/jobs/{job_id}/cancel", responses=_ONE_JOB | documented(problems.AlreadyEndedError))
def cancel_job(job_id: JobId, backend: TheBackend) -> shapes.Job:
    """Stop a queued or running job. To cancel it twice is harmless."""
    backend.ledger.cancel(backend.records.job(job_id).id)
    job = backend.records.job(job_id)
    if job.status != Status.CANCELLED:
        raise problems.AlreadyEndedError(f"The job has {job.status}. DELETE removes it.")
    return shapes.Job.of(job)


@router.delete("/jobs/{job_id}", status_code=204, responses=_ONE_JOB)
def delete_job(job_id: JobId, backend: TheBackend) -> None:
    """Remove a job with its results, stopping it if it is running."""
    backend.ledger.delete(backend.records.job(job_id).id)


def _submit(backend: Backend, body: Body, key: str | None) -> Job:
    findings = Findings()
    document = body.parse(findings)
    request_hash = fingerprint(document) if key else None
    earlier = backend.records.submitted_with(key) if key and not findings.faults else None
    if earlier is None:
        study = prepare(document, findings)
        try:
            return backend.records.job(backend.ledger.submit(study, key, request_hash))
        except IntegrityError:
            # Another request with this key came first.
            if not (key and (earlier := backend.records.submitted_with(key))):
                raise
    if earlier.request_hash != request_hash:
        detail = f"This key was used for job {earlier.id}, with another scenario. Use a new key."
        raise problems.KeyReusedError(faults=[Fault("/header/Idempotency-Key", detail)])
    return earlier


async def _after_waiting(
    job: Job, wait: float | None, request: Request, response: Response, backend: Backend
) -> shapes.Job:
    if wait is not None:
        response.headers["Preference-Applied"] = f"wait={wait:g}"
    start = time.monotonic()
    while wait and job.status in UNDER_WAY and (waited := time.monotonic() - start) < wait:
        if request.app.state.stopping.is_set() or await request.is_disconnected():
            break
        # A short job is noticed at once, and a long one costs few queries.
        await asyncio.sleep(min(max(waited / 10, 0.01), 0.25, wait - waited))
        job = await run_in_threadpool(backend.records.job, job.id)
    return shapes.Job.of(job)
