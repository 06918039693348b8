"""Every input of a scenario, with where it comes from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from model_core.reporting.formatting import counted, exact
from model_core.scenario.definitions import BY, ancestors, by_key, is_group

_HOW_READ = ("origin", "range", "across", "where", "key", "beyond", "scale", "decimal")
_MOST_TABLE_ROWS = 60
_MOST_CHARACTERS = 8_000  # of one value


@dataclass(frozen=True)
class Input:
    path: str  # from the top of the scenario
    value: str
    basis: str
    note: str


def inputs_of(scenario: Mapping[str, Any]) -> Iterator[Input]:
    """Each takes the source that is nearest above it. One with none is assumed."""
    sources = scenario.get("sources", {})
    divided = {above for path in sources for above in ancestors(path)}

    def given(path: str, text: str) -> Input:
        nearest = (sources[p] for p in (path, *ancestors(path)[::-1]) if p in sources)
        source = next(nearest, {"basis": "assumed"})
        return Input(path, abridged(text), source["basis"], abridged(source.get("note", "")))

    def within(path: str, value: Any) -> Iterator[Input]:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            # One with no name has the number by which a fault and an override know it.
            for place, item in enumerate(value):
                rest = {key: part for key, part in item.items() if key != "name"}
                yield given(f"{path}.{item.get('name', place)}", _in_lines(rest))
        elif is_group(value) or (path in divided and isinstance(value, dict)):
            for key, member in value.items():
                members = member if key == by_key(value) and is_group(member) else {key: member}
                for name, part in members.items():
                    yield from within(f"{path}.{name}", part)
        else:
            yield given(path, _in_lines(value) if by_key(value) else written(value))

    for part in ("strategies", "parameters", "correlations", "posterior"):
        if scenario.get(part):
            yield from within(part, scenario[part])
    for name, table in scenario.get("tables", {}).items():
        yield given(f"tables.{name}", _table(table))
    yield from within("structure", scenario["structure"])


def written(value: Any) -> str:
    """Any part of a scenario, on one line."""
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return exact(value).replace(",", "")
        case list():
            return ", ".join(map(_nested, value)) or "none"
        case {"distribution": str(name), **fields}:
            return f"{name}({written(fields)})"
        case dict():
            return "; ".join(f"{_key(key)}: {_nested(part)}" for key, part in value.items())
    return " ".join(str(value).split())


def _in_lines(value: Mapping[str, Any]) -> str:
    """As `written`, but with a line for each member of a series, a split or a set of overrides."""
    flat = {key: part for key, part in value.items() if not is_group(part)}
    lines = [written(flat)] if flat else []
    for key, members in value.items():
        if key not in flat and members:
            lines.append(f"{_key(key)}:")
            lines += [f"    {written({name: part})}" for name, part in members.items()]
    return "\n".join(lines) or "no changes"


def abridged(text: str) -> str:
    over = len(text) - _MOST_CHARACTERS
    return f"{text[:-over]}… ({over:,} more characters are in the scenario)" if over > 0 else text


def _key(key: str) -> str:
    return key.replace("_", " ") if key.startswith(BY) else key


def _nested(value: Any) -> str:
    is_plain = not isinstance(value, dict | list) or "distribution" in value
    return written(value) if is_plain else f"[{written(value)}]"


def _table(table: Mapping[str, Any]) -> str:
    """How it is read, and then its first rows."""
    fields = {name: table[name] for name in _HOW_READ if table.get(name)}
    if "csv" in table:
        lines = table["csv"].strip().splitlines()
    elif "cells" in table:
        filled = ([cell for cell in row if cell not in ("", None)] for row in table["cells"])
        lines = [written(row) for row in filled if row]
    else:
        lines = [written(row) for row in (table["columns"], *table["rows"][:_MOST_TABLE_ROWS])]
    rest = (len(table["rows"]) if "rows" in table else len(lines) - 1) - _MOST_TABLE_ROWS
    more = [f"… and {counted(rest, 'more row')}, in the scenario"] if rest > 0 else []
    return "\n".join(
        [*([written(fields)] if fields else []), *lines[: _MOST_TABLE_ROWS + 1], *more]
    )
