"""The routes that give a table, for a job or for a batch."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Protocol

from fastapi import APIRouter, Depends, Path, Query, Request, Response

from model_core.faults import Fault, child, unknown
from model_core.reporting import selection, streams
from model_core.table import Table, TableShape
from service import problems
from service.api import shapes
from service.api.access import OwnRecords
from service.api.downloads import Content, Downloads
from service.api.errors import documented
from service.api.inputs import refuse_repeats

_CSV: dict[str, Any] = {"text/csv": {"schema": {"type": "string"}}}
_ERRORS = documented(
    problems.NotFoundError,
    problems.NoResultsError,
    problems.BadRangeError,
    problems.InvalidRequestError,
    problems.TooManyRequestsError,
) | {206: {"description": "The bytes that `Range` asks for."}}
_SHORT_SEARCH = 2**20  # cells
_FILTERS = (
    "Any other query parameter keeps the rows in which that column equals it, as in "
    "`?strategy=art&outcome=cost`. Repeat one to allow several values."
)


_Writer = Callable[[Sequence[str], Iterator[Table]], Iterator[bytes]]


class Source(Protocol):
    job_ids: list[str]  # whose tables, which never change, it has

    def listing(self) -> Mapping[str, TableShape]: ...

    def read(self, name: str, *, offset: int = 0) -> Iterator[Table]: ...


@dataclass(frozen=True)
class _Rows:
    request: Request
    owner: int
    source: Source
    name: str
    columns: list[str]
    pieces: Iterator[Table]
    is_long_search: bool

    async def answer(self, write: _Writer, headers: Mapping[str, str]) -> Response:
        scope = self.request.scope
        identity = tuple(self.source.job_ids), scope["path"], scope["query_string"], write
        content = Content(write(self.columns, self.pieces), identity, self.is_long_search)
        downloads: Downloads = self.request.app.state.downloads
        return await downloads.answer(self.request, self.owner, content, headers)


def add_routes(
    router: APIRouter,
    path: str,
    name: str,
    find_source: Callable[..., Source],
    own_parameters: Sequence[str] = (),
) -> None:
    def select(
        source: Annotated[Source, Depends(find_source)],
        table: Annotated[str, Path(examples=["icer"])],
        request: Request,
        records: OwnRecords,
        limit: Annotated[int | None, Query(ge=0, lt=2**53, examples=[100])] = None,
        offset: Annotated[int, Query(ge=0, lt=2**53, examples=[0])] = 0,
    ) -> _Rows:
        refuse_repeats(request, "limit", "offset", *own_parameters)
        listing = source.listing()
        if table not in listing:
            raise problems.NotFoundError(unknown("table", table, listing))
        columns, query = listing[table].columns, request.query_params
        filters = {
            k: query.getlist(k) for k in query if k not in ("limit", "offset", *own_parameters)
        }
        if filters:
            kept = selection.filtered(_checked(source.read(table), filters), filters)
            pieces = selection.window(kept, offset, limit)
        else:
            pieces = selection.window(source.read(table, offset=offset), 0, limit)
        is_long = bool(filters) and listing[table].row_count * len(columns) > _SHORT_SEARCH
        return _Rows(request, records.owner, source, table, columns, pieces, is_long)

    @router.get(
        path + "/{table}.csv",
        name=f"get_{name}_csv",
        description=f"A table as CSV. {_FILTERS}",
        response_class=Response,
        responses={200: {"content": _CSV}, **_ERRORS},
    )
    async def as_csv(rows: Annotated[_Rows, Depends(select)]) -> Response:
        headers = {
            "Content-Type": "text/csv; charset=utf-8",
            "Content-Disposition": f'attachment; filename="{rows.name}.csv"',
        }
        return await rows.answer(streams.as_csv, headers)

    @router.get(
        path + "/{table}",
        name=f"get_{name}",
        description=f"A table as JSON, or as CSV if `Accept` prefers that. {_FILTERS}",
        responses={200: {"model": shapes.TableRows, "content": _CSV}, **_ERRORS},
    )
    async def as_either(rows: Annotated[_Rows, Depends(select)], request: Request) -> Response:
        if _prefers_csv(request.headers.get("accept", "")):
            response = await as_csv(rows)
        else:
            response = await rows.answer(streams.as_json, {"Content-Type": "application/json"})
        response.headers["Vary"] = "Accept"
        return response


def _checked(pieces: Iterator[Table], filters: Mapping[str, Sequence[str]]) -> Iterator[Table]:
    """Every piece is looked at, since a column that one job of a batch lacks has no type."""
    for piece in pieces:
        if faults := list(_faults(filters, piece)):
            raise problems.InvalidRequestError(faults=faults)
        yield piece


def _faults(filters: Mapping[str, Sequence[str]], sample: Table) -> Iterator[Fault]:
    for name, texts in filters.items():
        try:
            if name not in sample.columns:
                raise ValueError(unknown("column", name, [*sample.columns, "limit", "offset"]))
            selection.matches(sample.data[name], texts)
        except ValueError as error:
            yield Fault(child("/query", name), str(error))


def _prefers_csv(accept: str) -> bool:
    weights: dict[str, float] = {}
    for entry in accept.lower().replace(" ", "").split(","):
        try:
            weights[entry.partition(";")[0]] = float(entry.partition(";q=")[2].split(";")[0] or 1)
        except ValueError:
            continue
    return weights.get("text/csv", 0) > weights.get("application/json", 0)
