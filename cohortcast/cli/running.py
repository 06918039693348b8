"""`cohortcast run` and `cohortcast validate`."""

import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cohortcast.cli.options import print_json
from cohortcast.cli.terminal import print_remarks, say
from cohortcast.client.errors import CANNOT_RUN, InputError, ServiceError, writing
from cohortcast.client.work import AnyWork
from model_core.scenario.overrides import read_value

if TYPE_CHECKING:
    from cohortcast import Client
    from cohortcast.local.client import LocalClient


def read_overrides(
    settings: Sequence[str], draws: int | None, seed: int | None, *, strict: bool
) -> dict[str, Any]:
    overrides = {}
    for setting in settings:
        path, _, text = (part.strip() for part in setting.partition("="))
        try:
            if not (path and text):
                raise ValueError("Give PATH=VALUE, such as discount_rate=0.05.")
            overrides[path] = read_value(path, text)
        except ValueError as error:
            raise InputError.of(f"Cannot use --set {setting}", str(error)) from None
    flags = {"analysis.draws": draws, "analysis.seed": seed, "strict": strict or None}
    return overrides | {path: value for path, value in flags.items() if value is not None}


def run(
    submit: Callable[[], AnyWork], out: Path, *, tables_only: bool, as_json: bool, kept: bool
) -> None:
    """Submit, follow, save and summarise. `kept` says that the work would outlive the command."""
    from cohortcast.cli.delivery import deliver, follow

    work = None
    try:
        with _interruption_held() if kept else nullcontext():
            work = submit()
        if kept:
            say(f"{type(work).__name__} {work.id}", stderr=True)
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)
        failure = follow(work)
    except (KeyboardInterrupt, InputError):
        if work:
            _cancel(work)
        raise
    deliver(work, failure, out, tables_only=tables_only, as_json=as_json)


def validate(
    client: "Client | LocalClient",
    inputs: Sequence[str],
    overrides: Mapping[str, Any],
    as_json: bool,
) -> None:
    answers: list[dict[str, Any]] = []
    errors: list[dict[str, str]] = []
    for source in inputs:
        try:
            answers.append({"input": source} | client.validate(source, overrides))
        except InputError as error:
            errors += error.problem.get("errors") or [error.problem | {"place": source}]
    for answer in () if as_json else answers:
        scenario, runs = answer["scenario"], answer["work"]["runs"]
        kind = f"model {scenario['model']}, analysis {scenario['analysis']['type']}"
        say(f"{answer['input']} is valid: {kind}, {runs:,} run(s).")
        print_remarks(answer)
    if errors:
        raise InputError.listing(CANNOT_RUN, errors)
    if as_json:
        print_json({"scenarios": answers})


def _cancel(work: AnyWork) -> None:
    try:
        with suppress(InputError):  # it has ended meanwhile
            work.cancel()
            say("Cancelled.", stderr=True)
    except ServiceError:
        say(f"The service was not reached, so {work.id} may still be running.", stderr=True)


@contextmanager
def _interruption_held() -> Iterator[None]:
    """Until the service has answered, there is no id to cancel. A second Ctrl-C does not wait."""
    numbers, interrupted = (signal.SIGINT, signal.SIGTERM), False

    def hold(*_: object) -> None:
        nonlocal interrupted
        if interrupted:
            raise KeyboardInterrupt
        interrupted = True
        say("Waiting for the job's id, to cancel it. Ctrl-C again leaves now.", stderr=True)

    before = [signal.signal(number, hold) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
    if interrupted:
        raise KeyboardInterrupt
