"""Whether the service is alive, whether it could run a job, and how it is faring."""

from collections.abc import Iterator

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from service import VERSION
from service.api import shapes
from service.api.errors import documented
from service.api.inputs import TheBackend
from service.jobs import load, schema, tallies
from service.jobs.backend import Backend
from service.jobs.state import Status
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
    if not found.workers:
        raise UnavailableError("No worker is running.")
    if backend.broker.messages_held() is None:
        raise UnavailableError("The broker cannot be reached.")
    return shapes.Readiness(
        workers=found.workers, oldest_queued_seconds=found.oldest_queued_seconds
    )


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(UnavailableError))
def get_metrics(backend: TheBackend) -> PlainTextResponse:
    """Prometheus metrics of the whole deployment. Every API process gives the same."""
    return PlainTextResponse(generate_latest(_Metrics(backend)), media_type=CONTENT_TYPE_LATEST)


class _Metrics(Collector):
    def __init__(self, backend: Backend) -> None:
        with backend.database.reading() as connection:
            self._load = load.measure(connection, backend.ledger.lease)
            self._tallies = connection.execute(schema.tallies.select()).all()

    def collect(self) -> Iterator[Metric]:
        found = self._load
        for name, meaning, value in (
            ("queue_depth", "Jobs that have not started.", found.jobs[Status.QUEUED]),
            ("running_jobs", "Jobs that have started and not ended.", found.jobs[Status.RUNNING]),
            (
                "oldest_queued_seconds",
                "The age of the oldest queued job.",
                found.oldest_queued_seconds,
            ),
            ("workers", "Workers that have reported within a lease.", found.workers),
        ):
            yield GaugeMetricFamily(f"cohortcast_{name}", meaning, value or 0)
        retries = sum(row.times for row in self._tallies if row.event == tallies.RETRY)
        yield CounterMetricFamily("cohortcast_retries", "Tasks taken back from a worker.", retries)

        durations = HistogramMetricFamily(
            "cohortcast_job_duration_seconds", "From a job's start to its end.", labels=["status"]
        )
        for status in (Status.SUCCEEDED, Status.FAILED, Status.CANCELLED):
            rows = [row for row in self._tallies if row.event == status]
            buckets = [
                (
                    str(bound).replace("inf", "+Inf"),
                    sum(r.times for r in rows if r.within_seconds <= bound),
                )
                for bound in tallies.BOUNDS
            ]
            durations.add_metric([status], buckets, sum(row.seconds for row in rows))
        yield durations
