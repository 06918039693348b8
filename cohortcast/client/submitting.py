"""From what a user gives to the bodies of requests, and from the service's faults back again."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cohortcast.client import Given, drafts
from cohortcast.client.drafts import Draft
from cohortcast.client.errors import InputError
from cohortcast.client.override_tables import one_for_each_row
from cohortcast.client.overrides import Presets, overridden

_IN_BATCH = re.compile(r"/scenarios/([0-9]+)(.*)", re.DOTALL)


def prepare(
    scenarios: Iterable[Given],
    overrides: Mapping[str, Any] | None,
    table: Given | None,
    presets: Presets,
) -> list[Draft]:
    """Goes on after a scenario that cannot be read, so that one answer has the faults of all."""
    ready: list[Draft] = []
    errors: list[Mapping[str, str]] = []
    files: dict[str, Any] = {}
    for scenario in scenarios:
        try:
            base = overridden(drafts.load(scenario), overrides or {}, presets, "Override {}".format)
            rows = [base] if table is None else one_for_each_row(base, table, presets)
            ready += [draft.with_tables(files) for draft in rows]
        except InputError as error:
            errors += error.problem.get("errors") or [{"detail": error.problem["detail"]}]
    if errors:
        raise InputError.listing(drafts.CANNOT_RUN, errors)
    return ready


def located(error: InputError, sent: Sequence[Draft], *, batch: bool) -> InputError:
    """The same problem, with the place of each fault in the user's files."""
    errors = error.problem.get("errors")
    if not errors:
        return error
    found = _in_batch(errors, sent) if batch else sent[0].located(errors)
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
