"""Gives each request an id, and logs and counts it."""

import logging
import re
import time
import uuid

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service import logs
from service.api import errors, metrics

logger = logging.getLogger(__name__)

_HEADER = "X-Request-ID"
_USABLE_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_PROBES = ("/healthz", "/readyz", "/metrics")
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS")


class RequestLog:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get(_HEADER, "")
        request_id = given if _USABLE_ID.fullmatch(given) else uuid.uuid4().hex
        start, status = time.perf_counter(), None

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message)[_HEADER] = request_id
            await send(message)

        with logs.about(request_id=request_id):
            try:
                await self._app(scope, receive, send_with_id)
            except Exception as error:
                logger.exception("The request met a fault.")
                if status is not None:
                    raise  # so that the connection breaks
                response = await errors.answer(Request(scope), error)
                await response(scope, receive, send_with_id)
            _record(scope, status, time.perf_counter() - start)


def _record(scope: Scope, status: int | None, seconds: float) -> None:
    """A metric's labels are the service's own words, so that no client can make more of them."""
    method = scope["method"] if scope["method"] in _METHODS else "other"
    route = getattr(scope.get("route"), "path", "other")
    metrics.REQUESTS.labels(method, route, status).inc()
    metrics.DURATION.labels(method, route).observe(seconds)
    ids = {k: v for k, v in scope.get("path_params", {}).items() if k.endswith("_id")}
    with logs.about(**ids, status=status, seconds=round(seconds, 4)):
        level = logging.DEBUG if route in _PROBES else logging.INFO
        logger.log(level, "%s %s", scope["method"], scope["path"])
