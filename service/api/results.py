"""A finished job's headline figures and tables."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request
from fastapi.responses import StreamingResponse

from model_core.faults import Fault, child, unknown
from model_core.table import Table
from service import problems
from service.api import shapes
from service.api.errors import documented
from service.api.inputs import JobId, TheBackend
from service.jobs.records import Job
from service.jobs.results import StoredTables
from service.jobs.schema import UNDER_WAY, Status
from service.reporting import selection, streams

router = APIRouter(
    prefix="/v1/jobs/{job_id}/results",
    tags=["Results"],
    responses=documented(
        problems.NotFoundError, problems.NoResultsError, problems.UnavailableError
    ),
)

_CSV: dict[str, Any] = {"text/csv": {"schema": {"type": "string"}}}
_BAD_QUERY = documented(problems.InvalidRequestError)


def _succeeded(job_id: JobId, backend: TheBackend) -> Job:
    job = backend.records.job(job_id)
    if job.status in UNDER_WAY:
        raise problems.NoResultsError(f"The job is {job.status}. Ask again when it has succeeded.")
    if job.status != Status.SUCCEEDED:
        raise problems.NoResultsError(f"The job's status is {job.status}, so it has no results.")
    return job


SucceededJob = Annotated[Job, Depends(_succeeded)]


class Selection:
    """The rows of a table that a request asks for."""

    def __init__(
        self,
        job: SucceededJob,
        table: Annotated[str, Path(examples=["icer"])],
        request: Request,
        backend: TheBackend,
        limit: Annotated[int | None, Query(ge=0, lt=2**62, examples=[100])] = None,
        offset: Annotated[int, Query(ge=0, lt=2**62, examples=[0])] = 0,
    ) -> None:
        self._stored = StoredTables(backend.database, job.id)
        listing = self._stored.listing()
        if table not in listing:
            raise problems.NotFoundError(unknown("table", table, listing))
        self.name = table
        self.columns = listing[table].columns
        self._limit, self._offset = limit, offset
        query = request.query_params
        self._filters = {k: query.getlist(k) for k in query if k not in ("limit", "offset")}

    def pieces(self) -> Iterator[Table]:
        """Whatever can be refused is refused here, before the answer has begun."""
        if not self._filters:
            pieces = self._stored.read(self.name, offset=self._offset)
            return selection.window(pieces, 0, self._limit)
        pieces = self._stored.read(self.name)
        first = next(pieces)
        if faults := list(self._faults(first)):
            raise problems.InvalidRequestError(faults=faults)
        kept = selection.filtered(chain([first], pieces), self._filters)
        return selection.window(kept, self._offset, self._limit)

    def _faults(self, sample: Table) -> Iterator[Fault]:
        for name, texts in self._filters.items():
            try:
                if name not in self.columns:
                    raise ValueError(unknown("column", name, [*self.columns, "limit", "offset"]))
                selection.matches(sample.data[name], texts)
            except ValueError as error:
                yield Fault(child("/query", name), str(error))


@router.get("")
def get_results(job: SucceededJob, backend: TheBackend) -> shapes.Results:
    """Headline figures, provenance, and where to find each table."""
    stored = StoredTables(backend.database, job.id)
    listing = stored.listing()
    links = shapes.Job.of(job).links

    def rows(name: str) -> list[Any]:
        return [row for piece in stored.read(name) for row in piece.rows()]

    return shapes.Results(
        id=job.id,
        name=job.name,
        outcomes=rows("outcomes"),
        icer=rows("icer") if "icer" in listing else None,
        warnings=job.warnings,
        provenance=shapes.Provenance(preset=job.preset, **job.provenance or {}),
        tables={
            name: shapes.TableLinks(
                columns=info.columns,
                row_count=info.row_count,
                json_=f"{links.results}/{name}",
                csv=f"{links.results}/{name}.csv",
            )
            for name, info in listing.items()
        },
        links=links,
    )


@router.get(
    "/{table}.csv",
    response_class=StreamingResponse,
    responses={200: {"content": _CSV}, **_BAD_QUERY},
)
def get_table_csv(rows: Annotated[Selection, Depends()]) -> StreamingResponse:
    """A table as CSV. Any other query parameter keeps the rows in which that column equals it."""
    return StreamingResponse(
        streams.as_csv(rows.columns, rows.pieces()),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{rows.name}.csv"'},
    )


@router.get("/{table}", responses={200: {"model": shapes.TableRows, "content": _CSV}, **_BAD_QUERY})
def get_table(rows: Annotated[Selection, Depends()], request: Request) -> StreamingResponse:
    """A table as JSON, or as CSV if `Accept` prefers that.

    Any other query parameter keeps the rows in which that column equals it, as in
    `?strategy=art&outcome=cost`. Repeat one to allow several values.
    """
    if prefers_csv(request.headers.get("accept", "")):
        response = get_table_csv(rows)
    else:
        content = streams.as_json(rows.columns, rows.pieces())
        response = StreamingResponse(content, media_type="application/json")
    response.headers["Vary"] = "Accept"
    return response


def prefers_csv(accept: str) -> bool:
    weights: dict[str, float] = {}
    for entry in accept.lower().replace(" ", "").split(","):
        try:
            weights[entry.partition(";")[0]] = float(entry.partition(";q=")[2].split(";")[0] or 1)
        except ValueError:
            continue
    return weights.get("text/csv", 0) > weights.get("application/json", 0)
