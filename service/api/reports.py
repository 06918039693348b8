"""A finished job's report, pictures and workbook."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from model_core.faults import unknown
from model_core.reporting import report, workbook
from model_core.reporting.finished import Focus
from model_core.reporting.presentations.interface import Plot
from model_core.reporting.presentations.registry import plots_of
from service import problems
from service.api.access import ACCESS_ERRORS, OwnRecords
from service.api.errors import documented
from service.api.inputs import TheBackend, refuse_repeats
from service.api.rendering import Maker, Renderer
from service.api.results import SucceededJob
from service.jobs.results import StoredTables

router = APIRouter(
    prefix="/v1/jobs/{job_id}",
    tags=["Results"],
    default_response_class=Response,
    responses=ACCESS_ERRORS
    | documented(
        problems.NotFoundError,
        problems.NoResultsError,
        problems.TooManyRequestsError,
        problems.SlowRenderingError,
    ),
)

_TYPES = {
    "html": "text/html",
    "svg": "image/svg+xml",
    "png": "image/png",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_POLICIES = {
    "html": report.POLICY,
    "svg": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox",
}
_BAD_FOCUS = documented(problems.InvalidRequestError)


class FocusQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    outcome: list[str] = Field([], description="The outcomes to show.", examples=[["cost"]])
    strategy: list[str] = Field([], description="The strategies to draw.", examples=[["art"]])
    wtp: float | None = Field(
        None,
        allow_inf_nan=False,
        description="One of the job's willingness-to-pay values, for what needs a single one.",
        examples=[500],
    )


async def _focus(query: Annotated[FocusQuery, Query()], request: Request) -> Focus:
    refuse_repeats(request, "wtp")
    return Focus(query.outcome, list(dict.fromkeys(query.strategy)), query.wtp)


Render = Callable[[Maker, Focus], Awaitable[bytes]]


async def _render(request: Request, records: OwnRecords, job: SucceededJob) -> Render:
    renderer: Renderer = request.app.state.renderer
    return partial(renderer.render, request, records.owner, job)


PlotName = Annotated[str, Path(examples=["plane"])]


def _plot(name: PlotName, job: SucceededJob, backend: TheBackend) -> Plot:
    plots = plots_of(job.analysis, StoredTables(backend.database, job.id).listing())
    if name not in plots:
        raise problems.NotFoundError(unknown("plot", name, plots))
    return plots[name]


TheFocus = Annotated[Focus, Depends(_focus)]
TheRender = Annotated[Render, Depends(_render)]
ThePlot = Annotated[Plot, Depends(_plot)]


def _answers(kind: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {_TYPES[kind]: {}}}}


def _file(content: bytes, name: str, kind: str) -> Response:
    """`name` is one of the service's own, and never a user's text."""
    disposition = "attachment" if kind == "xlsx" else "inline"
    headers = {
        "Content-Disposition": f'{disposition}; filename="{name}.{kind}"',
        "Content-Security-Policy": _POLICIES.get(kind, "default-src 'none'"),
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=_TYPES[kind])


@router.get("/report", responses=_answers("html") | _BAD_FOCUS)
async def get_report(focus: TheFocus, render: TheRender) -> Response:
    """One self-contained HTML file: the finding, tables, pictures, inputs and their sources."""
    return _file(await render(report.report, focus), "report", "html")


@router.get("/plots/{name}.svg", responses=_answers("svg") | _BAD_FOCUS)
async def get_plot_svg(
    name: PlotName, plot: ThePlot, focus: TheFocus, render: TheRender
) -> Response:
    """One of the pictures that the job's results list, as SVG."""
    return _file(await render(partial(plot.draw, kind="svg"), focus), name, "svg")


@router.get("/plots/{name}.png", responses=_answers("png") | _BAD_FOCUS)
async def get_plot_png(
    name: PlotName, plot: ThePlot, focus: TheFocus, render: TheRender
) -> Response:
    """The same, as PNG."""
    return _file(await render(partial(plot.draw, kind="png"), focus), name, "png")


@router.get("/results.xlsx", responses=_answers("xlsx"))
async def get_workbook(render: TheRender) -> Response:
    """A sheet for each table. The first sheet names any that is too large to include."""
    return _file(await render(workbook.workbook, Focus()), "results", "xlsx")
