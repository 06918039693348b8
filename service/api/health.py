"""Whether the service is alive, whether it could run a job, and how it is faring."""

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from service import VERSION
from service.api import metrics, shapes
from service.api.errors import documented
from service.api.inputs import TheBackend
from service.jobs import load
from service.jobs.broker import CertificateError
from service.problems import UnavailableError

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
async def get_health() -> shapes.Health:
    """200 while the API process answers."""
    return shapes.Health(version=VERSION)


@router.get("/readyz", responses=documented(UnavailableError))
def get_readiness(backend: TheBackend) -> shapes.Readiness:
    """200 when a job submitted now would run: the database, the broker and a worker are up."""
    with backend.database.reading() as connection:
        found = load.measure(connection, backend.ledger.lease)
    try:
        has_broker = backend.broker.answers()
    except CertificateError as error:
        raise UnavailableError(str(error)) from None
    if not found.workers:
        raise UnavailableError("No worker is running.")
    if not has_broker:
        raise UnavailableError("The broker cannot be reached.")
    return shapes.Readiness(workers=found.workers, oldest_queued_seconds=found.longest_wait_seconds)


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(UnavailableError))
def get_metrics(backend: TheBackend) -> PlainTextResponse:
    """Prometheus metrics: of the whole deployment's jobs, and of this API process's requests."""
    return PlainTextResponse(metrics.as_text(backend), media_type=CONTENT_TYPE_LATEST)
