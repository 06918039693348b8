"""What routes take from a request."""

import re
from typing import Annotated

from fastapi import Depends, Header, Path, Request

from model_core.faults import shown
from model_core.scenario.text.documents import Syntax
from service.api.checking import Body
from service.api.shapes import EXAMPLE_ID
from service.jobs.backend import Backend
from service.problems import TooLargeError, UnsupportedTypeError

_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', re.IGNORECASE)
_JSON = re.compile(r"application/(.+\+)?json")
_YAML = re.compile(r"(application|text)/(x-|.+\+)?yaml")


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


TheBackend = Annotated[Backend, Depends(_backend)]
Id = Annotated[str, Path(examples=[EXAMPLE_ID])]


async def _body(request: Request, backend: TheBackend) -> Body:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    syntax: Syntax | None = None
    if _JSON.fullmatch(media_type):
        syntax = "json"
    elif _YAML.fullmatch(media_type):
        syntax = "yaml"
    elif media_type:
        raise UnsupportedTypeError(
            f"Set Content-Type to application/json or application/yaml, not {shown(media_type)}."
        )
    most = backend.settings.max_body_bytes
    content = bytearray()
    async for part in request.stream():
        content += part
        if len(content) > most:
            raise TooLargeError(f"The body is over the limit of {most:,} bytes (max_body_bytes).")
    return Body(bytes(content), syntax)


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


TheBody = Annotated[Body, Depends(_body)]
Wait = Annotated[float | None, Depends(_wait)]
