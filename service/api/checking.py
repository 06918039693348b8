"""Reads and checks request bodies, in child processes since a check runs the base case."""

from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from starlette.requests import Request

from model_core import Fault, limits
from model_core.faults import Findings, child, shown, unknown
from model_core.presets import load_preset, preset_names
from model_core.provenance import fingerprint
from model_core.scenario.text.documents import Document, parse
from model_core.study import check_each, prepare
from service.api import shapes
from service.api.bodies import Body, Received, receive
from service.api.children import Children
from service.api.job_tables import JobTables
from service.api.processes import Processes
from service.api.turns import Turns, while_connected
from service.jobs.intake import Submission
from service.problems import InvalidScenarioError, QueueFullError
from service.settings import Settings

T = TypeVar("T")

_BATCH_TIME = 10  # times the limit for one scenario


@dataclass(frozen=True)
class Checked:
    request_hash: str
    submissions: list[Submission]


class Checker:
    def __init__(self, settings: Settings, processes: Processes) -> None:
        self._settings = settings
        turns = Turns("check", settings.checkers, settings.max_waiting_requests)
        self._children = Children(processes, turns)

    def receive(self, request: Request, owner: int) -> AbstractAsyncContextManager[Received]:
        return receive(request, owner, self._children.turns, self._settings.max_body_bytes)

    async def request_hash(self, sent: Received) -> str:
        return await self._run(sent, _request_hash)

    async def validation(self, sent: Received) -> bytes:
        """As JSON, which for a large scenario is too slow to write in this process."""
        return await self._run(sent, _validation, self._settings, sent.owner)

    async def submissions(self, sent: Received, room: int, *, batch: bool) -> Checked:
        time, settings = _BATCH_TIME if batch else 1, self._settings
        return await self._run(sent, _submissions, settings, sent.owner, room, batch, time=time)

    async def _run(
        self, sent: Received, work: Callable[..., T], *arguments: object, time: int = 1
    ) -> T:
        """`work` takes the body, and then the `arguments`."""

        def with_body() -> Callable[[], T]:
            return partial(_limited, self._settings, work, sent.body(), *arguments)

        seconds = self._settings.max_check_seconds * time
        try:
            return await while_connected(
                sent.request, lambda: self._children.run(sent.owner, seconds, with_body)
            )
        except TimeoutError:
            detail = f"Checking took more than {seconds:g} s (max_check_seconds)."
            fault = Fault("", f"{detail} Send something smaller.")
            raise InvalidScenarioError(faults=[fault]) from None


def _limited(settings: Settings, work: Callable[..., T], *arguments: object) -> T:
    with limits.applied(settings):
        return work(*arguments)


def warm_up() -> None:
    """Load what a first check would otherwise wait for."""
    for name in preset_names():
        load_preset(name)
    prepare({"preset": "adherence-counselling"})


def _request_hash(body: Body) -> str:
    findings = Findings()
    document = parse(body.content, body.syntax, findings)
    if findings.faults:
        raise findings.error()
    return fingerprint(document)


def _validation(body: Body, settings: Settings, owner: int) -> bytes:
    findings = Findings()
    document = parse(body.content, body.syntax, findings)
    job_tables = JobTables(settings, owner, len(body.content))
    study = prepare(job_tables.copied_into(document, findings), findings)
    return shapes.Validation.of(study, settings.shard_runs).model_dump_json().encode()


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
