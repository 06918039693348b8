"""How a table looks in a notebook."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape

_MOST_ROWS = 30
_ROWS_AT_EACH_END = 5  # of a longer table
_MOST_COLUMNS = 20
_GAP = "…"
# Without these classes, Jupyter would read text between dollar signs as a formula.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def table_html(
    columns: Sequence[str], length: int, read: Callable[[slice], Iterable[Mapping[str, object]]]
) -> str:
    """A short table whole, or the two ends of a long one, to six figures."""
    shown = columns[:_MOST_COLUMNS]

    def line(tag: str, cells: Iterable[object]) -> str:
        texts = [*map(_text, cells), *[_GAP] * (len(shown) < len(columns))]
        return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"

    def lines(rows: slice) -> str:
        return "".join(line("td", map(row.get, shown)) for row in read(rows))

    if length <= _MOST_ROWS:
        body = lines(slice(None))
    else:
        gap = line("td", [_GAP] * len(shown))
        body = lines(slice(_ROWS_AT_EACH_END)) + gap + lines(slice(-_ROWS_AT_EACH_END, None))
    return (
        f'<div class="{_NO_MATHS}"><table class="dataframe"><thead>{line("th", shown)}</thead>'
        f"<tbody>{body}</tbody></table><p>{length:,} row(s), {len(columns):,} column(s)</p></div>"
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return "" if cell is None else str(cell)
