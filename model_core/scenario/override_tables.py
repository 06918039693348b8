"""A table of overrides: a column for each path, and a row for each job."""

import math
from collections.abc import Mapping
from dataclasses import replace
from os import fspath
from pathlib import Path
from typing import Any

from model_core.faults import Findings, listed, shown
from model_core.scenario import overrides
from model_core.scenario.drafts import Draft, Given
from model_core.scenario.fields import is_number
from model_core.scenario.tables.files import contents
from model_core.scenario.tables.input_table import InputTable, Names
from model_core.scenario.tables.lookup import Tables

_SAME = "same"  # in a cell: as in the base scenario


def one_for_each_row(base: Draft, file: Given, presets: overrides.Presets) -> list[Draft]:
    written = dict(file) if isinstance(file, Mapping) else {"file": file}
    written["file"] = fspath(written.get("file", ""))
    with Draft({}).checking(pointers=False) as findings:
        found = contents(written, Path(), "", findings)
        table = found and Tables({"overrides": found}, findings).whole("overrides", "")
        if not table:
            raise findings.error()
        base = base.with_sheet_names()
        paths = _paths(table, base, presets, findings)
        columns = {path: _values(table, path, at, findings) for at, path in enumerate(paths)}
    headings = dict(zip(paths, table.columns, strict=True))

    def draft_of(row: int) -> Draft:
        place = f"{table.place(row)} of {table.title}"
        own = {path: values[row] for path, values in columns.items() if row in values}
        return overrides.overridden(
            replace(base, row=place),
            {"name": "Total" if _is_total(columns, row) else table.place(row).lower()} | own,
            presets,
            lambda path: f"{place}, column {shown(headings.get(path, path))}",
        )

    return [draft_of(row) for row in range(len(table.rows))]


def _is_total(columns: Mapping[str, Mapping[int, Any]], row: int) -> bool:
    """Whether a row alone has no name, and holds the sums of those above it."""
    names = columns.get("name", {})
    if row < 2 or len(names) != row or max(names) != row - 1:
        return False
    numbers = [[values.get(at, "") for at in range(row + 1)] for values in columns.values()]
    sums = [c for c in numbers if all(map(is_number, c)) and any(c)]
    return bool(sums) and all(math.isclose(sum(c[:-1]), c[-1]) for c in sums)


def _paths(
    table: InputTable, base: Draft, presets: overrides.Presets, findings: Findings
) -> list[str]:
    """The path that each heading means, whatever its letter case and spaces."""
    trees = [base.document, overrides.preset_of(base.document, presets)]
    known = {path for tree in trees for path, _ in overrides.entries(tree)}
    known.update(base.sheet_names or ())
    names = Names(known | {path.removeprefix("parameters.") for path in known})
    listings = [tree["strategies"] for tree in trees if isinstance(tree.get("strategies"), list)]
    strategies = Names(str(s.get("name")) for ss in listings for s in ss if isinstance(s, dict))
    paths = []
    for heading in table.columns:
        strategy, colon, rest = (part.strip() for part in heading.rpartition(":"))
        path = names.find(rest) or "_".join(rest.lower().split())
        paths.append(f"{strategies.find(strategy) or strategy}{colon}{path}")
    if "" in paths:
        findings.refuse("", f"A column of {table.title} has no heading. Give it a path.")
    if twice := {path for path in paths if paths.count(path) > 1}:
        findings.refuse("", f"More than one column of {table.title} sets {listed(sorted(twice))}.")
    return paths


def _values(table: InputTable, path: str, position: int, findings: Findings) -> dict[int, Any]:
    """By row, for the rows that change the path."""
    values: dict[int, Any] = {}
    for row, number in enumerate(table.numbers(position)):
        cell = table.rows[row][position]
        text = cell if isinstance(cell, str) else shown(cell)
        try:
            if path in overrides.TEXT_FIELDS:
                values |= {row: text} if text else {}
            elif text.casefold() != _SAME:
                values[row] = _value(path, text, number)
        except ValueError as error:
            found = f"holds {shown(text)}" if text else "is empty"
            table.refuse(row, f"column {shown(table.columns[position])} {found}. {error}", findings)
    return values


def _value(path: str, text: str, number: float | str | None) -> Any:
    if isinstance(number, str):
        raise ValueError(number)
    if number is not None:
        return number
    if not text or text.startswith("#"):
        raise ValueError(f"Give a value, or '{_SAME}' for that of the base scenario.")
    return overrides.read_value(path, text)
