"""A job as an Excel workbook: a sheet about it, one for each table, and one of its inputs."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from tempfile import TemporaryDirectory
from typing import Any

from model_core.reporting.finished import FinishedJob
from model_core.reporting.inputs import inputs_of
from model_core.reporting.presentations.registry import finding
from model_core.reporting.record import record_of
from model_core.table import Cell, TableShape, cells_of

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384  # Excel's own limits
_CELLS = 2_000_000  # in all the tables: about ten seconds of writing


def workbook(job: FinishedJob) -> bytes:
    import xlsxwriter  # type: ignore[import-untyped]

    left_out = _left_out(job.listing)
    file = io.BytesIO()
    with (
        TemporaryDirectory() as folder,
        xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder}) as book,
    ):
        _add_sheet(book, "About", ["About", job.title], _about(job, left_out), [28, 110])
        for name, shape in job.listing.items():
            if name not in left_out:
                _add_sheet(book, name, shape.columns, _cells(job, name))
        rows = ([i.path, i.value, i.basis, i.note] for i in inputs_of(job.scenario))
        _add_sheet(book, "Inputs", ["input", "value", "basis", "note"], rows, [44, 70, 12, 60])
    return file.getvalue()


def _left_out(listing: Mapping[str, TableShape]) -> dict[str, str]:
    """The tables that get no sheet, each with the reason. The smallest go in first."""
    cells = {name: shape.row_count * len(shape.columns) for name, shape in listing.items()}
    reasons, room = {}, _CELLS
    for name in sorted(cells, key=cells.__getitem__):
        if listing[name].row_count >= _SHEET_ROWS or len(listing[name].columns) > _SHEET_COLUMNS:
            reasons[name] = "it is too large for a sheet"
        elif cells[name] > room:
            reasons[name] = f"it would take the workbook past {_CELLS:,} cells"
        else:
            room -= cells[name]
    return reasons


def _about(job: FinishedJob, left_out: Mapping[str, str]) -> Iterator[Sequence[Cell]]:
    yield from (("Finding", paragraph) for paragraph in finding(job))
    yield from (("Warning", warning) for warning in job.warnings)
    yield from (("Note", note) for note in job.notes)
    for name, reason in left_out.items():
        size = f"{job.count(name):,} rows"
        yield "Left out", f"The table {name} ({size}) is not here, as {reason}. See {name}.csv."
    yield from record_of(job)


def _cells(job: FinishedJob, name: str) -> Iterator[Sequence[Cell]]:
    for piece in job.tables.read(name):
        yield from zip(*(cells_of(piece[column]) for column in piece.columns), strict=True)


def _add_sheet(
    book: Any,
    name: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    widths: Sequence[int] = (),
) -> None:
    """`widths` are for a sheet of prose, which wraps."""
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    style = book.add_format({"text_wrap": True, "valign": "top"}) if widths else None
    for place, width in enumerate(widths or [max(len(text) + 3, 16) for text in headings]):
        sheet.set_column(place, place, min(width, 110), style)
    sheet.freeze_panes(1, 0)
    for row, cells in enumerate(chain([headings], rows)):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                _write_text(sheet, row, column, cell, None if row else bold)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif cell is not None:
                sheet.write_number(row, column, cell)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as XML. In pieces it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)
