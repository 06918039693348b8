"""Fits a request to the routes: under a path prefix, and with HEAD wherever there is GET."""

from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Addressing:
    """A proxy may pass the prefix on or strip it."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        method, path = scope["method"], scope["path"]
        if not f"{path}/".startswith(f"{self._root}/"):
            path = self._root + path
        # A copy, since the server looks at its own to leave the body out of an answer to HEAD.
        fitted = {**scope, "path": path, "root_path": self._root}
        fitted |= {"method": "GET" if method == "HEAD" else method, "is_head": method == "HEAD"}

        async def send_fitted(message: Message) -> None:
            if message.get("status") == 307:
                # To add or drop a last slash. Behind a proxy, its scheme and host may be wrong.
                headers = MutableHeaders(scope=message)
                target = urlsplit(headers["location"])
                headers["location"] = target._replace(scheme="", netloc="").geturl()
            elif message.get("status") == 405:
                headers = MutableHeaders(scope=message)
                if headers.get("allow") == "GET":
                    headers["allow"] = "GET, HEAD"
            await send(message)

        try:
            await self._app(fitted, receive, send_fitted)
        finally:
            scope.update(fitted, method=method)  # with the route that was found, for the log
