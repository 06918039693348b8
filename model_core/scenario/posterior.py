"""`posterior: TABLE`, which draws each parameter that the table has a column for from that column.

Like a preset, it is applied once: the scenario as run has the `samples` written out.
"""

import copy
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from model_core.faults import Findings, child, listed, shown, unknown
from model_core.scenario.definitions import by_key, is_group
from model_core.scenario.merging import Merged
from model_core.scenario.tables.input_table import Names
from model_core.scenario.tables.lookup import read_table

_POINTER = "/posterior"


class _Place(NamedTuple):
    """Where a parameter is written."""

    parent: dict[str, Any]
    key: str
    pointer: str


def apply_posterior(merged: Merged, findings: Findings, *, over_preset: bool) -> None:
    """Changes `merged`. A part that has the wrong shape is left for the schema to refuse."""
    document = merged.document
    name, tables = document.pop("posterior", None), document.get("tables", {})
    if name is None or not isinstance(tables, dict):
        return
    if not isinstance(name, str):
        findings.refuse(_POINTER, f"Give the name of one of the tables, not {shown(name)}.")
    elif name not in tables:
        findings.refuse(_POINTER, unknown("table", name, tables))
    elif table := read_table(name, tables[name], child("/tables", name), findings):
        if "" in table.columns:
            detail = "Name it 'draw' if it numbers the rows, or else by its parameter's path."
            findings.refuse(_POINTER, f"A column of {table.title} has no name. {detail}")
        columns = list(filter(None, table.columns))
        _Posterior(merged, name, columns, findings, over_preset).apply()


class _Posterior:
    def __init__(
        self, merged: Merged, table: str, columns: list[str], findings: Findings, over_preset: bool
    ) -> None:
        self._merged, self._table = merged, table
        self._findings, self._over_preset = findings, over_preset
        self._document = document = merged.document
        for key in document.keys() & {"parameters", "strategies", "sources"}:
            document[key] = copy.deepcopy(document[key])  # they may be the caller's own
        # Each set of parameters, by what begins its paths.
        self._groups = {"": _Place(document, "parameters", "/parameters")}
        strategies = document.get("strategies")
        for index, strategy in enumerate(strategies if isinstance(strategies, list) else ()):
            if isinstance(strategy, dict):
                pointer = child("/strategies", index, "parameters")
                self._groups[f"{strategy.get('name')}:"] = _Place(strategy, "parameters", pointer)
        self._places = {
            path: place
            for prefix, (parent, key, pointer) in self._groups.items()
            for path, place in _places(parent.get(key), prefix, pointer)
        }
        self._columns = _by_path(columns, _known_paths(self._places))

    def apply(self) -> None:
        missing = dict(self._columns)
        for path, place in self._places.items():
            for drawn in self._replace(path, place):
                del missing[drawn]
        for path in missing:
            self._add(path)
        # The rows hold the correlations between fitted parameters.
        if isinstance(correlations := self._document.get("correlations"), list):
            self._document["correlations"] = [c for c in correlations if not self._joins_fitted(c)]

    def _replace(self, path: str, place: _Place) -> list[str]:
        """Gives the paths that this place accounts for."""
        written = place.parent[place.key]
        if names := _components(written):
            components = {name: f"{path}.{name}" for name in names}
            drawn = [component for component in components.values() if component in self._columns]
            if len(drawn) == len(components):
                self._set(path, place, {n: self._samples(c) for n, c in components.items()})
            elif drawn:
                self._findings.refuse(
                    _POINTER,
                    f"The table {shown(self._table)} has only some components of {shown(path)}. "
                    f"Add {listed(c for c in components.values() if c not in drawn)}.",
                )
            return drawn
        if path not in self._columns:
            return []
        is_prior = isinstance(written, dict) and "distribution" in written
        if not is_prior and self._is_users(place.pointer):
            self._findings.refuse(
                place.pointer,
                f"{shown(path)} is given here, and is also a column of {shown(self._table)}, which "
                "would replace it. Leave it out or give its prior, or remove that column.",
            )
        self._set(path, place, self._samples(path))
        return [path]

    def _add(self, path: str) -> None:
        """A parameter that is not written, as an input with a default need not be."""
        strategy, colon, own = path.rpartition(":")
        if strategy + colon not in self._groups:
            known = [prefix[:-1] for prefix in self._groups if prefix]
            detail = f"In the column {shown(path)}: {unknown('strategy', strategy, known)}"
            self._findings.refuse(_POINTER, detail)
            return
        parent, key, pointer = self._groups[strategy + colon]
        if isinstance(group := parent.setdefault(key, {}), dict):
            self._set(path, _Place(group, own, child(pointer, own)), self._samples(path))
            self._merged.written_at[child(pointer, own)] = _POINTER
            self._merged.added.add(path)

    def _set(self, path: str, place: _Place, value: dict[str, Any]) -> None:
        place.parent[place.key] = value
        sources, own = self._document.setdefault("sources", {}), f"parameters.{path}"
        if isinstance(sources, dict) and ":" not in path:
            for key in [key for key in sources if key.startswith(f"{own}.")]:
                del sources[key]
            sources[own] = {"basis": "fitted", "note": f"From the table {shown(self._table)}."}

    def _samples(self, path: str) -> dict[str, Any]:
        return {"distribution": "samples", "table": self._table, "column": self._columns[path]}

    def _is_users(self, pointer: str) -> bool:
        written = self._merged.written_at
        return not self._over_preset or any(f"{pointer}/".startswith(f"{at}/") for at in written)

    def _joins_fitted(self, correlation: Any) -> bool:
        ends = [correlation.get(end) for end in "ab"] if isinstance(correlation, dict) else [None]
        return all(isinstance(end, str) and end in self._columns for end in ends)


def _places(members: Any, prefix: str, pointer: str) -> Iterator[tuple[str, _Place]]:
    """Each parameter by its path: a series or a split, and then its members."""
    for key, value in members.items() if isinstance(members, dict) else ():
        path, at, by = prefix + key, child(pointer, key), by_key(value)
        if is_group(value):
            yield from _places(value, f"{path}.", at)
        elif by and _components(value[by]):
            yield path, _Place(value, by, child(at, by))
        else:
            yield path, _Place(members, key, at)
            yield from _places(value[by], f"{path}.", child(at, by)) if by else ()


def _known_paths(places: dict[str, _Place]) -> Iterator[str]:
    for path, place in places.items():
        yield path
        yield from (f"{path}.{name}" for name in _components(place.parent[place.key]))


def _by_path(columns: list[str], paths: Iterable[str]) -> dict[str, str]:
    """Each column, by the path that it spells. A second for the same path keeps its own name."""
    names, found = Names([*paths, "draw"]), dict[str, str]()
    for column in columns:
        path = names.find(column)
        found[path if path and path not in found and path not in columns else column] = column
    found.pop("draw", None)
    return found


def _components(written: Any) -> list[str]:
    """The names of a vector distribution."""
    names = written.get("names") if isinstance(written, dict) and "distribution" in written else []
    return list(map(str, names)) if isinstance(names, list) else []
