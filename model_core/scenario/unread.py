"""Drops the parameters of a preset that a scenario has left with no formula to read them."""

import re
from collections.abc import Iterator
from typing import Any

from model_core.scenario.definitions import ancestors, entries_of
from model_core.scenario.text.documents import Document

_NAME = re.compile(r"[A-Za-z_][\w.]*")


def drop_unread(document: Document) -> list[str]:
    """Removes those whose sources say that only formulas read them, and gives their paths."""
    dropped: list[str] = []
    sources, parameters = document.get("sources"), document.get("parameters")
    while isinstance(sources, dict) and isinstance(parameters, dict):
        texts = _texts([parameters, document.get("strategies")])
        names = {name for text in texts for name in _NAME.findall(text)}
        named = names.union(*map(ancestors, names))
        unread = [
            (path, group, key)
            for path, group, key in entries_of(parameters)
            if path not in named and source_of(sources, f"parameters.{path}").get("formulas_only")
        ]
        if not unread:
            break
        for path, group, key in unread:
            del group[key]
            dropped.append(path)
    if dropped:
        _tidy(document, dropped)
    return dropped


def _tidy(document: Document, dropped: list[str]) -> None:
    """Removes the groups that are left empty, and the sources of what has gone."""
    parameters, sources = document["parameters"], document["sources"]
    left = {entry.path for entry in entries_of(parameters)}
    gone = {p for path in dropped for p in (path, *ancestors(path))}.difference(
        *map(ancestors, left)
    )
    for path in gone:
        parameters.pop(path, None)
        for key in [key for key in sources if f"{key}.".startswith(f"parameters.{path}.")]:
            del sources[key]


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _texts(member)


def source_of(sources: dict[str, Any], path: str) -> dict[str, Any]:
    """The source that applies to a path."""
    found = next((sources[p] for p in (path, *ancestors(path)[::-1]) if p in sources), None)
    return found if isinstance(found, dict) else {}
