"""From what a user gives to the bodies of requests, and from the service's faults back again."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from cohortcast.client import Given
from cohortcast.client.errors import CANNOT_RUN, InputError
from cohortcast.client.work import placed
from model_core import Fault, ScenarioError
from model_core.scenario.drafts import Draft
from model_core.scenario.loading import load_all
from model_core.scenario.overrides import Presets
from model_core.scenario.text.documents import Document

_IN_BATCH = re.compile(r"/scenarios/([0-9]+)(.*)", re.DOTALL)


def prepare(
    scenarios: Iterable[Given],
    overrides: Mapping[str, Any] | None,
    table: Given | None,
    presets: Presets,
) -> list[Draft]:
    """Read the scenarios and their files, and make the overrides. Raises InputError."""

    def preset(name: str) -> Document:
        try:
            return presets(name)
        except InputError as error:
            raise ScenarioError([Fault("/preset", error.problem["detail"])]) from None

    try:
        return load_all(scenarios, overrides, table, preset)
    except ScenarioError as error:
        raise InputError.listing(CANNOT_RUN, map(asdict, error.faults)) from None


def located(error: InputError, sent: Sequence[Draft], *, batch: bool) -> InputError:
    """The same problem, with the place of each fault in the user's files."""
    errors = error.problem.get("errors")
    if not errors:
        return error
    found = _in_batch(errors, sent) if batch else placed(errors, sent[0])
    return InputError(error.problem | {"errors": found})


def _in_batch(errors: Sequence[Mapping[str, str]], sent: Sequence[Draft]) -> list[dict[str, str]]:
    """A fault that many rows' jobs have from their base scenario is given once."""
    rows: dict[tuple[str, str, str], list[str]] = {}
    for error in errors:
        place, pointer, row = "", error["pointer"], ""
        if inner := _IN_BATCH.fullmatch(pointer):
            draft = sent[int(inner[1])]
            place, row = draft.place(inner[2]), draft.row
            pointer = inner[2] if place or row else pointer
        rows.setdefault((place, pointer, error["detail"]), []).append(row)
    found = []
    for (place, pointer, detail), (first, *others) in rows.items():
        if not place.startswith(first):
            more = f" and {len(others):,} more" if others else ""
            place = f"{first}{more}: {place}".removesuffix(": ")
        found.append({"pointer": pointer, "detail": detail, "place": place})
    return found
