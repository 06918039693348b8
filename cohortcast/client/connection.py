"""Requests to the service, tried again for as long as that may help."""

import random
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx

from cohortcast.client.errors import CohortcastError, InputError, ServiceError

T = TypeVar("T")

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_BAD_INPUT = (400, 404, 409, 413, 415, 422)
_PASSING = (429, 502, 503, 504)
_TIMEOUT = httpx.Timeout(660, connect=5)  # a service may take 600 s to check a batch
_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 10.0  # seconds
_FIRST_CONTACT = 2.0  # seconds of trying an address that has never answered, and is likely wrong


class Connection:
    def __init__(self, url: str, key: str | None, retry_seconds: float) -> None:
        self._retry_seconds = retry_seconds
        self._has_answered = False
        key = (key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise InputError.of("The API key is malformed", "Give it as `keys create` printed it.")
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise ServiceError.of(f"There is no service at {url}", "Give http://HOST:PORT.")
        self.url = str(address.copy_with(userinfo=b""))
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=_TIMEOUT,
            # A proxy from the environment could not reach a service on this machine.
            trust_env=address.host not in _LOOPBACK,
        )

    def close(self) -> None:
        self._http.close()

    def json(self, method: str, path: str, **options: Any) -> Any:
        return self.request(method, path, self._json, **options)

    def request(
        self, method: str, path: str, read: Callable[[httpx.Response], T], **options: Any
    ) -> T:
        """`read` takes the streamed answer. If that breaks off, it is given a new one."""
        pause, first_failure = _FIRST_PAUSE, None
        while True:
            patience, asked = self._retry_seconds, 0.0
            try:
                with self._http.stream(method, path, **options) as response:
                    self._has_answered = True
                    if response.is_success:
                        return read(response)
                    failure, asked = self._refusal(response), _retry_after(response)
                    if response.status_code not in _PASSING:
                        raise failure
            except httpx.InvalidURL as error:
                detail = f"{error}. Filter by fewer values at a time."
                raise InputError.of("The request cannot be sent", detail) from None
            except httpx.RequestError as error:
                failure = self._unusable(f"{str(error).rstrip('.') or type(error).__name__}.")
                if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
                    failure.problem["detail"] += " Check the address, or run `cohortcast serve`."
                    patience = patience if self._has_answered else min(patience, _FIRST_CONTACT)
            first_failure = first_failure or time.monotonic()
            delay = asked + pause * random.uniform(0.5, 1)
            if time.monotonic() + delay > first_failure + patience:
                raise failure
            time.sleep(delay)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _json(self, response: httpx.Response) -> Any:
        response.read()
        try:
            return None if response.status_code == 204 else response.json()
        except ValueError:
            detail = f"It answers {response.status_code}, and not as Cohortcast does."
            raise self._unusable(detail) from None

    def _refusal(self, response: httpx.Response) -> CohortcastError:
        if not response.headers.get("content-type", "").startswith("application/problem+json"):
            return self._unusable(f"It answers {response.status_code} {response.reason_phrase}.")
        kind = InputError if response.status_code in _BAD_INPUT else ServiceError
        return kind(self._json(response))

    def _unusable(self, detail: str) -> ServiceError:
        return ServiceError.of(f"Cannot use the service at {self.url}", detail)


def _retry_after(response: httpx.Response) -> float:
    """The header gives seconds or a date."""
    given = response.headers.get("retry-after", "")
    try:
        if given.isdecimal():
            return float(given)
        return max(parsedate_to_datetime(given).timestamp() - time.time(), 0)
    except ValueError:
        return 0
