"""A covariance as papers and programs print it: a table or a triangle, and rounded."""

from decimal import Decimal
from typing import Any

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown
from model_core.scenario.distributions.joint import matrix_root, mix
from model_core.scenario.fields import is_number
from model_core.scenario.tables.input_table import InputTable, Names
from model_core.scenario.tables.lookup import Tables

_MOST_REPAIR = 0.05  # of a correlation. No rounding that leaves a matrix usable does more


def whole_matrix(
    written: Any, names: list[str], tables: Tables, pointer: str, findings: Findings
) -> Any:
    """The full matrix, or None if it is refused. One of the wrong shape is left to the schema."""
    if isinstance(written, dict) and written.keys() == {"table"}:
        written, pointer = written["table"], child(pointer, "table")
    if isinstance(written, str):
        table = tables.whole(written, pointer, lambda cells: set(names) <= set(cells))
        if table is None or (rows := _rows_of(table, names, findings)) is None:
            return None
    elif (rows := _squared(written, len(names))) is None:
        return written
    given = np.array(rows, dtype=np.float64)
    matrix = np.where(np.isnan(given), given.T, given)
    for row, column in np.argwhere(np.isnan(matrix))[:1]:
        findings.refuse(
            pointer,
            f"The covariance of {shown(names[row])} and {shown(names[column])} is missing. Give "
            "it, as 0 if there is none.",
        )
        return None
    repaired = _without_rounding(matrix)
    if repaired is not None:
        most = np.abs(repaired - matrix).max()
        findings.note(
            f"The covariance of {listed(names, 4)} is impossible as it is rounded. The nearest "
            f"that is possible is used: no entry moves by more than {most:.2g}."
        )
    return (matrix if repaired is None else repaired).tolist()


def _squared(rows: Any, size: int) -> list[list[float]] | None:
    """A square, or a lower or an upper triangle with NaN for the rest."""
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows) and size):
        return None
    if not all(cell is None or is_number(cell) for row in rows for cell in row):
        return None
    lengths = list(map(len, rows))
    if lengths in ([size] * size, list(range(1, size + 1))):
        return [row + [np.nan] * (size - len(row)) for row in rows]
    if lengths == list(range(size, 0, -1)):
        return [[np.nan] * (size - len(row)) + row for row in rows]
    return None


def _rows_of(table: InputTable, names: list[str], findings: Findings) -> list[list[float]] | None:
    """Its columns and rows by their names, or in their order if it has none of those names."""
    size = len(names)
    first = len(table.columns) - size  # after a column of labels, if there is one
    if first not in (0, 1) or len(table.rows) != size:
        findings.refuse(
            table.pointer,
            f"A covariance of {size} names needs {size} rows and {size} columns, but {table.title} "
            f"has {len(table.rows)} and {len(table.columns)}. Give it a `range` that holds only "
            "the matrix and its headings.",
        )
        return None
    known, top = Names(names), table.columns[first:]
    found = [known.find(heading) for heading in top]
    if not any(found):
        findings.note(f"In {table.title}, {listed(top, 6)} are taken to be {listed(names, 6)}.")
        found = list(names)
    elif set(found) != set(names):
        findings.refuse(
            table.pointer,
            f"The columns of {table.title} are {listed(top)}, but 'names' has {listed(names)}. "
            "Use the same names in both.",
        )
        return None
    columns = [found.index(name) for name in names]
    along_top = Names(top)
    side = [along_top.find(text) for text in table.texts(0)] if first else []
    rows = [side.index(top[at]) for at in columns] if set(side) == set(top) else columns

    numbers = {at: table.numbers(first + at) for at in columns}
    for at, values in numbers.items():
        for row, value in enumerate(values):
            if not is_number(value) and table.rows[row][first + at] not in ("", None, "-", "."):
                table.refuse(row, table.no_number(row, first + at, value), findings)
                return None
    cells = [[numbers[at][row] for at in columns] for row in rows]
    return [[x if isinstance(x, int | float) else np.nan for x in row] for row in cells]


@np.errstate(all="ignore")
def _without_rounding(covariance: Floats) -> Floats | None:
    """The nearest possible matrix with the same variances, if only rounding rules this one out."""
    sd = np.sqrt(covariance.diagonal())
    scale = np.where(sd > 0, sd, 1) * np.where(sd > 0, sd, 1)[:, None]
    given = covariance / scale
    if not (np.abs(given) < 2).all() or not np.isfinite(sd).all() or covariance[sd == 0].any():
        return None
    if matrix_root(given) is not None:
        return None
    slack = _last_digits(covariance) / scale
    if (np.abs(given - given.T) > np.minimum(slack * (1 + 1e-9), _MOST_REPAIR)).any():
        return None
    variances, directions = np.linalg.eigh((given + given.T) / 2)
    # The most that rounding could have taken from the variance in each direction.
    allowed = np.einsum("ik,ij,jk->k", np.abs(directions), slack, np.abs(directions))
    if (variances < -np.minimum(allowed, _MOST_REPAIR)).any():
        return None
    nearest = mix(directions * np.maximum(variances, 0), directions.T)
    spread = np.where(sd > 0, np.sqrt(nearest.diagonal()), np.inf)
    repaired: Floats = (nearest + nearest.T) / 2 / spread / spread[:, None] * scale
    return repaired


def _last_digits(matrix: Floats) -> Floats:
    """A unit of each entry's last digit, printed to as many places or figures as any has."""
    printed = [Decimal(f"{x:.15g}").normalize() for x in matrix.flat]
    finest = min(int(number.as_tuple().exponent) for number in printed if number)
    figures = max(len(number.as_tuple().digits) for number in printed)
    last = [
        max(finest, number.adjusted() + 1 - figures) if number else finest for number in printed
    ]
    return np.array([10.0**power for power in last]).reshape(matrix.shape)
