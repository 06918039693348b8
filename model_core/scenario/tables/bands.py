"""Bands of ages or years as people write them: 50-59, 85+, 70 and over or <1."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

_NUMBER = r"([0-9]+(?:\.[0-9]+)?)"
_UNIT = re.compile(r"(?<=[0-9+]) ?(y|yrs?|years?|months?|weeks?|days?)\b(?: old| of age)?")
_TYPESET = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"≥": ">=", "≤": "<="}
)
_CLOSED = re.compile(rf"\[?{_NUMBER} ?(?:-|to|/(?<=[0-9]{{4}}/)) ?(?:<|under )?{_NUMBER}[\])]?")
_INTERVAL = re.compile(rf"\[{_NUMBER}, ?(?:{_NUMBER}|inf)[\])]")
_OPEN = re.compile(
    rf"(?:>= ?{_NUMBER}|{_NUMBER} ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more|up)))"
)
_ABOVE = re.compile(rf"(?:>|over|above) ?{_NUMBER}")
_BELOW = re.compile(rf"(?:<|under|below|less than) ?{_NUMBER}")
_UP_TO = re.compile(rf"(?:(?:<=|up to) ?{_NUMBER}|{_NUMBER} (?:and|or) (?:under|younger|less))")
_LONGEST = 60  # characters


class Band(NamedTuple):
    lower: float
    upper: float  # as written, so 59 for 50-59. Infinite if the band is open
    unit: str = ""  # its first letter, if it has one
    above: bool = False  # it is written as over `lower`


def band(cell: object) -> Band | None:
    """None if the cell holds no band. A number with a unit of time is a band of one."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = " ".join(cell.lower().translate(_TYPESET).split())
    text = text.removeprefix("aged ").removeprefix("ages ").removeprefix("age ")
    units = {unit[0] for unit in _UNIT.findall(text)}
    text, unit = _UNIT.sub("", text), min(units, default="")
    if len(units) > 1:
        return None
    if found := _CLOSED.fullmatch(text) or _INTERVAL.fullmatch(text):
        lower, upper = found[1], found[2] or "inf"
        if len(lower) == 4 and len(upper) == 2:  # 2020-22
            upper = lower[:2] + upper
        return Band(float(lower), float(upper), unit) if float(lower) <= float(upper) else None
    if found := _OPEN.fullmatch(text):
        return Band(float(found[1] or found[2]), math.inf, unit)
    if found := _ABOVE.fullmatch(text):
        return Band(float(found[1]), math.inf, unit, above=True)
    if found := _BELOW.fullmatch(text):
        end = float(found[1])
        return Band(0, end - 1 if end.is_integer() and end else end, unit)
    if found := _UP_TO.fullmatch(text):
        return Band(0, float(found[1] or found[2]), unit)
    if unit and re.fullmatch(_NUMBER, text):
        return Band(float(text), float(text), unit)
    return None


def spans(bands: Sequence[Band]) -> list[tuple[float, float]]:
    """Where each band begins, and where the next may.

    Bands either share their ends, as 0-1 and 1-2 do, or name whole years, as 50-59 and 60-69 do.
    After whole years such as 61-70, "over 70" begins at 71.
    """
    lowers = {band.lower for band in bands if not band.above}
    share_ends = any(band.lower < band.upper and band.upper in lowers for band in bands)
    uppers = {band.upper for band in bands if band.lower < band.upper}
    whole_years = not share_ends and any(upper + 1 in lowers for upper in uppers)
    return [
        (
            band.lower + (band.above and whole_years and band.lower in uppers),
            band.upper + (not share_ends or band.lower == band.upper),
        )
        for band in bands
    ]
