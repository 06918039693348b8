"""The pieces of a job's computing, each of which any process can do."""

import errno
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from cohortcast.local.folder import JobFolder
from model_core import ScenarioError, limits
from model_core.study import Study, prepare
from model_core.table import TableShape
from service import problems


@dataclass(frozen=True)
class Merged:
    listing: dict[str, TableShape]
    warnings: list[str]


@dataclass(frozen=True)
class Failed:
    problem: dict[str, Any]


@dataclass(frozen=True)
class Task:
    """A shard of a job, or its merge, or a job's only shard and then its merge."""

    folder: JobFolder
    position: int
    shard: range | None
    merges: bool

    def __call__(self, progress: Callable[[int], None]) -> Merged | Failed | None:
        """After a shard has failed, the later ones do nothing. The first failure is the job's."""
        if self.folder.failed_before(self.position):
            return None
        try:
            with limits.applied(limits.LIFTED):
                return self._compute(progress)
        except BrokenPipeError:  # from `progress`, and no fault of the job's
            raise
        except Exception as error:
            with suppress(OSError):
                self.folder.mark_failed(self.position)
            return Failed(problem_of(error).document())

    def _compute(self, progress: Callable[[int], None]) -> Merged | None:
        analysis = _study(self.folder).analysis
        if self.shard is not None:
            self.folder.store(self.position, analysis.evaluate(self.shard, progress))
            progress(len(self.shard))
        if not self.merges:
            return None
        summary = analysis.merge(self.folder, lambda: None)
        self.folder.store(self.position + 1, summary.tables)
        progress(analysis.runs)
        return Merged(self.folder.listing(list(summary.tables)), summary.warnings)


def problem_of(error: Exception) -> problems.ProblemError:
    """What a service would say of an error. For a fault of ours, the traceback is printed."""
    if isinstance(error, ScenarioError):
        return problems.InvalidScenarioError(faults=error.faults)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return problems.DiskFullError(
            "The temporary folder has no room for the job's tables. Free some space, or name "
            "another folder in TMPDIR."
        )
    traceback.print_exception(error)
    return problems.InternalError(f"The job met a {type(error).__name__}, as printed above.")


@lru_cache(maxsize=2)
def _study(folder: JobFolder) -> Study:
    return prepare(folder.scenario())
