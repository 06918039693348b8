"""Who is asking, and whether they may."""

import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from model_core.faults import shown
from service.api.errors import documented
from service.api.inputs import TheBackend
from service.jobs.records import Records
from service.jobs.schema import NOBODY
from service.problems import ForeignPageError, NoKeyError, UnavailableError

_bearer = HTTPBearer(auto_error=False, description="Needed once the service has any key.")

ACCESS_ERRORS = documented(NoKeyError, ForeignPageError, UnavailableError)


def own_records(
    request: Request,
    backend: TheBackend,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Records:
    if credentials:
        if (owner := backend.keys.owner_of(credentials.credentials)) is None:
            raise NoKeyError("This key is unknown or has been revoked.")
        return Records(backend.database, owner)
    settings = backend.settings
    if not settings.allow_anonymous and (request.app.state.public or backend.keys.any_exist()):
        raise NoKeyError(
            "Send a key as 'Authorization: Bearer KEY'. `cohortcast keys create NAME` makes one."
        )
    _refuse_foreign_pages(request, settings.allowed_hosts.lower().replace(",", " ").split())
    return Records(backend.database, NOBODY)


OwnRecords = Annotated[Records, Depends(own_records)]


def _refuse_foreign_pages(request: Request, allowed_hosts: list[str]) -> None:
    """Without a key, any page in the user's browser could send requests to this machine.

    `Origin` gives such a page away, unless it has pointed its own host name here. `Host` then does.
    """
    host = request.headers.get("host", "").lower()
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if name not in ("localhost", *allowed_hosts):
            ipaddress.ip_address(name)
    except ValueError:
        raise ForeignPageError(
            f"Without a key, the host name {shown(host)} is not served. Use the address or a key, "
            "or add the name to COHORTCAST_ALLOWED_HOSTS."
        ) from None
    origin = request.headers.get("origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        raise ForeignPageError(f"Without a key, a page from {shown(origin)} is not served.")
