"""Numbers as people write them: 1,234.5, 1.234,5, 12%, R 1 200 or ($40)."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

Mark = Literal[".", ","]  # the decimal mark

# Signs and codes that multiply nothing, as "k", "M$" and the cent would.
_CURRENCY = (
    r"(?:US|AU?|CA?|NZ|HK|[NRS])?\$|[€£¥₹₦₩₪₫₱₴₵₺₽฿]|R|Rs\.?|kr\.?|zł|Kč|[KTU]Shs?"
    r"|USD|EUR|GBP|ZAR|CHF|CAD|AUD|NZD|JPY|CNY|INR|BRL|SEK|NOK|DKK|PLN|KES|NGN|UGX|TZS|BWP|ZMW"
)
_DRESSED = re.compile(
    rf"(?P<before>(?:[-+( ]|{_CURRENCY}|%){{0,8}})"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9])?)\.?(?:[eE](?P<power>[-+]?[0-9]{1,4}))?"
    rf"(?P<after>(?:[) ]|{_CURRENCY}|%){{0,8}})"
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_TYPESET = str.maketrans("\u2212\u2013\u2019", "--'", "\u200b\u200e\u200f\ufeff")
_LONGEST = 400  # characters
_WITH_POINT = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+|(?P<point>0\.[0-9]+|[0-9]+\.[0-9]{4,})(?:[eE][-+]?[0-9]+)?)")


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<gap>[{other}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}"
    return re.compile(rf"(?P<whole>[0-9]*|{thousands}|{lakhs})(?:[{mark}](?P<part>[0-9]+))?")


_BY_MARK: dict[Mark, re.Pattern[str]] = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Numeral(NamedTuple):
    values: dict[Mark, float]  # what it comes to, for each decimal mark with which it can be read
    unit: str = ""  # a currency, or %

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def numeral(cell: object) -> Numeral | None:
    """None if the cell holds no finite number."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    if not isinstance(cell, str):
        found = Numeral({".": cell, ",": cell})
    elif plain := _PLAIN.fullmatch(cell):  # most cells, which need none of the rest
        value = float(cell)
        found = Numeral({".": value} if plain["point"] else {".": value, ",": value})
    else:
        found = _dressed(cell)
    return found if found.values and all(map(math.isfinite, found.values.values())) else None


def plain_numbers(cells: Sequence[Any]) -> list[float] | None:
    """A quick way through a column of text whose numbers all have only digits and points."""
    if not all(isinstance(cell, str) and _WITH_POINT.fullmatch(cell) for cell in cells):
        return None
    values = list(map(float, cells))
    return values if all(map(math.isfinite, values)) else None


def marks_shown(numerals: Iterable[Numeral | None]) -> set[Mark]:
    """The decimal marks of those that can be read in one way only."""
    return {mark for found in numerals if found and len(found.values) == 1 for mark in found.values}


def _dressed(cell: str) -> Numeral:
    # Only spaces are made plain: NFKC would also turn a footnote's raised 1 into a digit.
    text = " ".join(cell.split()).translate(_TYPESET)
    parts = _DRESSED.fullmatch(text) if len(text) <= _LONGEST else None
    if parts is None:
        return Numeral({})
    dress = parts["before"] + parts["after"]
    sign, units = "".join(re.findall(r"[-+()]", dress)), re.findall(f"{_CURRENCY}|%", dress)
    if sign not in _SIGNS or len(units) > 1:
        return Numeral({})
    unit = "".join(units)
    power = int(parts["power"] or 0) - 2 * (unit == "%")
    values: dict[Mark, float] = {}
    for mark, pattern in _BY_MARK.items():
        if digits := pattern.fullmatch(parts["digits"]):
            whole = re.sub("[^0-9]", "", digits["whole"])
            if whole == digits["whole"] or not parts["power"]:
                values[mark] = _SIGNS[sign] * float(f"{whole}.{digits['part'] or 0}e{power}")
    return Numeral(values, unit)
