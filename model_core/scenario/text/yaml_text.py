"""YAML 1.2 as plain data.

libyaml finds the structure, as events, which needs no recursion and can stop at a limit. Scalars
are typed here by 1.2's core schema, since PyYAML follows 1.1, where `1e-3` is text and `no` false.
"""

import re
from collections import deque
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import yaml

from model_core import limits
from model_core.faults import NO_BREAK_SPACES, shown

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TAG = "tag:yaml.org,2002:"
_WORDS = {
    spelling: value
    for word, value in (("null", None), ("true", True), ("false", False))
    for spelling in (word, word.title(), word.upper())
} | {"": None, "~": None}
_NUMBER = re.compile(
    r"""(?P<whole>[-+]?[0-9][0-9_]{0,400})
      | (?P<decimal>[-+]?(?:\.[0-9]+|[0-9][0-9_]*(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?)
      | (?P<based>0o[0-7]+|0x[0-9a-fA-F]+)
      | (?P<special>[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))""",
    re.VERBOSE,
)
# Where only a plain space will do: before a key, and after a key's colon or an item's dash.
_LAYOUT = r"(?:^[ -]*|:[ ]*)"
_MISLAID = {
    "a tab": re.compile(r"^[ -]*\t(?![ \t]*(?:#|$))", re.MULTILINE),
    "a no-break space": re.compile(rf"{_LAYOUT}[{NO_BREAK_SPACES}]", re.MULTILINE),
}
_LONGEST_SHOWN = 200  # characters of a formula
_TYPES = {"int": (int,), "float": (int, float), "bool": (bool,), "null": (type(None),)}


@dataclass(frozen=True)
class Pairs:
    """An object as it was written, in which a key may stand twice."""

    items: list[tuple[str, Any]]


class YamlError(ValueError):
    def __init__(self, line: int, column: int, problem: str) -> None:
        """Lines and columns are given from 0."""
        super().__init__(f"at line {line + 1}, column {column + 1}: {problem}")


@dataclass(slots=True)
class _Open:
    """A list or an object whose end has not come yet. An object's keys and values alternate."""

    start: Any
    values_before: int
    is_object: bool
    items: list[Any] = field(default_factory=list)


def load_yaml(text: str) -> object:
    try:
        return _build(text)
    except yaml.MarkedYAMLError as error:
        _refuse_mislaid_space(text, error.problem_mark)
        problem = str(error.problem)
        if error.context and error.context_mark:
            problem += f" ({error.context} at line {error.context_mark.line + 1})"
        raise _at(error.problem_mark, problem) from None
    except yaml.reader.ReaderError as error:
        lines = text[: max(text.find(chr(error.character)), 0)].split("\n")
        raise YamlError(len(lines) - 1, len(lines[-1]), error.reason) from None


def _refuse_mislaid_space(text: str, stopped_at: Any) -> None:
    """If one lies in the lines where reading stopped, it is the cause, and cannot be seen."""
    lines = text.split("\n")
    for number in range(min(stopped_at.line, len(lines) - 1), max(stopped_at.line - 3, -1), -1):
        for what, pattern in _MISLAID.items():
            if found := pattern.search(lines[number]):
                problem = f"there is {what} here, where YAML needs plain spaces. Type those instead"
                raise YamlError(number, found.end() - 1, problem) from None


def _refuse_cut_value(text: str, before: Any, key: Any) -> None:
    """Within braces a comma ends a value, so what follows it is read as a key with no value."""
    if not hasattr(before, "style") or before.style or not before.value:
        return
    start, end = before.start_mark.index, key.end_mark.index
    if text[end : end + 20].lstrip(" ").startswith(":"):
        return
    if before.value.count("(") > before.value.count(")"):
        rest = text[start : start + _LONGEST_SHOWN].partition("\n")[0]
        depths = accumulate((character == "(") - (character == ")") for character in rest)
        ends = (at for at, depth in enumerate(depths) if not depth and rest[at] in ",}")
        whole = rest[: next(ends, len(rest))].strip()
        quote = "'" if '"' in whole else '"'
        cure = f"cuts this formula short. Put it in quotes, as {quote}{whole}{quote}"
    elif re.search(r"[0-9],[0-9]", text[before.end_mark.index - 1 : key.start_mark.index + 1]):
        whole = text[start:end]
        cure = f"cuts {whole} in two. Write the number with a decimal point and no separators"
    else:
        return
    raise _at(before.start_mark, f"within braces a comma ends a value, and so it {cure}")


