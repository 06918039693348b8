"""A job's record and tables, put together for its report, pictures and workbook."""

from collections.abc import Mapping
from typing import Any

from model_core.analyses.interface import ShardTables
from model_core.reporting.finished import FinishedJob
from model_core.table import TableShape
from service.jobs.state import Job


def finished_job(
    job: Job, scenario: Mapping[str, Any], listing: Mapping[str, TableShape], tables: ShardTables
) -> FinishedJob:
    """`job` must have succeeded."""
    assert job.finished_at
    assert job.provenance
    return FinishedJob(
        id=job.id,
        finished_at=job.finished_at,
        scenario=scenario,
        preset=job.preset,
        warnings=job.warnings,
        notes=job.notes,
        provenance=job.provenance,
        listing=listing,
        tables=tables,
    )
