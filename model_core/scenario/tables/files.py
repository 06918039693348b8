"""Tables that a scenario names by file, read into the forms that stand alone."""

from pathlib import Path, PureWindowsPath
from typing import Any

from pydantic import Field

from model_core.faults import Findings, child
from model_core.scenario.fields import Name, read
from model_core.scenario.tables.forms import LaidOutTable
from model_core.scenario.text.decoding import EncodingError, decode

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how such files begin


class FileTable(LaidOutTable):
    """A table in a text file or a workbook. It is read where the scenario is, not by a service."""

    file: str = Field(min_length=1, description="Its path, from the scenario file's folder.")
    sheet: Name | None = Field(None, description="Needed where a workbook has several.")


def contents(
    written: dict[str, Any], folder: Path, pointer: str, findings: Findings
) -> dict[str, Any] | None:
    if type(written.get("sheet")) is int:  # as YAML gives a sheet called 2024
        written = written | {"sheet": str(written["sheet"])}
    given = read(FileTable, written, pointer, findings)
    if given is None:
        return None
    path = folder / given.file
    if not path.exists():
        path = folder / PureWindowsPath(given.file).as_posix()
    try:
        table = _read(path, given.sheet)
    except OSError as error:
        findings.refuse(child(pointer, "file"), f"Cannot read {path}: {error.strerror}.")
    except ValueError as error:
        findings.refuse(child(pointer, "file"), f"In {path.name}: {error}")
    else:
        fields = LaidOutTable.model_fields
        return table | {name: value for name, value in written.items() if name in fields}
    return None


def _read(path: Path, sheet: str | None) -> dict[str, Any]:
    content, origin = path.read_bytes(), path.name[-150:]
    if content.startswith((_ZIP, _OLD_OFFICE)):
        from model_core.scenario.tables.workbooks import read_sheet

        found = read_sheet(content, sheet)
        table = {"cells": found.cells, "origin": f"{origin} (sheet {found.name[:40]})"}
        return table | ({"percentages": found.percentages} if found.percentages else {})
    if sheet is not None:
        raise ValueError("This is no workbook. Leave `sheet` out.")
    if "\0" in (text := decode(content)):
        raise EncodingError("This is not text. Save it as CSV or as .xlsx.")
    return {"csv": text, "origin": origin}
