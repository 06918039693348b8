"""Tables that a program gives as objects: a DataFrame, a path, or a table of earlier results."""

import math
import numbers
import sys
import traceback
import warnings
from collections.abc import Mapping
from decimal import Decimal
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

import numpy as np

from model_core.faults import Fault, ScenarioError, child, shown
from model_core.table import Table

if TYPE_CHECKING:
    import pandas

_OURS = ("cohortcast", "model_core")
_CURES = (
    'If it is the key, name it, as with `frame.rename_axis("age")`. '
    "If not, pass `frame.reset_index(drop=True)`."
)
# To reset the whole index would lose its named levels too.
_CURES_FOR_A_LEVEL = (
    'If it is a key, name it, as with `frame.rename_axis(["year", "age"])`. '
    "If not, drop it with `frame.droplevel`."
)


def with_plain_tables(scenario: Any) -> Any:
    """The scenario, with each of its tables as a file would write it."""
    if not (isinstance(scenario, Mapping) and "tables" in scenario):
        return scenario
    return {**scenario, "tables": plain_at("tables", scenario["tables"])}


def plain_at(path: str, value: Any) -> Any:
    """The value for a dotted path, with any table in it as a file would write it."""
    match path.split("."):
        case ["tables"] if isinstance(value, Mapping):
            return {name: _plain_table(str(name), table) for name, table in value.items()}
        case ["tables", name]:
            return _plain_table(name, value)
        case ["tables", _, "file"] if isinstance(value, PathLike):
            return fspath(value)
    return value


def _plain_table(name: str, table: Any) -> Any:
    loaded = sys.modules.get("pandas")  # if it is not, there is no DataFrame
    if loaded and isinstance(table, loaded.DataFrame | loaded.Series):
        return _of_frame(name, loaded.DataFrame(table))
    if isinstance(table, Table):
        rows = [list(map(_cell, row.values())) for row in table.rows()]
        return {"columns": table.columns, "rows": rows}
    if isinstance(table, PathLike):
        return {"file": fspath(table)}
    if isinstance(table, Mapping) and isinstance(table.get("file"), PathLike):
        return {**table, "file": fspath(table["file"])}
    return table


def _of_frame(name: str, frame: "pandas.DataFrame") -> dict[str, Any]:
    """An index with a name comes first, so that it is the key."""
    named = [level for level, title in enumerate(frame.index.names) if title is not None]
    if len(named) < frame.index.nlevels:
        _check_unnamed_index(name, frame)
    # After set_index(drop=False), the key is among the columns too.
    repeated = [title for title in frame.index.names if _repeats_a_column(frame, title)]
    flat = frame.drop(columns=repeated).reset_index(named, allow_duplicates=True)
    cells = flat.astype(object).where(flat.notna(), None).to_numpy().tolist()
    return {
        "columns": list(map(_heading, flat.columns)),
        "rows": [list(map(_cell, row)) for row in cells],
    }


def _repeats_a_column(frame: "pandas.DataFrame", title: Any) -> bool:
    if title is None or title not in frame.columns:
        return False
    return np.array_equal(frame.index.get_level_values(title), frame[title])


def _check_unnamed_index(name: str, frame: "pandas.DataFrame") -> None:
    """Row numbers are left out. Those that a filter leaves cannot be told from ages or years."""
    if frame.empty or np.array_equal(frame.index, np.arange(len(frame))):
        return
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    part = "A level of the index" if levels[1:] else "The index"
    opening = f"{part} of the table {shown(name)} has no name"
    cures = _CURES_FOR_A_LEVEL if levels[1:] else _CURES
    if any(level.name is None and level.dtype.kind not in "iu" for level in levels):
        detail = f"{opening}. {cures}"
        raise ScenarioError([Fault(child("/tables", name), detail)])
    if not np.array_equal(frame.index, frame.iloc[:, 0]):
        titles = [level.name for level in levels if level.name is not None]
        key = shown(_heading([*titles, *frame.columns][0]))
        text = f"{opening}, so it is left out, and the table begins with the column {key}."
        warnings.warn(f"{text} {cures}", stacklevel=_users_level())


def _users_level() -> int:
    """The `stacklevel` at which a warning names the user's line, and not one of ours."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    packages = (frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames)
    return next((n for n, name in enumerate(packages, 1) if name not in _OURS), 1)


def _heading(title: Any) -> str:
    """Two rows of headings are joined."""
    parts = title if isinstance(title, tuple) else (title,)
    return "_".join(filter(None, map(str, parts)))


def _cell(value: Any) -> str | float | None:
    """An input table holds finite numbers and text. True and false are 1 and 0."""
    if value is None:
        return None
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Real | Decimal) and math.isfinite(value):
        return float(value)
    return str(value)
