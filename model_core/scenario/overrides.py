"""Changes to a scenario, each given by a dotted path."""

import copy
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

from model_core.faults import Fault, Findings, ScenarioError, child, shown, unknown
from model_core.scenario.definitions import BY, ancestors, by_key
from model_core.scenario.drafts import Draft
from model_core.scenario.schema import Envelope
from model_core.scenario.tables.objects import plain_at
from model_core.scenario.text.documents import Document, normalise
from model_core.scenario.text.yaml_text import YamlError, load_yaml

Keys = tuple[str | int, ...]
Presets = Callable[[str], Document]

TEXT_FIELDS = ("name", "description")
_YAML_VALUE = re.compile(r"""[{\["'].*|[\w.+-]+""", re.DOTALL)
_INPUTS = ("parameters", "structure", "tables", "strategies", "correlations")
_LATER_FIELDS = ("strict", "meant", "parameters_from")
_SEED = "analysis.seed"
_REPLACED_WHOLE = ("analysis", "strategies", "correlations")


def read_value(path: str, text: str) -> Any:
    """A number, a word, a list or an object as YAML has it. A formula stays text."""
    if path in TEXT_FIELDS or not _YAML_VALUE.fullmatch(text):
        return text
    try:
        return normalise({path: load_yaml(text)}, Findings())[path]
    except (YamlError, ScenarioError) as error:
        raise ValueError(f"Malformed value {error}.") from None


def overridden(
    draft: Draft,
    changes: Mapping[str, Any],
    presets: Presets,
    place: Callable[[str], str] = "Override {}".format,
) -> Draft:
    """The draft with each change made. `place` says where the change to a path was asked for."""
    if not changes:
        return draft
    document, places = copy.deepcopy(draft.document), dict(draft.overridden)
    for path, value in sorted(changes.items(), key=lambda change: _turn(change[0])):
        if _turn(path) and draft.sheet_names is None:
            draft = replace(draft, document=document, overridden=places).with_sheet_names()
        try:
            if path == _SEED and not _draws_at_random(document, presets):
                continue  # so that one seed serves a batch of any analyses
            plain = normalise({"": plain_at(path, value)}, Findings())[""]
            keys = _apply(document, path, plain, presets, draft.sheet_names or frozenset())
        except ValueError as error:
            fault = error.faults[0] if isinstance(error, ScenarioError) else Fault("", str(error))
            if fault.pointer == "/preset":  # which is no fault of the override's
                raise ScenarioError(draft.placed([fault])) from None
            raise ScenarioError([Fault("", fault.detail, place(path))]) from None
        places[child("", *keys)] = place(path)
    return replace(draft, document=document, overridden=places)


def _turn(path: str) -> int:
    """Tables go first, since they may hold parameters. The seed needs to know the analysis."""
    return 0 if path.partition(".")[0] in ("tables", "parameters_from") else 1 + (path == _SEED)


def preset_of(document: Document, presets: Presets) -> Document:
    return presets(name) if isinstance(name := document.get("preset"), str) else {}


def entries(tree: Any, prefix: str = "", keys: Keys = ()) -> Iterator[tuple[str, Keys]]:
    """The dotted path of everything in a tree, with the keys that lead to it."""
    if isinstance(tree, dict):
        members: Any = tree.items()
    else:
        members = enumerate(tree) if isinstance(tree, list) and keys[:1] != ("tables",) else ()
    for key, value in members:
        if str(key).startswith(BY):
            yield from entries(value, prefix, (*keys, key))
        else:
            yield f"{prefix}{key}", (*keys, key)
            yield from entries(value, f"{prefix}{key}.", (*keys, key))


def _draws_at_random(document: Document, presets: Presets) -> bool:
    analysis = document.get("analysis") or preset_of(document, presets).get("analysis")
    return isinstance(analysis, dict) and analysis.get("type") in ("psa", "calibration")


