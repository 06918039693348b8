"""From the values that a user filters by to the text of a URL's query."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from cohortcast.client.errors import InputError


def table_query(query: Mapping[str, Any]) -> dict[str, list[str]]:
    """A URL cannot say "none of these", so a filter with no values asks for no rows."""
    given = {
        k: v for k, v in query.items() if v is not None or k not in ("limit", "offset", "partial")
    }
    texts = {name: as_texts(name, value) for name, value in given.items()}
    return texts if all(texts.values()) else texts | {"limit": ["0"]}


def require_columns(names: Iterable[str], columns: Sequence[str]) -> None:
    """For the filters with no values, which the service never sees."""
    for name in names:
        if name not in columns:
            from model_core.faults import unknown

            raise InputError.of(f"Cannot filter by {name}", unknown("column", name, columns))


def as_texts(name: str, given: object) -> list[str]:
    """One value, or any collection of them: a list, a set, a range, an array or a Series."""
    is_one = isinstance(given, str | bytes | Mapping) or getattr(given, "ndim", 1) != 1
    values = given if isinstance(given, Iterable) and not is_one else [given]
    return list(dict.fromkeys(_text(name, value) for value in values))


def _text(name: str, value: Any) -> str:
    if getattr(value, "ndim", None) == 0:  # one of NumPy's
        value = value.item()
    if isinstance(value, bool):
        return "true" if value else "false"
    is_number = isinstance(value, int | float | Decimal) and not math.isnan(value)
    if is_number or isinstance(value, str):
        return str(value)
    raise InputError.of(
        f"Cannot filter by {name}",
        f"Give text, a number, True or False, or a collection of them, not {value!r:.60}.",
    )
