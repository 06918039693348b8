"""What the client raises."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

CANNOT_RUN = "The scenario cannot be run"


class CohortcastError(Exception):
    """`problem` is the service's RFC 9457 problem document, or the client's in the same form.

    Each of its `errors` has a `pointer`, a `detail`, and its `place` in your files if it has one.
    """

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(problem)
        self.problem = dict(problem)

    @classmethod
    def of(cls, title: str, detail: str) -> Self:
        return cls({"title": title, "detail": detail})

    @classmethod
    def listing(cls, title: str, errors: Iterable[Mapping[str, str]]) -> Self:
        found = list(errors)
        return cls({"title": title, "detail": found[0]["detail"], "errors": found})

    def lines(self) -> list[str]:
        errors = self.problem.get("errors") or [self.problem]
        faults = [
            ": ".join(filter(None, map(error.get, ("place", "pointer", "detail"))))
            for error in errors
        ]
        return [f"{self.problem['title']}.", *(f"  {fault}" for fault in faults)]

    def __str__(self) -> str:
        return "\n".join(self.lines())


class InputError(CohortcastError):
    """A scenario, a file or a request is wrong. Sending it again would not help."""


class JobError(CohortcastError):
    """A job has failed, or was cancelled."""


class ServiceError(CohortcastError):
    """The service cannot be reached, refuses the key, is full or has a fault."""


class EarlierResultsWarning(UserWarning):
    """A folder holds earlier results that could be taken for those just saved."""


@contextmanager
def writing(target: Path | None = None) -> Iterator[None]:
    """Raises a failure to write as an InputError, about `target` or else the file that it names."""
    try:
        yield
    except OSError as error:
        title = f"Cannot write to {target or error.filename}"
        raise InputError.of(title, f"{error.strerror}.") from None
