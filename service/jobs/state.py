"""What is known of a job or a batch, wherever it is kept."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from model_core.study import Study


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNDER_WAY = (Status.QUEUED, Status.RUNNING)


@dataclass(frozen=True)
class Job:
    number: int  # in order of submission
    id: str
    batch_id: str | None
    name: str | None
    model: str
    analysis: str
    preset: str | None
    status: Status
    runs: int
    runs_done: int
    warnings: list[str]
    notes: list[str]
    error: dict[str, Any] | None
    provenance: dict[str, Any] | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


@dataclass(frozen=True)
class Batch:
    id: str
    size: int  # the scenarios that it was given
    jobs: list[Job]  # those that have not been deleted, in the order of their scenarios


def fields_of(study: "Study") -> dict[str, Any]:
    """The fields of a new job that come from its scenario."""
    scenario = study.scenario
    return {
        "name": scenario.get("name"),
        "model": scenario["model"],
        "analysis": scenario["analysis"]["type"],
        "preset": study.preset,
        "runs": study.analysis.runs,
        "warnings": study.warnings,
        "notes": study.notes,
    }


def batch_status(counts: Counter[Status], size: int) -> Status:
    """It is under way while any job is, and has succeeded only with all `size` that it was given.

    A job that has been deleted counts as one that failed.
    """
    if counts[Status.QUEUED] == counts.total():
        return Status.QUEUED
    if counts[Status.QUEUED] or counts[Status.RUNNING]:
        return Status.RUNNING
    if counts.total() < size:
        return Status.FAILED
    return next(s for s in (Status.FAILED, Status.CANCELLED, Status.SUCCEEDED) if counts[s])
