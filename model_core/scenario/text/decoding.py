"""Bytes as text, in the encodings in which editors and spreadsheets save files."""

import codecs
import re

_MARKS = {  # UTF-32's first, since one of them begins as UTF-16's does
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_LINE_END = re.compile(r"\r\n?|\n")


class EncodingError(ValueError):
    """The message gives the line and the cure."""


def decode(content: bytes) -> str:
    encoding = _encoding_of(content)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = len(_LINE_END.findall(content[: error.start].decode(encoding))) + 1
        raise EncodingError(
            f"The text is not UTF-8, UTF-16 or Windows-1252 at line {line}. Save it as UTF-8."
        ) from None


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, one byte of each Latin letter, digit and sign is 0.
    opening = content[:200]
    for zeros, encoding in ((opening[1::2], "utf-16-le"), (opening[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    # Text in Windows-1252 is hardly ever valid UTF-8 in any of its letters beyond ASCII.
    return "cp1252" if content.decode(errors="ignore").isascii() else "utf-8"
