"""JSON and YAML text, or a program's own objects, as plain data."""

import json
import math
import numbers
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from model_core import limits
from model_core.faults import Fault, Findings, ScenarioError, child, shown

Document = dict[str, Any]
Syntax = Literal["json", "yaml"]

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_YAML_TAG = "tag:yaml.org,2002:"


@dataclass(frozen=True)
class _Pairs:
    """An object as it was written, in which a key may stand twice."""

    items: list[tuple[str, Any]]


def parse(text: str | bytes, syntax: Syntax | None, findings: Findings) -> Document:
    """Read a scenario. With no syntax given, text that is not JSON is read as YAML."""
    text = _decode(text).removeprefix("\ufeff")
    try:
        if syntax != "yaml":
            try:
                loaded = json.loads(text, object_pairs_hook=_Pairs, parse_int=_integer)
                return normalise(loaded, findings)
            except json.JSONDecodeError as error:
                if syntax == "json":
                    raise _malformed("JSON", error.lineno, error.colno, error.msg) from None
        return normalise(_load_yaml(text), findings)
    except RecursionError:
        raise _too_deep("") from None


def normalise(data: object, findings: Findings) -> Document:
    """A copy made only of JSON's types, with every key as text."""
    document = _plain(data, (), findings)
    if not isinstance(document, dict):
        raise _refusal(
            "",
            f"A scenario is an object with fields such as 'preset' or 'model', "
            f"but this is {shown(document)}.",
        )
    return document


def _plain(value: object, path: tuple[str | int, ...], findings: Findings) -> Any:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        if _UNSTORABLE.search(value):
            raise _refusal(
                child("", *path), "This text has a NUL or half a surrogate pair. Remove it."
            )
        return str(value)
    if isinstance(value, int | np.integer):
        return int(value) if abs(int(value)) <= sys.float_info.max else math.inf
    if isinstance(value, float | numbers.Real):
        return float(value)
    if len(path) > limits.DEPTH:
        raise _too_deep(child("", *path))
    if isinstance(value, np.ndarray | np.bool_):
        return _plain(value.tolist(), path, findings)
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*path, index), findings) for index, item in enumerate(value)]
    if not isinstance(value, _Pairs | Mapping):
        raise _refusal(
            child("", *path),
            f"A {type(value).__name__} cannot go in a scenario. Use numbers, text, lists and "
            "dictionaries.",
        )
    plain = {}
    for written, item in value.items if isinstance(value, _Pairs) else value.items():
        key = _plain(str(written), path, findings)
        if key in plain:
            findings.refuse(
                child("", *path, key), f"The key {shown(key)} is given twice. Keep one of them."
            )
        plain[key] = _plain(item, (*path, key), findings)
    return plain


def _decode(text: str | bytes) -> str:
    try:
        return text if isinstance(text, str) else text.decode()
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise _refusal("", f"The text is not UTF-8 at line {line}. Save it as UTF-8.") from None


def _integer(digits: str) -> int | float:
    # Python refuses to read very long integers. As floats they are refused with a pointer.
    return int(digits) if len(digits) < 400 else float(digits)


def _load_yaml(text: str) -> object:
    yaml = YAML(typ="safe", pure=True)
    try:
        root = yaml.compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        problem = error.problem
        if error.context and error.context_mark:
            problem = f"{problem} ({error.context} at line {error.context_mark.line + 1})"
        raise _malformed("YAML", mark.line + 1, mark.column + 1, problem) from None
    except ReaderError as error:
        lines = text[: error.position].split("\n")
        raise _malformed("YAML", len(lines), len(lines[-1]) + 1, error.reason) from None
    except (AssertionError, ValueError, OverflowError) as error:
        # The parser reports a bad %YAML directive or escape in these ways.
        mark = yaml.reader.get_mark()
        raise _malformed("YAML", mark.line + 1, mark.column + 1, str(error)) from None
    return None if root is None else _YamlBuilder(yaml).build(root)[0]


class _YamlBuilder:
    """Builds data from YAML nodes, counting what the aliases would expand to."""

    def __init__(self, yaml: YAML) -> None:
        self._constructor = yaml.constructor
        self._built: dict[int, tuple[Any, int]] = {}

    def build(self, node: Any) -> tuple[Any, int]:
        """A node's value, and the number of values within it."""
        if id(node) not in self._built:
            value, size = self._build(node)
            if size > limits.VALUES:
                raise _refusal(
                    "",
                    f"With its aliases expanded, the YAML has more than {limits.VALUES:,} values. "
                    "Use fewer aliases.",
                )
            self._built[id(node)] = value, size
        return self._built[id(node)]

    def _build(self, node: Any) -> tuple[Any, int]:
        kind = str(node.tag).removeprefix(_YAML_TAG)
        if isinstance(node, SequenceNode) and kind == "seq":
            built = [self.build(item) for item in node.value]
            return [value for value, _ in built], 1 + sum(size for _, size in built)
        if isinstance(node, MappingNode) and kind == "map":
            return self._mapping(node)
        if isinstance(node, ScalarNode) and kind in ("str", "timestamp", "value", "merge"):
            return node.value, 1
        if isinstance(node, ScalarNode) and kind in ("int", "float", "bool", "null"):
            try:
                return self._constructor.construct_object(node), 1
            except (ValueError, LookupError):
                raise _malformed_at(node, f"{shown(node.value)} is not a valid {kind}") from None
        raise _malformed_at(node, f"the tag {shown(kind)} is not allowed here")

    def _mapping(self, node: Any) -> tuple[_Pairs, int]:
        own: list[tuple[str, Any]] = []
        merged: dict[str, Any] = {}
        total = 1
        for key, item in node.value:
            if not isinstance(key, ScalarNode):
                raise _malformed_at(key, "a key must be plain text")
            value, size = self.build(item)
            total += size
            if key.tag != _YAML_TAG + "merge":
                own.append((key.value, value))
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, _Pairs):
                    raise _malformed_at(item, "'<<' merges only objects")
                merged = dict(source.items) | merged
        written = {key for key, _ in own}
        return _Pairs([pair for pair in merged.items() if pair[0] not in written] + own), total


def _refusal(pointer: str, detail: str) -> ScenarioError:
    return ScenarioError([Fault(pointer, detail)])


def _too_deep(pointer: str) -> ScenarioError:
    return _refusal(pointer, f"This is nested more than {limits.DEPTH} levels deep. Flatten it.")


def _malformed(syntax: str, line: int, column: int, problem: str) -> ScenarioError:
    return _refusal("", f"Malformed {syntax} at line {line}, column {column}: {problem}.")


def _malformed_at(node: Any, problem: str) -> ScenarioError:
    return _malformed("YAML", node.start_mark.line + 1, node.start_mark.column + 1, problem)
