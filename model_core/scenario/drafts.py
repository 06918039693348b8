"""A scenario as a user gave it, which knows where each of its parts was written."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import yaml

from model_core import limits
from model_core.faults import Fault, Findings, ScenarioError, child
from model_core.scenario.parameter_sheets import read_sheets
from model_core.scenario.tables.files import contents
from model_core.scenario.tables.objects import with_plain_tables
from model_core.scenario.text.decoding import EncodingError, decode
from model_core.scenario.text.documents import Document, normalise, parse

Given = Mapping[str, Any] | str | PathLike[str]  # a scenario or a table, or its file

_PRESET_NAME = re.compile(r"[\w-]+")
_FILE_NAME = re.compile(r"(?!.*:\s).*\.(ya?ml|json)", re.IGNORECASE)
_ANY_SIZE = {"max_values": 2**62, "max_table_rows": 2**62}  # whoever runs it has the limits


@dataclass(frozen=True)
class Draft:
    document: Document
    source: str = ""  # its file or its preset, as given
    text: str = ""  # of its file
    row: str = ""  # of a table of overrides, that it comes from
    overridden: Mapping[str, str] = field(default_factory=dict)  # by pointer: what set it
    sheet_names: frozenset[str] | None = None  # of the parameters in its sheets, once they are read

    @property
    def label(self) -> str:
        """What its folder is named after."""
        name = str(self.document.get("name") or "")
        return name if self.row or not self.source else Path(self.source).stem

    def place(self, pointer: str) -> str:
        """Where the thing that a pointer names was written."""
        for changed, place in self.overridden.items():
            if f"{pointer}/".startswith(f"{changed}/"):
                return place
        line = _line_of(self.text, pointer)
        return f"{self.source}:{line}" if line else self.source

    def placed(self, faults: Iterable[Fault]) -> list[Fault]:
        return [replace(fault, place=self.place(fault.pointer)) for fault in faults]

    @contextmanager
    def checking(self, *, pointers: bool = True) -> Iterator[Findings]:
        """Raises whatever is refused within, with its place. Only a scenario has pointers."""
        findings = Findings()
        try:
            with limits.applied(limits.current().model_copy(update=_ANY_SIZE)):
                yield findings
            faults = findings.faults
        except ScenarioError as error:
            faults = list(dict.fromkeys([*findings.faults, *error.faults]))
        if faults:
            raise ScenarioError(self.placed(f if pointers else Fault("", f.detail) for f in faults))

    def with_sheet_names(self) -> "Draft":
        """Knowing the parameters that `parameters_from` gives, so that overrides can name them."""
        if self.sheet_names is not None or self.document.get("parameters_from") is None:
            return self
        document = self.with_tables({}).document
        with self.checking() as findings:
            return replace(self, sheet_names=frozenset(read_sheets(document, findings)))

    def with_tables(self, already_read: dict[str, Any]) -> "Draft":
        """With the contents of each table that it names by file."""
        tables = self.document.get("tables")
        if not isinstance(tables, dict):
            return self
        tables, folder = dict(tables), Path(self.source).parent
        with self.checking() as findings:
            for name, table in tables.items():
                if isinstance(table, dict) and "file" in table:
                    key = repr((folder, table))
                    if not already_read.get(key):
                        already_read[key] = contents(
                            table, folder, child("/tables", name), findings
                        )
                    tables[name] = already_read[key]
        return replace(self, document=self.document | {"tables": tables})


def draft_of(scenario: Given, findings: Findings) -> Draft:
    """Read a scenario as `load` does, or from JSON or YAML text.

    A fault in a dictionary or in text goes to `findings`, to be listed with those of its checks.
    """
    if isinstance(scenario, PathLike) or (isinstance(scenario, str) and _is_a_name(scenario)):
        return load(scenario)
    if isinstance(scenario, str):
        return Draft(parse(scenario, None, findings))
    return Draft(normalise(with_plain_tables(scenario), findings))


def _is_a_name(text: str) -> bool:
    return bool(_PRESET_NAME.fullmatch(text) or _FILE_NAME.fullmatch(text))


def load(scenario: Given) -> Draft:
    """Read a scenario from a dictionary, a file or the name of a preset."""
    if isinstance(scenario, Mapping):
        with Draft({}).checking() as findings:
            return Draft(normalise(with_plain_tables(scenario), findings))
    source, path = fspath(scenario), Path(scenario)
    if _PRESET_NAME.fullmatch(source) and not path.is_file():
        return Draft({"preset": source}, source)
    with Draft({}, source).checking():
        text = _text_of(path)
    with Draft({}, source, text).checking() as findings:
        document = parse(text, "json" if path.suffix.lower() == ".json" else "yaml", findings)
    document.pop("$schema", None)  # which is for editors
    return Draft(document, source, text)


def _text_of(path: Path) -> str:
    try:
        return decode(path.read_bytes())
    except OSError as error:
        raise ScenarioError([Fault("", f"Cannot read {path}: {error.strerror}.")]) from None
    except EncodingError as error:
        raise ScenarioError([Fault("", str(error))]) from None


def _line_of(text: str, pointer: str) -> int | None:
    """The line of what the pointer names, or of the nearest thing above it that the text has."""
    node, line = _tree(text) if pointer else None, None
    for step in pointer.split("/")[1:]:
        if isinstance(node, yaml.MappingNode):
            members = {child("", str(key.value))[1:]: (key, value) for key, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            members = {str(index): (item, item) for index, item in enumerate(node.value)}
        else:
            break
        if step not in members:
            break
        start, node = members[step]
        line = start.start_mark.line + 1
    return line


@lru_cache(maxsize=1)
def _tree(text: str) -> Any:
    """JSON is YAML too, once its tabs are spaces."""
    with suppress(yaml.YAMLError, RecursionError):
        return yaml.compose(text.replace("\t", " "), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    return None