def _build(text: str) -> object:
    allowed = limits.current()
    anchors: dict[str, tuple[Any, int]] = {}  # each value, and the number of values within it
    top = document = _Open(None, 0, is_object=False)
    outer: list[_Open] = []
    values = aliased = 0
    event: Any
    earlier: deque[Any] = deque(maxlen=2)  # the last two events
    for event in yaml.parse(text, _LOADER):
        kind, size = type(event), 1
        is_missing = kind is yaml.ScalarEvent and not (event.value or event.style)
        if is_missing and top.is_object and top.start.flow_style and len(top.items) > 2:
            _refuse_cut_value(text, *earlier)
        earlier.append(event)
        is_key = top.is_object and len(top.items) % 2 == 0
        if kind is yaml.ScalarEvent:
            value, values = event.value if is_key else _scalar(event), values + 1
        elif kind is yaml.SequenceEndEvent or kind is yaml.MappingEndEvent:
            value = _object(top) if top.is_object else top.items
            event, size, top = top.start, values - top.values_before, outer.pop()
        elif is_key:
            raise _at(event.start_mark, "a key must be plain text")
        elif kind is yaml.SequenceStartEvent or kind is yaml.MappingStartEvent:
            if event.tag not in (None, _TAG + "seq", _TAG + "map"):
                raise _at(event.start_mark, f"the tag {shown(event.tag)} is not allowed")
            outer.append(top)
            top, values = _Open(event, values, kind is yaml.MappingStartEvent), values + 1
            if len(outer) > allowed.max_nesting + 1:
                problem = f"this is nested more than {allowed.max_nesting} levels deep"
                raise _at(event.start_mark, problem)
            continue
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                raise _at(event.start_mark, f"nothing before this is named &{event.anchor}")
            value, size = anchors[event.anchor]
            values, aliased = values + size, aliased + size
            if aliased > allowed.max_alias_values:
                problem = f"aliases add more than {allowed.max_alias_values:,} values; use fewer"
                raise _at(event.start_mark, problem)
        else:
            if kind is yaml.DocumentStartEvent and document.items:
                raise _at(event.start_mark, "a second document begins; send one")
            continue
        if values > allowed.max_values:
            raise _at(event.start_mark, f"there are more than {allowed.max_values:,} values")
        if event.anchor:
            anchors[event.anchor] = value, size
        top.items.append(value)
    return document.items[0] if document.items else None


def _scalar(event: Any) -> object:
    text, tag = event.value, event.tag
    if tag is None:
        return text if event.style else _typed(text)
    if tag in ("!", _TAG + "str"):
        return text
    kind = tag.removeprefix(_TAG)
    if kind not in _TYPES:
        raise _at(event.start_mark, f"the tag {shown(kind)} is not allowed")
    if type(value := _typed(text)) not in _TYPES[kind]:
        raise _at(event.start_mark, f"{shown(text)} is not a valid {kind}")
    return value


def _typed(text: str) -> object:
    number = _NUMBER.fullmatch(text)
    if number is None:
        return _WORDS.get(text, text)
    if number.lastgroup == "whole":
        return int(text.replace("_", ""))
    if number.lastgroup == "decimal":
        return float(text.replace("_", ""))
    return int(text, 0) if number.lastgroup == "based" else float(text.replace(".", ""))


def _object(closed: _Open) -> Pairs:
    own: list[tuple[str, Any]] = []
    merged: dict[str, Any] = {}
    for key, value in zip(closed.items[::2], closed.items[1::2], strict=True):
        if key != "<<":
            own.append((key, value))
            continue
        for source in value if isinstance(value, list) else [value]:
            if not isinstance(source, Pairs):
                raise _at(closed.start.start_mark, "'<<' merges only objects")
            merged = dict(source.items) | merged
    written = {key for key, _ in own}
    return Pairs([pair for pair in merged.items() if pair[0] not in written] + own)


def _at(mark: Any, problem: str) -> YamlError:
    return YamlError(mark.line, mark.column, problem)
