"""Whether the service is alive, and whether it could run a job."""

import sqlalchemy as sa
from fastapi import APIRouter

from service import VERSION
from service.api import shapes
from service.api.errors import documented
from service.api.inputs import TheBackend
from service.jobs import presence
from service.jobs.database import now
from service.jobs.schema import Status, jobs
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
        workers = presence.count_alive(connection, backend.ledger.lease)
        queued = sa.select(jobs.c.created_at).where(jobs.c.status == Status.QUEUED)
        oldest = connection.scalar(queued.order_by(jobs.c.number).limit(1))
        age = oldest and (now(connection) - oldest).total_seconds()
    if not workers:
        raise UnavailableError("No worker is running.")
    if not backend.broker.is_reachable():
        raise UnavailableError("The broker cannot be reached.")
    return shapes.Readiness(workers=workers, oldest_queued_seconds=age)
