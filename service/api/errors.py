"""Every error as a problem document, in an answer and in the OpenAPI document."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from model_core import Fault, ScenarioError
from model_core.faults import child, shown
from service.jobs.database import UNAVAILABLE, is_disk_full, reason
from service.problems import (
    InternalError,
    InvalidRequestError,
    InvalidScenarioError,
    NotFoundError,
    ProblemError,
    UnavailableError,
)

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


def documented(*problems: type[ProblemError]) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, from the errors that it can give."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        status: {
            "description": " ".join(f"{p.title}." for p in problems if p.status == status),
            "content": content,
        }
        for status in sorted({problem.status for problem in problems})
    }


def install(app: FastAPI) -> None:
    for kind in (
        ProblemError,
        ScenarioError,
        RequestValidationError,
        HTTPException,
        ClientDisconnect,
        *UNAVAILABLE,
    ):
        app.add_exception_handler(kind, answer)


async def answer(request: Request, error: Exception) -> Response:
    if isinstance(error, ClientDisconnect):
        error = HTTPException(400, "The connection closed before the answer.")
    if isinstance(error, HTTPException) and error.status_code != 404:
        status = HTTPStatus(error.status_code)
        plain = {"type": "about:blank", "title": status.phrase, "status": status.value}
        return _response(plain | {"detail": error.detail}, error.headers)
    problem = _as_problem(error)
    return _response(problem.document(), problem.headers)


def _as_problem(error: Exception) -> ProblemError:
    match error:
        case ProblemError():
            return error
        case ScenarioError():
            return InvalidScenarioError(faults=error.faults)
        case RequestValidationError():
            return InvalidRequestError(faults=map(_request_fault, error.errors()))
        case HTTPException():
            return NotFoundError("There is no such route. /docs lists them.")
    if isinstance(error, UNAVAILABLE):
        logger.warning("The database is unavailable: %s", reason(error))
        state = "'s disk is full" if is_disk_full(error) else " cannot be used just now"
        return UnavailableError(f"The database{state}. Try again shortly.")
    return InternalError(
        "The request met a fault in Cohortcast. The service's log has the details."
    )


def _request_fault(problem: Mapping[str, Any]) -> Fault:
    detail = f"{problem['msg']}, not {shown(problem['input'])}."
    if problem["type"] == "extra_forbidden":
        detail = "This route takes no such parameter. /docs lists those that it does."
    return Fault(child("", *problem["loc"][:2]), detail)


def _response(document: Mapping[str, Any], headers: Mapping[str, str] | None) -> Response:
    return Response(json.dumps(document), document["status"], headers, MEDIA_TYPE)
