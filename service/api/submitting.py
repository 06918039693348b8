"""What jobs and batches share: idempotent submission, and waiting for the end."""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import Annotated

from fastapi import Header, Request, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import IntegrityError

from model_core import Fault
from service import logs, problems
from service.api.bodies import Received
from service.api.checking import Checker
from service.api.errors import documented
from service.jobs.backend import Backend
from service.jobs.intake import Sender
from service.jobs.records import Records
from service.jobs.state import UNDER_WAY, Status

logger = logging.getLogger(__name__)

BODY_PROBLEMS = (
    problems.TooLargeError,
    problems.UnsupportedTypeError,
    problems.InvalidScenarioError,
    problems.TooManyRequestsError,
)
SUBMISSION_ERRORS = documented(
    *BODY_PROBLEMS,
    problems.KeyReusedError,
    problems.InvalidRequestError,
    problems.QueueFullError,
    problems.StorageFullError,
)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="The same key and body give the same job or batch, so a retry is safe.",
        examples=["budget-2027-run-14"],
    ),
]


async def accept(request: Request, records: Records, key: str | None, *, batch: bool) -> str:
    """The id of the job or batch: a new one, or the one that this key has made already."""
    checker: Checker = request.app.state.checker
    async with checker.receive(request, records.owner) as sent:
        return await _accept(sent, records, key, batch=batch)


async def _accept(sent: Received, records: Records, key: str | None, *, batch: bool) -> str:
    backend: Backend = sent.request.app.state.backend
    checker: Checker = sent.request.app.state.checker

    async def find_earlier() -> tuple[str, str] | None:
        return await run_in_threadpool(records.submitted_with, key, batch=batch) if key else None

    if (earlier := await find_earlier()) is None:
        room = await run_in_threadpool(backend.intake.room, records.owner)
        try:
            checked = await checker.submissions(sent, room, batch=batch)
            sender = Sender(records.owner, key, checked.request_hash)
            if batch:
                new = await run_in_threadpool(
                    backend.intake.submit_batch, checked.submissions, sender
                )
            else:
                new = await run_in_threadpool(backend.intake.submit, checked.submissions[0], sender)
        except (IntegrityError, problems.QueueFullError):
            # Another request with this key may have come first.
            if (earlier := await find_earlier()) is None:
                raise
        else:
            with logs.about(**{"batch_id" if batch else "job_id": new}):
                logger.info("Accepted.")
            return new
    earlier_id, earlier_hash = earlier
    if earlier_hash != await checker.request_hash(sent):
        detail = f"This key was used for {earlier_id}, with another body. Use a new key."
        raise problems.KeyReusedError(faults=[Fault("/header/Idempotency-Key", detail)])
    return earlier_id


async def wait_for_end(
    status: Callable[[], Status], wait: float | None, request: Request, response: Response
) -> None:
    if wait is None:
        return
    response.headers["Preference-Applied"] = f"wait={wait:g}"
    start = time.monotonic()
    while await run_in_threadpool(status) in UNDER_WAY:
        waited = time.monotonic() - start
        if waited >= wait or request.app.state.stopping.is_set() or await request.is_disconnected():
            return
        # A short job is noticed at once, and a long one costs few queries.
        await asyncio.sleep(min(max(waited / 10, 0.01), 0.25, wait - waited))
