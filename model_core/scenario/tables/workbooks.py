"""The cells of one sheet of a workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from model_core.faults import listed, unknown
from model_core.scenario.tables.forms import column_number
from model_core.scenario.tables.input_table import Names

_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number format: text that is only shown


class WorkbookError(ValueError):
    """The message gives the cure."""


class Sheet(NamedTuple):
    name: str
    cells: list[list[Any]]  # from A1. Those that are not numbers are text
    percentages: list[str]  # the addresses of the numbers that are shown as percentages


def read_sheet(content: bytes, wanted: str | None) -> Sheet:
    """One sheet of an .xlsx, .xls or .ods file."""
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            name = _choose(book, wanted)
            found = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        sheet = Sheet(
            name, [[c if type(c) in (int, float) else str(c) for c in r] for r in found], []
        )
        if content.startswith(b"PK"):
            _add_what_calamine_lacks(content, sheet)
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise WorkbookError(
            f"This is no sound workbook ({error}). Save it again, with no password."
        ) from None
    return sheet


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


def _add_what_calamine_lacks(content: bytes, sheet: Sheet) -> None:
    """It gives no formats. It gives an error as an empty cell, so a row could go unnoticed."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        percent_styles = _percent_styles(archive)
        for cell in _cells(archive, sheet.name):
            value, kind = cell.findtext("{*}v"), cell.get("t")
            if kind == "e" or (kind != "str" and not value and cell.findall("{*}f")):
                _put(
                    sheet.cells,
                    cell.attrib["r"],
                    value or "#a formula that has not been calculated",
                )
            elif value and kind in (None, "n") and cell.get("s") in percent_styles:
                sheet.percentages.append(cell.attrib["r"])


def _cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[ElementTree.Element]:
    with archive.open(_part(archive, sheet)) as part:
        for _, element in ElementTree.iterparse(part):
            if element.tag.endswith("}row"):
                yield from element.iterfind("{*}c[@r]")
                element.clear()


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {"9", "10"} | {  # the two that are built in
        code.get("numFmtId")
        for code in styles.iterfind("{*}numFmts/*")
        if "%" in _LITERAL.sub("", code.get("formatCode", ""))
    }
    listed_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(index) for index, style in listed_styles if style.get("numFmtId") in formats}


def _put(cells: list[list[Any]], address: str, text: str) -> None:
    letters = address.rstrip("0123456789")
    row, column = int(address[len(letters) :]) - 1, column_number(letters)
    cells += [[] for _ in range(len(cells), row + 1)]
    cells[row] += [""] * (column + 1 - len(cells[row]))
    cells[row][column] = text


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """Where the archive keeps a sheet."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (entry,) = (entry for entry in sheets if entry.get("name") == sheet)
    (link,) = (value for name, value in entry.items() if name.endswith("}id"))
    (target,) = (found.attrib["Target"] for found in links if found.get("Id") == link)
    return str(PurePosixPath("xl", target)).lstrip("/")
