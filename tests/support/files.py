"""Scenario files and workbooks, written in the current folder."""

import json
from pathlib import Path

import xlsxwriter

from harness.scenarios import showing


def scenario_with(table, encoding="utf-8"):
    """In another folder than the current one."""
    path = Path("study/scenario.yaml")
    path.parent.mkdir(exist_ok=True)
    scenario = showing("lookup(`t.prix €`, time)", 2, tables={"t": table})
    path.write_text(
        "\n".join(f"{k}: {json.dumps(v, ensure_ascii=False)}" for k, v in scenario.items()),
        encoding,
    )
    return path


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells, 26):
                    if isinstance(cell, str) and cell.startswith("#"):
                        sheet.write_formula(row, column, "=1/0", None, cell.removeprefix("#none"))
                    else:
                        sheet.write(row, column, cell)
