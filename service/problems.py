"""Errors as RFC 9457 problem documents: a request's answer, or a failed job's `error`."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from model_core import Fault


class ProblemError(Exception):
    status: ClassVar[int]
    code: ClassVar[str]  # programs may rely on it
    title: ClassVar[str]
    headers: Mapping[str, str] = {}

    def __init__(self, detail: str = "", faults: Iterable[Fault] = ()) -> None:
        self.faults = list(faults)
        more = f" ({len(self.faults) - 1} more in 'errors'.)" if len(self.faults) > 1 else ""
        self.detail = detail or self.faults[0].detail + more
        super().__init__(self.detail)

    def document(self) -> dict[str, Any]:
        errors = [{"pointer": fault.pointer, "detail": fault.detail} for fault in self.faults]
        return {
            "type": f"urn:cohortcast:{self.code}",
            "title": self.title,
            "status": self.status,
            "detail": self.detail,
            **({"errors": errors} if errors else {}),
        }


class NoKeyError(ProblemError):
    status, code, title = 401, "no-key", "A valid API key is needed"
    headers: Mapping[str, str] = {"WWW-Authenticate": "Bearer"}


class ForeignPageError(ProblemError):
    status, code, title = 403, "foreign-page", "The request comes from another site"


class NotFoundError(ProblemError):
    status, code, title = 404, "not-found", "There is no such thing"


class NoResultsError(ProblemError):
    status, code, title = 409, "no-results", "The job has not succeeded"


class AlreadyEndedError(ProblemError):
    status, code, title = 409, "already-ended", "The job has already ended"


class TooLargeError(ProblemError):
    status, code, title = 413, "too-large", "The request is too large"


class UnsupportedTypeError(ProblemError):
    status, code, title = 415, "unsupported-type", "The body is neither JSON nor YAML"


class BadRangeError(ProblemError):
    status, code, title = 416, "bad-range", "The range lies outside the file"

    def __init__(self, size: int) -> None:
        super().__init__(f"The file has {size:,} bytes. Ask for a range within them.")
        self.headers = {"Content-Range": f"bytes */{size}"}


class InvalidScenarioError(ProblemError):
    status, code, title = 422, "invalid-scenario", "The scenario cannot be run"


class InvalidRequestError(ProblemError):
    status, code, title = 422, "invalid-request", "A query parameter or header is wrong"


class KeyReusedError(ProblemError):
    status, code, title = 422, "idempotency-key-reused", "The key was used with another body"


class QueueFullError(ProblemError):
    status, code, title = 429, "queue-full", "Too many jobs are under way"
    headers: Mapping[str, str] = {"Retry-After": "10"}

    @classmethod
    def asking(cls, jobs: int, room: int) -> "QueueFullError":
        return cls(
            f"There is room for {max(room, 0):,} more of your jobs (max_queued_jobs), and this "
            f"asks for {jobs:,}. Wait for some to end, or cancel some."
        )


class TooManyRequestsError(ProblemError):
    status, code, title = 429, "too-many-requests", "Too many of your requests are waiting"
    headers: Mapping[str, str] = {"Retry-After": "2"}


class InternalError(ProblemError):
    status, code, title = 500, "internal-error", "Cohortcast has a fault"


class WorkerLostError(ProblemError):
    status, code, title = 500, "worker-lost", "The job kept killing its worker"


class UnavailableError(ProblemError):
    status, code, title = 503, "unavailable", "The service cannot do this now"
    headers: Mapping[str, str] = {"Retry-After": "2"}


class OutOfTimeError(ProblemError):
    status, code, title = 504, "out-of-time", "The job ran for too long"


class SlowRenderingError(ProblemError):
    status, code, title = 504, "slow-rendering", "The file took too long to make"


class DiskFullError(ProblemError):
    status, code, title = 507, "disk-full", "The disk is full"


class StorageFullError(ProblemError):
    status, code, title = 507, "storage-full", "Your jobs have reached their storage limit"
