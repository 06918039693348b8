"""Makes pictures, reports and workbooks in child processes, which read the results themselves."""

import json
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from model_core import Fault
from model_core.reporting.finished import FinishedJob, Focus
from service.api.children import Children
from service.api.finished import finished_job
from service.jobs.database import Database
from service.jobs.records import scenario_of
from service.jobs.results import StoredTables
from service.jobs.state import Job
from service.problems import InvalidRequestError, SlowRenderingError
from service.settings import Settings

Maker = Callable[[FinishedJob], bytes]


class Renderer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._children = Children(settings.renderers)

    async def render(self, make: Maker, job: Job, focus: Focus) -> bytes:
        seconds, url = self._settings.max_render_seconds, self._settings.database
        try:
            return await self._children.run(seconds, _render, make, url, job, focus)
        except TimeoutError:
            raise SlowRenderingError(
                f"This took more than {seconds:g} s (max_render_seconds). The job's tables can "
                "still be read as CSV or JSON."
            ) from None


def _render(make: Maker, database_url: str, job: Job, focus: Focus) -> bytes:
    with closing(Database(database_url)) as database:
        tables = StoredTables(database, job.id)
        listing = tables.listing()
        # Read after the listing, since it fails if the job has been removed meanwhile.
        scenario = json.loads(scenario_of(database, job.id))
        finished = replace(finished_job(job, scenario, listing, tables), focus=focus)
        if faults := finished.focus_faults():
            raise InvalidRequestError(
                faults=(Fault(f"/query{f.pointer}", f.detail) for f in faults)
            )
        return make(finished)
