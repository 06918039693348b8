"""What routes take from a request."""

import re
from typing import Annotated

from fastapi import Depends, Header, Path, Request

from model_core import Fault
from service.api.shapes import EXAMPLE_ID
from service.jobs.backend import Backend
from service.problems import InvalidRequestError

_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', re.IGNORECASE)


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _root(request: Request) -> str:
    root: str = request.scope["root_path"]
    return root


TheBackend = Annotated[Backend, Depends(_backend)]
Root = Annotated[str, Depends(_root)]  # the prefix of every link
Id = Annotated[str, Path(examples=[EXAMPLE_ID])]


def refuse_repeats(request: Request, *names: str) -> None:
    """Of a parameter that takes one value, FastAPI would keep the last."""
    repeated = [name for name in names if len(set(request.query_params.getlist(name))) > 1]
    if repeated:
        detail = "This takes one value, and was given several. Give it once."
        raise InvalidRequestError(faults=[Fault(f"/query/{name}", detail) for name in repeated])


async def _wait(
    backend: TheBackend,
    prefer: Annotated[
        list[str] | None,
        Header(
            alias="Prefer",
            description="`wait=N` holds the answer for up to N seconds, until the job has ended.",
            examples=[["wait=30"]],
        ),
    ] = None,
) -> float | None:
    # A preference that is not understood is ignored, as RFC 7240 requires.
    found = _WAIT.search(",".join(prefer or []))
    return min(float(found[1]), backend.settings.max_wait_seconds) if found else None


Wait = Annotated[float | None, Depends(_wait)]
