"""Reads and checks request bodies, in child processes since a check runs the base case."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from model_core import Fault, limits
from model_core.faults import Findings, child, shown, unknown
from model_core.presets import load_preset, preset_names
from model_core.provenance import fingerprint
from model_core.scenario.text.documents import Document, Syntax, parse
from model_core.study import check_each, prepare
from service.api import shapes
from service.api.children import Children
from service.api.job_tables import JobTables
from service.jobs.intake import Submission
from service.problems import InvalidScenarioError, QueueFullError
from service.settings import Settings

T = TypeVar("T")

_BATCH_TIME = 10  # times the limit for one scenario


@dataclass(frozen=True)
class Body:
    content: bytes
    syntax: Syntax | None


@dataclass(frozen=True)
class Checked:
    request_hash: str
    submissions: list[Submission]


class Checker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._children = Children(settings.checkers)

    async def start(self, spare: int) -> None:
        """A process takes most of a second to start, which a request should not wait for."""
        count = min(spare, self._settings.checkers)
        await asyncio.gather(*(self._children.run(None, _warm_up) for _ in range(count)))

    async def request_hash(self, body: Body) -> str:
        return await self._run(_request_hash, body)

    async def validation(self, body: Body, owner: int) -> shapes.Validation:
        return await self._run(_validation, body, self._settings, owner)

    async def submissions(self, body: Body, owner: int, room: int, *, batch: bool) -> Checked:
        time = _BATCH_TIME if batch else 1
        return await self._run(_submissions, body, self._settings, owner, room, batch, time=time)

    async def _run(self, work: Callable[..., T], *arguments: object, time: int = 1) -> T:
        seconds = self._settings.max_check_seconds * time
        try:
            return await self._children.run(seconds, _limited, self._settings, work, *arguments)
        except TimeoutError:
            detail = f"Checking took more than {seconds:g} s (max_check_seconds)."
            fault = Fault("", f"{detail} Send something smaller.")
            raise InvalidScenarioError(faults=[fault]) from None


def _limited(settings: Settings, work: Callable[..., T], *arguments: object) -> T:
    with limits.applied(settings):
        return work(*arguments)


def _warm_up() -> None:
    for name in preset_names():
        load_preset(name)


def _request_hash(body: Body) -> str:
    findings = Findings()
    document = parse(body.content, body.syntax, findings)
    if findings.faults:
        raise findings.error()
    return fingerprint(document)


def _validation(body: Body, settings: Settings, owner: int) -> shapes.Validation:
    findings = Findings()
    document = parse(body.content, body.syntax, findings)
    job_tables = JobTables(settings, owner, len(body.content))
    study = prepare(job_tables.copied_into(document, findings), findings)
    return shapes.Validation.of(study, settings.shard_runs)


def _submissions(body: Body, settings: Settings, owner: int, room: int, batch: bool) -> Checked:
    findings = Findings()
    document = parse(body.content, body.syntax, findings)
    scenarios = _scenarios_in(document, settings.max_batch_jobs, findings) if batch else [document]
    if len(scenarios) > room:
        raise QueueFullError.asking(len(scenarios), room)
    request_hash = fingerprint(document)  # as sent, so that a retry needs no earlier job to exist
    job_tables = JobTables(settings, owner, len(body.content))

    def submission(scenario: Any, found: Findings) -> Submission:
        if not isinstance(scenario, dict):
            found.refuse("", f"Give a scenario, as an object, not {shown(scenario)}.")
            raise found.error()
        study = prepare(job_tables.copied_into(scenario, found), found)
        return Submission.of(study, settings.shard_runs)

    if not batch:
        return Checked(request_hash, [submission(document, findings)])
    return Checked(
        request_hash, check_each(scenarios, lambda s: submission(s, Findings()), findings)
    )


def _scenarios_in(batch: Document, most: int, findings: Findings) -> list[Any]:
    for key in sorted(batch.keys() - {"scenarios"}):
        findings.refuse(child("", key), unknown("field", key, ["scenarios"]))
    scenarios = batch.get("scenarios")
    if not (isinstance(scenarios, list) and 1 <= len(scenarios) <= most):
        found = f"{len(scenarios):,}" if isinstance(scenarios, list) else shown(scenarios)
        findings.refuse("/scenarios", f"Give a list of 1 to {most:,} scenarios, not {found}.")
        raise findings.error()
    return scenarios
