"""Runs one task: a shard of an analysis, or its merge."""

import json
import logging
import platform
from functools import lru_cache
from typing import Any

import numpy
import scipy
from sqlalchemy.exc import OperationalError

from model_core import ScenarioError
from model_core.study import Study, fingerprint, prepare
from service import VERSION
from service.jobs.backend import Backend
from service.jobs.ledger import Claim, TaskId
from service.jobs.results import StoredTables, encode_tables
from service.problems import InternalError, InvalidScenarioError, NotFoundError
from worker.heartbeat import Heartbeat, UnwantedError

logger = logging.getLogger(__name__)


class Runner:
    def __init__(self, backend: Backend, name: str) -> None:
        self._backend = backend
        self._ledger = backend.ledger
        self._name = name
        self._study = lru_cache(maxsize=4)(self._prepare)

    def run(self, task: TaskId) -> None:
        try:
            if claim := self._ledger.claim(task, self._name):
                self._attempt(claim)
        except OperationalError as error:
            logger.warning("The database is unavailable, so the task is left: %s", error.orig)

    def _attempt(self, claim: Claim) -> None:
        job_id = claim.task.job_id
        try:
            with Heartbeat(self._ledger, claim) as heartbeat:
                self._compute(claim, heartbeat)
        except (UnwantedError, NotFoundError):
            return
        except ScenarioError as error:
            self._ledger.fail(job_id, InvalidScenarioError(faults=error.faults), claim)
        except OperationalError:
            raise  # the sweeper will requeue the task
        except Exception as error:
            logger.exception("Job %s met a fault.", job_id)
            detail = f"The job met a {type(error).__name__}. The worker's log has the details."
            self._ledger.fail(job_id, InternalError(detail), claim)

    def _compute(self, claim: Claim, heartbeat: Heartbeat) -> None:
        study = self._study(claim.task.job_id)
        if claim.shard is not None:
            tables = study.analysis.evaluate(claim.shard, heartbeat.progress)
            self._ledger.finish_shard(claim, encode_tables(tables))
            return
        shards = StoredTables(self._backend.database, claim.task.job_id)
        summary = study.analysis.merge(shards, lambda: heartbeat.progress(0))
        warnings = study.warnings + summary.warnings
        self._ledger.finish_job(claim, encode_tables(summary.tables), warnings, _provenance(study))

    def _prepare(self, job_id: str) -> Study:
        return prepare(json.loads(self._backend.records.scenario(job_id)))


def _provenance(study: Study) -> dict[str, Any]:
    return {
        "versions": {
            "cohortcast": VERSION,
            "python": platform.python_version(),
            "numpy": numpy.__version__,
            "scipy": scipy.__version__,
        },
        "seed": study.analysis.seed,
        "scenario_hash": fingerprint(study.scenario),
    }
