"""Lays a scenario over a preset."""

import copy
from dataclasses import dataclass, field
from typing import Any

from model_core.faults import Fault, Findings, child, listed, shown, unknown
from model_core.scenario.definitions import BY, ancestors, by_key, is_group
from model_core.scenario.text.documents import Document
from model_core.scenario.unread import drop_unread, source_of

_MERGED_BY_KEY = ("parameters", "structure", "tables", "sources")
_INPUTS = ("parameters", "structure", "tables", "strategies", "correlations")
_Path = tuple[str, ...]


@dataclass
class Merged:
    document: Document
    # Where each thing that the user set stands in the merged document, and where they wrote it.
    written_at: dict[str, str] = field(default_factory=dict)
    added: set[str] = field(default_factory=set)  # parameters and groups that the preset lacks

    def adds(self, path: str) -> bool:
        return not self.added.isdisjoint([path, *ancestors(path)])

    def as_written(self, fault: Fault) -> Fault:
        """The same fault, pointing at the dotted key if the user wrote one."""
        for merged, written in self.written_at.items():
            if f"{fault.pointer}/".startswith(f"{merged}/"):
                return Fault(written + fault.pointer.removeprefix(merged), fault.detail)
        return fault


def merge(
    preset: Document, scenario: Document, findings: Findings, *, vouched: bool = False
) -> Merged:
    """The result names no preset: posting it again must not bring back what null removed.

    A scenario that is `vouched` for is a preset too, and has a source for all that it changes.
    """
    merger = _Merger(preset, findings, vouched)
    # Sources go last, so that the user's own replace the marks left by their changes.
    for key in sorted(scenario.keys() - {"preset"}, key=lambda key: (key == "sources", key)):
        if key == "meant" and isinstance(scenario[key], list):
            inherited = [tag for tag in preset.get(key, []) if tag not in scenario[key]]
            merger.merged.document[key] = [*scenario[key], *inherited]
        elif scenario[key] is not None or key in preset:
            merger.lay(merger.merged.document, (key,), scenario[key], child("", key))
    if merger.merged.document.get("model") != preset["model"]:
        findings.refuse(
            "/model", f"This preset runs the model {shown(preset['model'])}. Leave 'model' out."
        )
        raise findings.error()
    if merger.changed and (dropped := drop_unread(merger.merged.document)):
        findings.note(f"No formula is left that uses the preset's {listed(dropped)}.")
    if merger.changed and "description" in preset and "description" not in scenario:
        merger.merged.document["description"] = _adapted(preset, merger.changed)
    return merger.merged


def _adapted(preset: Document, changed: list[str]) -> str:
    """A description's first paragraph is of the preset's own case: its place, years and money.

    That may no longer be true, so only the rest is kept, which credits the model's authors.
    """
    name = f" {shown(preset['name'])}" if "name" in preset else ""
    credit = preset["description"].partition("\n")[2].strip()
    opening = f"Adapted from the preset{name}, with changes to {listed(sorted(changed))}."
    return f"{opening} {credit}".strip()


class _Merger:
    def __init__(self, preset: Document, findings: Findings, vouched: bool) -> None:
        self._vouched = vouched
        self.merged = Merged(copy.deepcopy(preset))
        self.changed: list[str] = []  # the inputs that are no longer the preset's
        self._findings = findings

    def lay(self, parent: dict[str, Any], path: _Path, value: Any, pointer: str) -> None:
        """Lay `value` over what `parent` holds under the last key of `path`."""
        key = path[-1]
        current = parent.get(key)
        if path[0] == "parameters" and key not in parent and "." in key:
            first, rest = key.split(".", 1)
            if isinstance(parent.get(first), dict):
                self._within(parent[first], (*path[:-1], first), rest, value, pointer)
                return
        if value is None and key not in parent:
            self._findings.refuse(pointer, f"Nothing to remove. {unknown('key', key, parent)}")
        elif self._merges(path, current, value):
            members = parent.setdefault(key, {})
            for name, member in value.items():
                self._within(members, path, name, member, child(pointer, name))
        else:
            self._replace(parent, path, value, pointer)

    @staticmethod
    def _merges(path: _Path, current: Any, value: Any) -> bool:
        if len(path) == 1:
            return path[0] in _MERGED_BY_KEY and isinstance(value, dict)
        if path[0] == "parameters":
            return is_group(value) and (is_group(current) or by_key(current) is not None)
        return path[0] == "structure" and isinstance(current, dict) and isinstance(value, dict)

    def _within(
        self, current: dict[str, Any], path: _Path, key: str, value: Any, pointer: str
    ) -> None:
        if path[0] != "parameters" or len(path) == 1 or is_group(current):
            self.lay(current, (*path, key), value, pointer)
        elif (by := by_key(current)) is None or _is_distribution(current[by]):
            self._findings.refuse(
                pointer,
                f"{shown(_dotted(path[1:]))} is a distribution, which is replaced whole. Give all "
                "of its fields, or a number.",
            )
        elif not isinstance(current[by], dict):
            self._findings.refuse(pointer, f"{shown(_dotted(path[1:]))} is given twice. Keep one.")
        elif by != "by_year":
            self.lay(current[by], (*path, by, key), value, pointer)
        elif key in current["by_year"]:
            self._replace(current["by_year"], (*path, "by_year", key), value, pointer)
        else:
            self._findings.refuse(
                pointer,
                f"{unknown('year', key, current['by_year'])} To change its years, give the whole "
                "series under 'by_year'.",
            )

    def _replace(self, parent: dict[str, Any], path: _Path, value: Any, pointer: str) -> None:
        place = child("", *path)
        if place in self.merged.written_at:
            self._findings.refuse(pointer, f"{shown(_dotted(path[1:]))} is given twice. Keep one.")
        self.merged.written_at[place] = pointer
        if path[0] == "parameters" and path[-1] not in parent:
            self.merged.added.add(_dotted(path[1:]))
        changed = parent.get(path[-1]) != value
        if value is None:
            del parent[path[-1]]
        else:
            parent[path[-1]] = copy.deepcopy(value)
        if changed and path[0] in _INPUTS:
            self.changed.append(_dotted(path).removeprefix("parameters."))
            self._disown(_dotted(path), value is None)
        elif path[0] in _INPUTS:
            self._confirm(_dotted(path))

    def _confirm(self, path: str) -> None:
        """To give the preset's own value is to confirm it, so it stands in for nothing."""
        sources = self.merged.document.get("sources", {})
        if "stand_in" in (nearest := source_of(sources, path)):
            sources[path] = {key: value for key, value in nearest.items() if key != "stand_in"}

    def _disown(self, path: str, removed: bool) -> None:
        """A preset's source does not vouch for what the user has put in its place."""
        sources = self.merged.document.setdefault("sources", {})
        for key in [key for key in sources if f"{key}.".startswith(f"{path}.")]:
            del sources[key]
        if not (removed or self._vouched):
            sources[path] = {"basis": "assumed", "note": "Set by the scenario, over its preset."}


def _is_distribution(value: Any) -> bool:
    return isinstance(value, dict) and "distribution" in value


def _dotted(path: _Path) -> str:
    """A path as the user gives it, without the keys of series and splits."""
    return ".".join([*(step for step in path[:-1] if not step.startswith(BY)), path[-1]])
