"""Makes pictures, reports and workbooks in child processes, which read the results themselves."""

import json
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

from starlette.requests import Request

from model_core import Fault
from model_core.reporting.finished import FinishedJob, Focus
from service.api.children import Children
from service.api.finished import finished_job
from service.api.processes import Processes
from service.api.turns import Turns, while_connected
from service.jobs.database import Database
from service.jobs.records import scenario_of
from service.jobs.results import StoredTables
from service.jobs.state import Job
from service.problems import InvalidRequestError, SlowRenderingError
from service.settings import Settings

Maker = Callable[[FinishedJob], bytes]


class Renderer:
    def __init__(self, settings: Settings, processes: Processes) -> None:
        self._settings = settings
        turns = Turns("render", settings.renderers, settings.max_waiting_requests)
        self._children = Children(processes, turns)

    async def render(
        self, request: Request, owner: int, job: Job, make: Maker, focus: Focus
    ) -> bytes:
        seconds = self._settings.max_render_seconds
        work = partial(_render, make, self._settings, job, focus)
        try:
            with self._children.turns.place(owner):
                return await while_connected(
                    request, lambda: self._children.run(owner, seconds, lambda: work)
                )
        except TimeoutError:
            raise SlowRenderingError(
                f"This took more than {seconds:g} s (max_render_seconds). The job's tables can "
                "still be read as CSV or JSON."
            ) from None


def _render(make: Maker, settings: Settings, job: Job, focus: Focus) -> bytes:
    with closing(Database.of(settings)) as database:
        tables = StoredTables(database, job.id)
        listing = tables.listing()
        scenario = json.loads(scenario_of(database, job.id))
        finished = replace(finished_job(job, scenario, listing, tables), focus=focus)
        if faults := finished.focus_faults():
            raise InvalidRequestError(
                faults=(Fault(f"/query{f.pointer}", f.detail) for f in faults)
            )
        return make(finished)
