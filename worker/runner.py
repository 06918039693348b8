"""Runs one task: a shard of an analysis, or its merge."""

import json
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TypeVar

from model_core import ScenarioError, limits
from model_core.analyses.interface import Paused
from model_core.provenance import provenance_of
from model_core.study import Study, prepare
from service import logs, problems
from service.jobs import snapshots
from service.jobs.backend import Backend
from service.jobs.change import Claim
from service.jobs.database import UNAVAILABLE, is_disk_full, reason
from service.jobs.records import scenario_of
from service.jobs.results import StoredTables, encode_tables
from worker.heartbeat import Heartbeat, UnwantedError

logger = logging.getLogger(__name__)

T = TypeVar("T")

_RETRY_SECONDS = 0.5
_MOST_RETRIES = 600  # of a step that fails though the database answers
_TURN_SECONDS = 1.0  # after which a shard that can pause does, and again for each MB of snapshot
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

    def run_next(self) -> None:
        """Run the task whose turn it is, if there is one."""
        with _left_if_unavailable():
            if claim := self._patiently(lambda: self._ledger.claim(self._name)):
                with (
                    logs.about(job_id=claim.task.job_id, task=claim.task.position),
                    Heartbeat(self._ledger, claim) as heartbeat,
                ):
                    self._attempt(claim, heartbeat)

    def _attempt(self, claim: Claim, heartbeat: Heartbeat) -> None:
        problem: problems.ProblemError
        try:
            if claim.shard is None:
                self._merge(claim, heartbeat)
            else:
                self._evaluate(claim, claim.shard, heartbeat)
            return
        except (UnwantedError, problems.NotFoundError):
            logger.info("Task dropped, as it is no longer wanted.")
            return
        except ScenarioError as error:
            problem = problems.InvalidScenarioError(faults=error.faults)
        except problems.StorageFullError as error:
            problem = error
        except Exception as error:
            if is_disk_full(error):
                problem = _DISK_FULL
            else:
                logger.exception("The job met a fault.")
                problem = problems.InternalError(
                    f"The job met a {type(error).__name__}. The worker's log has the details."
                )
        logger.warning("Job failed: %s", problem.title)
        self._patiently(lambda: self._ledger.fail(claim, problem), even_if_full=True)
        if problem is _DISK_FULL:
            self._database.reclaim_room()

    def _evaluate(self, claim: Claim, shard: range, heartbeat: Heartbeat) -> None:
        with heartbeat.interruptible(), limits.applied(limits.LIFTED):
            analysis = self._patiently(lambda: self._study(claim.task.job_id)).analysis
            snapshot = None
            if claim.attempt > 1:
                snapshot = self._patiently(lambda: snapshots.load(self._database, claim.task))
            end = time.monotonic() + _TURN_SECONDS * (1 + len(snapshot or b"") / 1e6)
            outcome = analysis.advance(
                shard, heartbeat.progress, snapshot, lambda: time.monotonic() > end
            )
            tables = {} if isinstance(outcome, Paused) else encode_tables(outcome)
        if isinstance(outcome, Paused):
            saved = outcome.snapshot
            self._patiently(lambda: self._ledger.pause(claim, saved, heartbeat.runs_done))
            logger.debug("Shard paused.")
        else:
            self._patiently(lambda: self._ledger.finish_shard(claim, tables))
            logger.info("Shard done.")

    def _merge(self, claim: Claim, heartbeat: Heartbeat) -> None:
        with heartbeat.interruptible(), limits.applied(limits.LIFTED):
            study = self._patiently(lambda: self._study(claim.task.job_id))
            shards = StoredTables(self._database, claim.task.job_id)
            summary = self._patiently(lambda: study.analysis.merge(shards, heartbeat.checkpoint))
            tables = encode_tables(summary.tables)
        warnings, provenance = study.warnings + summary.warnings, provenance_of(study.scenario)
        self._patiently(lambda: self._ledger.finish_job(claim, tables, warnings, provenance))
        logger.info("Merge done.")

    def _patiently(self, step: Callable[[], T], *, even_if_full: bool = False) -> T:
        """Waits for the database to come back, so that no outage costs work or an attempt."""
        retries = 0
        while True:
            try:
                return step()
            except UNAVAILABLE as error:
                if retries == _MOST_RETRIES or (is_disk_full(error) and not even_if_full):
                    raise
                logger.warning("The database is unavailable: %s", reason(error))
            retries += self._database.answers()
            time.sleep(_RETRY_SECONDS)

    def _prepare(self, job_id: str) -> Study:
        return prepare(json.loads(scenario_of(self._database, job_id)))


@contextmanager
def _left_if_unavailable() -> Iterator[None]:
    try:
        yield
    except UNAVAILABLE as error:
        logger.warning("The rest of the task is left to the sweeper: %s", reason(error))
