"""Names and numbers as a reader should see them, in a report or on a terminal."""

import math
import unicodedata
from collections.abc import Iterable

_ACRONYMS = {
    word.lower(): word
    for word in ("AIDS", "ART", "CD4", "DALYs", "EVPPI", "EVSI", "HIV", "PLHIV", "QALYs")
}
_COUNTED = {"QALYs", "DALYs", "years", "days", "deaths", "infections", "cases"}
_SCALES = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_LONGEST = 1e15  # past which a number has an exponent
# XML cannot hold some of these, and the others can reorder the text around them.
_UNPRINTABLE = ("Cc", "Cn", "Cs")
_REORDERING = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")


def printable(text: str) -> str:
    """With control characters spelt out, but for line ends."""
    return text if text.isprintable() else "".join(map(_printable, text))


def _printable(character: str) -> str:
    is_control = unicodedata.category(character) in _UNPRINTABLE and character != "\n"
    if is_control or unicodedata.bidirectional(character) in _REORDERING:
        return character.encode("unicode_escape").decode()
    return character


def digits(value: float) -> str:
    """For a column: to four figures, or to the unit from 1,000 up."""
    if not 1e-4 <= abs(value) < _LONGEST:
        return f"{value:.4g}" if value else "0"
    places = 0 if value == round(value) else max(3 - math.floor(math.log10(abs(value))), 0)
    return f"{value:,.{places}f}"


def figure(value: float) -> str:
    """A number for a terminal. Millions are marked, so that a table of them fits a narrow one."""
    return f"{digits(value / 1e6)}M" if 1e6 <= abs(value) < 1e15 else digits(value)


def number(value: float | None) -> str:
    """For a sentence: with no trailing zeros, and with millions as a word."""
    if value is None or not math.isfinite(value):
        return "no value"
    scale, word = next(((s, w) for s, w in _SCALES if s <= abs(value) < _LONGEST), (1, ""))
    text = digits(value / scale)
    return (text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text) + word


def exact(value: float) -> str:
    """A parameter's value as the user gave it. It may be a year, which takes no comma."""
    return amount(value) if abs(value) >= 10_000 else f"{value:.12g}"


def amount(value: float) -> str:
    """A price or a budget as the user gave it."""
    return f"{value:,.12g}"


def percent(share: float) -> str:
    """Rounding never turns a doubt into a certainty."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def spoken(name: str) -> str:
    """An outcome's or a column's name, as it reads within a sentence."""
    return " ".join(_ACRONYMS.get(word, word) for word in name.split("_")).strip() or name


def heading(name: str) -> str:
    return sentence(spoken(name))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def one_of(outcome: str) -> str:
    """What follows "per": "QALY", or "unit of coverage"."""
    words = spoken(outcome).removeprefix("all ").split(" ")
    if sum(word in _COUNTED for word in words) != 1 or {"per", "share", "rate"} & set(words):
        return f"unit of {spoken(outcome)}"
    return " ".join(word[:-1] if word in _COUNTED else word for word in words)


def quoted(name: str) -> str:
    return f"“{name}”"


def joined(items: Iterable[str], most: int = 6) -> str:
    texts = list(items)
    if len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most:,} others"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"
