"""`cohortcast run`: takes scenarios through the HTTP API, and saves what comes back."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx

from cohortcast import terminal

JOB_FAILED, BAD_INPUT, UNREACHABLE = 1, 2, 3

_PRESET_NAME = re.compile(r"[\w-]+")
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


class RunError(Exception):
    def __init__(self, message: str, exit_code: int) -> None:
        super().__init__(message)
        self.exit_code = exit_code


@dataclass(frozen=True)
class Request:
    source: str  # as it was typed
    content: bytes
    media_type: str
    folder: Path


def read_inputs(inputs: Sequence[str], out: Path) -> list[Request]:
    requests: list[Request] = []
    for source in inputs:
        path = Path(source)
        folder = out / path.stem if len(inputs) > 1 else out
        copy = 1
        while any(str(r.folder).casefold() == str(folder).casefold() for r in requests):
            copy += 1
            folder = out / f"{path.stem}-{copy}"
        if _PRESET_NAME.fullmatch(source) and not path.is_file():
            content, syntax = json.dumps({"preset": source}).encode(), "json"
        else:
            with _using_files(f"read {source}"):
                content = path.read_bytes()
            syntax = "json" if path.suffix.lower() == ".json" else "yaml"
        requests.append(Request(source, content, f"application/{syntax}", folder))
    return requests


def run_all(requests: Sequence[Request], url: str, key: str | None) -> None:
    """Every input is checked before any is run. One that fails does not stop the others."""
    try:
        # A proxy from the environment could not reach a service on this machine.
        through_proxy = httpx.URL(url).host not in _LOOPBACK
        headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        with httpx.Client(
            base_url=url, headers=headers, timeout=120, trust_env=through_proxy
        ) as http:
            for request in requests:
                _post(http, "/v1/validate", request)
            for request in requests:
                with _using_files(f"write to {request.folder}"):
                    request.folder.mkdir(parents=True, exist_ok=True)
            failures = [failure for request in requests if (failure := _run(http, request))]
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise RunError(f"Cannot use the service at {url}: {error}", UNREACHABLE) from None
    if failures:
        raise RunError("\n".join(failures), JOB_FAILED)


def _run(http: httpx.Client, request: Request) -> str | None:
    """Why the job did not succeed, if it did not."""
    job = _post(http, "/v1/jobs", request)
    try:
        with terminal.progress(job["name"] or request.source) as show:
            show(job["progress"])
            while job["status"] in ("queued", "running"):
                job = _get(http, job["links"]["self"], {"Prefer": "wait=0.5"})
                show(job["progress"])
    except KeyboardInterrupt:
        with suppress(httpx.HTTPError):
            http.post(job["links"]["cancel"])
        raise
    if job["status"] != "succeeded":
        problem = job["error"] or {"title": "The job was cancelled", "detail": ""}
        return terminal.problem_text(request.source, problem)

    results = _get(http, job["links"]["results"])
    solution = results["tables"].get("solution")
    terminal.print_summary(results, _get(http, solution["json"])["rows"] if solution else [])
    for name, table in results["tables"].items():
        _download(http, table["csv"], request.folder / f"{Path(name).name}.csv")
    terminal.say(f"Saved in {request.folder}: {', '.join(f'{n}.csv' for n in results['tables'])}")
    return None


def _post(http: httpx.Client, path: str, request: Request) -> Any:
    response = http.post(
        path, content=request.content, headers={"Content-Type": request.media_type}
    )
    if response.status_code in (413, 422):
        raise RunError(terminal.problem_text(request.source, _json(response)), BAD_INPUT)
    if response.status_code in (401, 403, 429, 503):
        raise RunError(terminal.problem_text(str(http.base_url), _json(response)), UNREACHABLE)
    return _json(response.raise_for_status())


def _get(http: httpx.Client, path: str, headers: dict[str, str] | None = None) -> Any:
    return _json(http.get(path, headers=headers).raise_for_status())


def _json(response: httpx.Response) -> Any:
    try:
        return response.json()
    except ValueError:
        raise httpx.DecodingError("it does not answer as Cohortcast does") from None


def _download(http: httpx.Client, path: str, target: Path) -> None:
    """A table appears under its name only once it is whole."""
    partial = target.with_suffix(".partial")
    with _using_files(f"write {target}"), http.stream("GET", path) as response:
        try:
            with partial.open("wb") as file:
                file.writelines(response.raise_for_status().iter_bytes())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def _using_files(action: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(f"Cannot {action}: {error.strerror}.", BAD_INPUT) from None
