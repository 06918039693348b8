"""The home page: static files that use the public API, as any other client does."""

from importlib.resources import files

from fastapi import APIRouter, HTTPException, Response

from model_core.reporting.report import STYLE_SOURCE
from service.api.inputs import Root

router = APIRouter(include_in_schema=False)

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_FILES = {file.name: file for file in (files("service.api") / "static").iterdir()}
# The page opens a report from memory, so that no key is in its address. Such a report is under
# this policy as well as its own.
_POLICY = (
    f"default-src 'none'; script-src 'self'; style-src 'self' {STYLE_SOURCE}; img-src data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@router.get("/")
def get_home(root: Root) -> Response:
    return get_home_file("home.html", root)


@router.get("/static/{name}")
def get_home_file(name: str, root: Root) -> Response:
    media_type = _TYPES.get(name.rpartition(".")[2])
    if name not in _FILES or media_type is None:
        raise HTTPException(404)
    headers = {
        "Content-Security-Policy": _POLICY,
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-cache",
    }
    content = _FILES[name].read_bytes()
    if media_type == "text/html":
        content = content.replace(b'="/', f'="{root}/'.encode())  # the setting needs no escaping
    return Response(content, headers=headers, media_type=media_type)
