"""The cells of one sheet of a workbook."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from model_core.faults import listed, unknown
from model_core.scenario.tables.input_table import Names


class WorkbookError(ValueError):
    """The message gives the cure."""


def read_sheet(content: bytes, wanted: str | None) -> tuple[str, list[list[Any]]]:
    """The sheet's name, and its cells from A1. Those that are not numbers come as text."""
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            name = _choose(book, wanted)
            found = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        cells = [[c if type(c) in (int, float) else str(c) for c in row] for row in found]
        for row, column, text in _errors(content, name):
            cells += [[] for _ in range(len(cells), row + 1)]
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = text
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise WorkbookError(f"This is no sound workbook ({error}). Save it again.") from None
    return name, cells


def _choose(book: CalamineWorkbook, wanted: str | None) -> str:
    if wanted is not None:
        if name := Names(book.sheet_names).find(wanted):
            return name
        raise WorkbookError(unknown("sheet", wanted, book.sheet_names))
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    filled = [name for name in visible if book.get_sheet_by_name(name).height]
    if len(filled) > 1:
        raise WorkbookError(f"Say which `sheet` to read: {listed(filled)}.")
    return (filled or book.sheet_names)[0]


def _errors(content: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """Calamine gives an error or an uncalculated formula as empty, so a row could go unnoticed."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        with archive.open(_part(archive, sheet)) as part:
            for _, element in ElementTree.iterparse(part):
                if not element.tag.endswith("}row"):
                    continue
                for cell in element.iterfind("{*}c[@r]"):
                    value, kind = cell.findtext("{*}v"), cell.get("t")
                    if kind == "e" or (kind != "str" and not value and cell.findall("{*}f")):
                        row, column = _position(cell.attrib["r"])
                        yield row, column, value or "#a formula that has not been calculated"
                element.clear()


def _position(address: str) -> tuple[int, int]:
    """The row and column, from 0, of an address such as AB12."""
    letters = address.rstrip("0123456789")
    column = sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(letters[::-1]))
    return int(address[len(letters) :]) - 1, column - 1


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """Where the archive keeps a sheet."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (entry,) = (entry for entry in sheets if entry.get("name") == sheet)
    (link,) = (value for name, value in entry.items() if name.endswith("}id"))
    (target,) = (found.attrib["Target"] for found in links if found.get("Id") == link)
    return str(PurePosixPath("xl", target)).lstrip("/")
