"""Stands where the client does, for the commands that are given no service."""

import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortcast.client import Given, Json, submitting
from cohortcast.client.errors import InputError, ServiceError
from model_core import ScenarioError, limits
from model_core.faults import Findings
from model_core.presets import load_preset, preset_names
from model_core.scenario.drafts import Draft
from model_core.scenario.text.documents import Document, normalise
from model_core.study import Study, check_each, prepare
from service import problems
from service.api import shapes

if TYPE_CHECKING:
    from cohortcast.local.jobs import LocalBatch, LocalJob


class LocalClient:
    """Its jobs last until it is closed. `shard_runs` is the setting of that name."""

    def __init__(self, allowed: limits.Limits, shard_runs: int | None = None) -> None:
        self._limits, self._shard_runs = allowed, shard_runs
        self._opened = ExitStack()

    def close(self) -> None:
        self._opened.close()

    def validate(self, scenario: Given, overrides: Mapping[str, Any] | None = None) -> Json:
        with self._checking([scenario], overrides) as (draft,):
            return shapes.as_json(shapes.Validation.of(_study(draft.document), self._shard_runs))

    def submit(self, scenario: Given, overrides: Mapping[str, Any] | None = None) -> "LocalJob":
        with self._checking([scenario], overrides) as (draft,):
            return self._job(draft, None)

    def submit_batch(
        self,
        scenarios: Sequence[Given],
        overrides: Mapping[str, Any] | None = None,
        *,
        table: Given | None = None,
    ) -> "LocalBatch":
        from cohortcast.local.jobs import LocalBatch

        batch_id = uuid.uuid4().hex
        with self._checking(scenarios, overrides, table, batch=True) as drafts:
            jobs = check_each(drafts, lambda draft: self._job(draft, batch_id), Findings())
        return LocalBatch(batch_id, jobs)

    def presets(self) -> list[Json]:
        return [shapes.as_json(shapes.Preset.of(name)) for name in preset_names()]

    def preset(self, name: str) -> Json:
        try:
            return load_preset(name)
        except ScenarioError as error:
            raise InputError(problems.NotFoundError(error.faults[0].detail).document()) from None

    def model(self, name: str) -> Json:
        return shapes.as_json(shapes.Model.of(name))

    @contextmanager
    def _checking(
        self,
        scenarios: Sequence[Given],
        overrides: Mapping[str, Any] | None,
        table: Given | None = None,
        *,
        batch: bool = False,
    ) -> Iterator[list[Draft]]:
        """Gives the drafts, and raises whatever goes wrong within as a service's client would."""
        with limits.applied(self._limits):
            drafts = submitting.prepare(scenarios, overrides, table, load_preset)
            try:
                yield drafts
            except ScenarioError as error:
                refusal = InputError(problems.InvalidScenarioError(faults=error.faults).document())
                raise submitting.located(refusal, drafts, batch=batch) from None
            except Exception as error:
                from cohortcast.local.tasks import problem_of

                raise ServiceError(problem_of(error).document()) from None

    def _job(self, draft: Draft, batch_id: str | None) -> "LocalJob":
        from cohortcast.local.jobs import LocalJob  # which loads the reports

        return LocalJob(_study(draft.document), draft, self._scratch, self._shard_runs, batch_id)

    @cached_property
    def _scratch(self) -> Path:
        return Path(self._opened.enter_context(tempfile.TemporaryDirectory(prefix="cohortcast-")))


def _study(document: Document) -> Study:
    findings = Findings()
    return prepare(normalise(document, findings), findings)