def _apply(
    document: Document, path: str, value: Any, presets: Presets, in_sheets: frozenset[str]
) -> Keys:
    if not _is_a_field(path, value, document, in_sheets):
        path = f"strategies.{path}" if ":" in path else f"parameters.{path}"
    field = path.partition(".")[0]
    if field in _REPLACED_WHOLE and document.get(field) is None:
        inherited = preset_of(document, presets).get(field)
        if inherited is not None:
            document[field] = copy.deepcopy(inherited)
    if field == "strategies" and ":" in path:
        strategy, _, parameter = path.removeprefix("strategies.").rpartition(":")
        path = f"strategies.{_position_of(strategy, document)}.parameters.{parameter}"

    known = dict(entries(document))
    path = _by_position(path, document, known)
    # Other models refuse a parameter that they do not read, as a preset does. This one would warn.
    is_open = document.get("model") == "markov" and not document.get("preset")
    name = path.removeprefix("parameters.")
    if is_open and field == "parameters" and path not in known and name not in in_sheets:
        names = [*in_sheets, *(name for name, _ in entries(document.get("parameters")))]
        raise ValueError(unknown("parameter", name, names))
    keys = known.get(path) or _new_keys(document, path, known)
    parent = _container(document, keys[:-1])
    parent[keys[-1]] = value
    if value is None and not document.get("preset") and name not in in_sheets:
        del parent[keys[-1]]

    if path == "analysis.draws" and parent.get("type", "projection") == "projection":
        parent["type"] = "psa"
    if field in _INPUTS and isinstance(document.get("sources"), dict):
        _disown(document["sources"], keys, removed=value is None)
    return keys


def _is_a_field(path: str, value: Any, document: Document, in_sheets: frozenset[str]) -> bool:
    """A parameter keeps its name, though a field of the scenario has come to have it too."""
    first, parameters = path.partition(".")[0], document.get("parameters")
    is_a_parameter = first in in_sheets or (isinstance(parameters, dict) and first in parameters)
    is_taken = first in _LATER_FIELDS and is_a_parameter and not isinstance(value, bool)
    return first in Envelope.model_fields and not is_taken


def _by_position(path: str, document: Document, known: Mapping[str, Keys]) -> str:
    """`structure.states.well.initial`, as a report names it, is `structure.states.0.initial`."""
    above = next((a for a in reversed(ancestors(path)) if a in known), None)
    if path in known or above is None:
        return path
    items: Any = document
    for key in known[above]:
        items = items[key]
    for index, item in enumerate(items if isinstance(items, list) else ()):
        named = f"{above}.{item.get('name')}" if isinstance(item, dict) and "name" in item else None
        if named and f"{path}.".startswith(f"{named}."):
            return f"{above}.{index}{path.removeprefix(named)}"
    return path


def _disown(sources: dict[str, Any], keys: Keys, *, removed: bool) -> None:
    """The scenario's sources do not vouch for an override. A list or a table has one source."""
    named = takewhile(lambda key: isinstance(key, str), keys[:2] if keys[0] == "tables" else keys)
    path = ".".join(step for step in map(str, named) if not step.startswith(BY))
    for key in [key for key in sources if f"{key}.".startswith(f"{path}.")]:
        del sources[key]
    if not removed:
        sources[path] = {"basis": "assumed", "note": "Set by an override."}


def _position_of(strategy: str, document: Document) -> int:
    given = document.get("strategies")
    listing = given if isinstance(given, list) else []
    names = [str(entry.get("name")) if isinstance(entry, dict) else "" for entry in listing]
    if strategy not in names:
        raise ValueError(unknown("strategy", strategy, names))
    return names.index(strategy)


def _new_keys(document: Document, path: str, known: Mapping[str, Keys]) -> Keys:
    """Below the nearest thing that the scenario has. A parameter may be under a dotted key."""
    above = next((a for a in reversed(ancestors(path)) if a in known), "")
    keys, steps = known.get(above, ()), path.removeprefix(above).removeprefix(".").split(".")
    parent = _container(document, keys)
    if not isinstance(parent, dict):
        raise ValueError(f"{shown(above)} has no {shown(steps[0])} within it. Set it whole.")
    if by := by_key(parent):
        keys = (*keys, by)
    if "parameters" in keys:
        return (*keys, ".".join(steps))
    if steps[0] == "parameters" and steps[1:]:
        return (*keys, "parameters", ".".join(steps[1:]))
    return (*keys, *steps)


def _container(document: Document, keys: Keys) -> Any:
    """What the keys lead to, made where it is missing."""
    found: Any = document
    for key in keys:
        if isinstance(found, dict) and found.get(key) is None:
            found[key] = {}
        found = found[key]
    return found
