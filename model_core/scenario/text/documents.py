"""JSON and YAML text, or a program's own objects, as plain data."""

import json
import math
import numbers
import re
import sys
from collections.abc import Mapping
from itertools import chain
from typing import Any, Literal

import numpy as np

from model_core import limits
from model_core.faults import Fault, Findings, ScenarioError, child, shown
from model_core.scenario.text.decoding import EncodingError, decode
from model_core.scenario.text.yaml_text import Pairs, YamlError, load_yaml

Document = dict[str, Any]
Syntax = Literal["json", "yaml"]

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def parse(text: str | bytes, syntax: Syntax | None, findings: Findings) -> Document:
    """Read a scenario. With no syntax given, text that is not JSON is read as YAML."""
    text = _decode(text).removeprefix("\ufeff")
    if syntax != "yaml":
        try:
            return normalise(_load_json(text), findings)
        except json.JSONDecodeError as error:
            if syntax == "json":
                place = f"line {error.lineno}, column {error.colno}"
                raise _refusal("", f"Malformed JSON at {place}: {error.msg}.") from None
    try:
        return normalise(load_yaml(text), findings)
    except YamlError as error:
        raise _refusal("", f"Malformed YAML {error}.") from None


def normalise(data: object, findings: Findings) -> Document:
    """A copy made only of JSON's types, with every key as text."""
    document = _Copier(findings).plain(data, ())
    if not isinstance(document, dict):
        raise _refusal(
            "",
            f"A scenario is an object with fields such as 'preset' or 'model', "
            f"but this is {shown(document)}.",
        )
    return document


class _Copier:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._limits = limits.current()
        self._values = 0

    def plain(self, value: object, path: tuple[str | int, ...]) -> Any:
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
        if len(path) > self._limits.max_nesting:
            raise _too_deep(child("", *path))
        if isinstance(value, np.ndarray | np.bool_):
            return self.plain(value.tolist(), path)
        if isinstance(value, list | tuple | range):
            self._count(len(value))
            if isinstance(value, list) and _are_rows_of_numbers(value):
                self._count(sum(map(len, value)))
                return list(map(list, value))
            return [self.plain(item, (*path, index)) for index, item in enumerate(value)]
        if isinstance(value, Pairs | Mapping):
            return self._object(value.items if isinstance(value, Pairs) else [*value.items()], path)
        raise _refusal(
            child("", *path),
            f"A {type(value).__name__} cannot go in a scenario. Use numbers, text, lists and "
            "dictionaries.",
        )

    def _object(self, pairs: list[tuple[Any, Any]], path: tuple[str | int, ...]) -> Document:
        self._count(len(pairs))
        plain = {}
        for written, item in pairs:
            key = self.plain(str(written), path)
            if key in plain:
                self._findings.refuse(
                    child("", *path, key), f"The key {shown(key)} is given twice. Keep one of them."
                )
            plain[key] = self.plain(item, (*path, key))
        return plain

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > self._limits.max_values:
            raise _refusal(
                "", f"This has more than {self._limits.max_values:,} values. Send fewer."
            )


def _are_rows_of_numbers(rows: list[Any]) -> bool:
    """Most of a large document is such a table, which can be checked with no loop in Python."""
    if set(map(type, rows)) != {list} or not set(map(type, chain(*rows))) <= {int, float}:
        return False
    try:
        return math.isfinite(sum(map(float, chain(*rows))))
    except OverflowError:
        return False


def _decode(text: str | bytes) -> str:
    try:
        return text if isinstance(text, str) else decode(text)
    except EncodingError as error:
        raise _refusal("", str(error)) from None


def _load_json(text: str) -> object:
    try:
        try:
            return json.loads(text, object_pairs_hook=Pairs)
        except json.JSONDecodeError:
            raise
        except ValueError:
            # Python refuses to read very long integers. As floats they are refused with a pointer.
            return json.loads(text, object_pairs_hook=Pairs, parse_int=float)
    except RecursionError:
        raise _too_deep("") from None


def _refusal(pointer: str, detail: str) -> ScenarioError:
    return ScenarioError([Fault(pointer, detail)])


def _too_deep(pointer: str) -> ScenarioError:
    most = limits.current().max_nesting
    return _refusal(pointer, f"This is nested more than {most} levels deep. Flatten it.")
