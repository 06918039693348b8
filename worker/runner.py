"""Runs one task: a shard of an analysis, or its merge."""

import json
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TypeVar

from model_core import ScenarioError, limits
from model_core.provenance import provenance_of
from model_core.study import Study, prepare
from service import logs, problems
from service.jobs.backend import Backend
from service.jobs.change import Claim, TaskId
from service.jobs.database import UNAVAILABLE, is_disk_full, reason
from service.jobs.records import scenario_of
from service.jobs.results import StoredTables, encode_tables
from worker.heartbeat import Heartbeat, UnwantedError

logger = logging.getLogger(__name__)

T = TypeVar("T")

_RETRY_SECONDS = 0.5
_MOST_RETRIES = 600  # after which the task is left to the sweeper
_DISK_FULL = problems.DiskFullError(
    "The database's disk has no room for the results, so none were kept. Free some space, with "
    "`cohortcast prune` for one, and submit the job again."
)


class Runner:
    def __init__(self, backend: Backend, name: str) -> None:
        self._database = backend.database
        self._ledger = backend.ledger
        self._name = name
        self._study = lru_cache(maxsize=4)(self._prepare)

    def run(self, task: TaskId) -> None:
        with logs.about(job_id=task.job_id, task=task.position), _left_if_unavailable():
            if claim := _patiently(lambda: self._ledger.claim(task, self._name)):
                with Heartbeat(self._ledger, claim) as heartbeat:
                    self._attempt(claim, heartbeat)

    def _attempt(self, claim: Claim, heartbeat: Heartbeat) -> None:
        problem: problems.ProblemError
        try:
            self._compute_and_store(claim, heartbeat)
            logger.info("Shard done." if claim.shard else "Merge done.")
            return
        except (UnwantedError, problems.NotFoundError):
            logger.info("Task dropped, as it is no longer wanted.")
            return
        except ScenarioError as error:
            problem = problems.InvalidScenarioError(faults=error.faults)
        except Exception as error:
            if is_disk_full(error):
                problem = _DISK_FULL
            elif isinstance(error, UNAVAILABLE):
                raise
            else:
                logger.exception("The job met a fault.")
                problem = problems.InternalError(
                    f"The job met a {type(error).__name__}. The worker's log has the details."
                )
        logger.warning("Job failed: %s", problem.title)
        _patiently(lambda: self._ledger.fail(claim, problem), even_if_full=True)
        if problem is _DISK_FULL:
            self._database.reclaim_room()

    def _compute_and_store(self, claim: Claim, heartbeat: Heartbeat) -> None:
        job_id = claim.task.job_id
        with heartbeat.interruptible(), limits.applied(limits.LIFTED):
            study = _patiently(lambda: self._study(job_id))
            if claim.shard is None:
                shards = StoredTables(self._database, job_id)
                summary = _patiently(lambda: study.analysis.merge(shards, heartbeat.checkpoint))
                tables = encode_tables(summary.tables)
            else:
                tables = encode_tables(study.analysis.evaluate(claim.shard, heartbeat.progress))
        if claim.shard is None:
            warnings = study.warnings + summary.warnings
            provenance = provenance_of(study.scenario)
            _patiently(lambda: self._ledger.finish_job(claim, tables, warnings, provenance))
        else:
            _patiently(lambda: self._ledger.finish_shard(claim, tables))

    def _prepare(self, job_id: str) -> Study:
        return prepare(json.loads(scenario_of(self._database, job_id)))


@contextmanager
def _left_if_unavailable() -> Iterator[None]:
    try:
        yield
    except UNAVAILABLE as error:
        logger.warning("The rest of the task is left to the sweeper: %s", reason(error))


def _patiently(step: Callable[[], T], *, even_if_full: bool = False) -> T:
    """Waits for the database to come back, so that an outage costs no work and no attempt."""
    for _ in range(_MOST_RETRIES):
        try:
            return step()
        except UNAVAILABLE as error:
            if is_disk_full(error) and not even_if_full:
                raise
            logger.warning("The database is unavailable: %s", reason(error))
            time.sleep(_RETRY_SECONDS)
    return step()
