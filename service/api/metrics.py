"""Prometheus metrics: the deployment's, from the database, and this process's requests."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from service.jobs import load, schema, tallies
from service.jobs.backend import Backend
from service.jobs.state import Status

_OWN = CollectorRegistry()
_BOUNDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)  # seconds

REQUESTS = Counter(
    "cohortcast_requests", "Requests answered.", ["method", "route", "status"], registry=_OWN
)
DURATION = Histogram(
    "cohortcast_request_duration_seconds",
    "From a request's arrival to the end of its answer.",
    ["method", "route"],
    registry=_OWN,
    buckets=_BOUNDS,
)
WAITING = Gauge(
    "cohortcast_waiting_requests", "Requests waiting for their turn.", ["work"], registry=_OWN
)
WAITED = Histogram(
    "cohortcast_request_wait_seconds",
    "How long requests waited for their turn.",
    ["work"],
    registry=_OWN,
    buckets=_BOUNDS,
)


def as_text(backend: Backend) -> bytes:
    return generate_latest(_Deployment(backend)) + generate_latest(_OWN)


class _Deployment(Collector):
    def __init__(self, backend: Backend) -> None:
        with backend.database.reading() as connection:
            self._load = load.measure(connection, backend.ledger.lease)
            self._tallies = connection.execute(schema.tallies.select()).all()

    def collect(self) -> Iterator[Metric]:
        found = self._load
        for name, meaning, value in (
            ("queue_depth", "Jobs waiting for a worker, started or not.", found.waiting),
            ("running_jobs", "Jobs that have started and not ended.", found.running),
            ("oldest_queued_seconds", "The longest wait among them.", found.longest_wait_seconds),
            ("workers", "Workers that have reported within a lease.", found.workers),
        ):
            yield GaugeMetricFamily(f"cohortcast_{name}", meaning, value or 0)
        retries = sum(row.times for row in self._tallies if row.event == tallies.RETRY)
        yield CounterMetricFamily("cohortcast_retries", "Tasks taken back from a worker.", retries)

        durations = HistogramMetricFamily(
            "cohortcast_job_duration_seconds", "From a job's start to its end.", labels=["status"]
        )
        for status in (Status.SUCCEEDED, Status.FAILED, Status.CANCELLED):
            durations.add_metric([status], *self._histogram(status))
        yield durations
        yield HistogramMetricFamily(
            "cohortcast_job_wait_seconds",
            "From a job's submission to its start.",
            *self._histogram(tallies.START),
        )

    def _histogram(self, event: str) -> tuple[list[tuple[str, float]], float]:
        rows = [row for row in self._tallies if row.event == event]
        buckets = [
            (
                str(bound).replace("inf", "+Inf"),
                sum(row.times for row in rows if row.within_seconds <= bound),
            )
            for bound in tallies.BOUNDS
        ]
        return buckets, sum(row.seconds for row in rows)
