"""The forms in which a scenario gives a table, with the fields that say how to read it."""

import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, Field

from model_core.faults import shown
from model_core.scenario.fields import Name, OneOrMoreLabels, Strict, at_most
from model_core.scenario.tables.numerals import Mark

_RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6})?:([A-Z]{1,3})([1-9][0-9]{0,6})?")


class CellRange(NamedTuple):
    rows: range  # from 1, as a spreadsheet counts them
    columns: slice  # from 0

    @classmethod
    def of(cls, text: str) -> "CellRange":
        corners = _RANGE.fullmatch(text.upper().replace("$", "").replace(" ", ""))
        if corners:
            rows = range(int(corners[2] or 1), int(corners[4] or 2**31) + 1)
            first, last = column_number(corners[1]), column_number(corners[3])
            if rows and first <= last:
                return cls(rows, slice(first, last + 1))
        raise ValueError(
            f"Give the top left and bottom right cells, header included, not {shown(text)}: A4:C9, "
            "or A4:C to read to the last row."
        )


def column_number(letters: str) -> int:
    """0 for A, and 26 for AA."""
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def column_letters(number: int) -> str:
    above, last = divmod(number, 26)
    return (column_letters(above - 1) if above else "") + chr(ord("A") + last)


def _checked_range(text: str) -> str:
    CellRange.of(text)
    return text


class WrittenTable(Strict):
    decimal: Mark | None = Field(
        None, description="The decimal mark, for text such as 1,234 that nothing else settles."
    )
    key: OneOrMoreLabels | None = Field(
        None, description="The column to look up by, or a list of them. Default: the first."
    )
    where: dict[str, OneOrMoreLabels] = Field(
        {}, description="Keep only the rows with these values, by column, as {sex: Male}."
    )
    beyond: Literal["hold", "refuse"] | None = Field(
        None,
        description="What a key past the last row gets. Left out, it holds, and warns if that "
        "matters.",
    )
    scale: dict[str, Annotated[float, Field(gt=0)]] = Field(
        {}, description="What to multiply a column's numbers by: 0.01 for percentages with no %."
    )
    across: Name | None = Field(
        None,
        description="What the numbers along the top are, such as age. They become a column of "
        "that name, and the cells below them the column `value`.",
    )


class RowsTable(WrittenTable):
    """A table given cell by cell."""

    columns: list[Name] = Field(min_length=1, description="The column names.")
    rows: Annotated[list[list[Any]], at_most("max_table_rows")] = Field(
        min_length=1, description="One list of cells for each row."
    )


class LaidOutTable(WrittenTable):
    range: Annotated[str, AfterValidator(_checked_range)] | None = Field(
        None, description="The cells that hold the table, header included, as A4:C9 or A4:C."
    )


class SavedTable(LaidOutTable):
    origin: Name | None = Field(None, description="What to call it in messages: its file's name.")


class CsvTable(SavedTable):
    """A table given as text, as a spreadsheet or a statistics program saves it."""

    csv: str


class SheetTable(SavedTable):
    """A table given as a sheet's cells, from A1, with its header among them."""

    cells: list[list[Any]]
    percentages: list[str] = Field(
        [], description="The cells, such as B2, that hold a share and show it as a percentage."
    )
