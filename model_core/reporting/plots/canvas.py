"""The page that every picture is drawn on: its panels, title, key, notes and colours."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

from model_core.arrays import Floats
from model_core.reporting.finished import FinishedJob
from model_core.reporting.formatting import printable

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.legend import Legend

Format = Literal["svg", "png"]

MOST_PANELS = 12
INK, GREY, PALE = "#222222", "#666666", "#bbbbbb"
# From the palettes of Okabe and Ito, and of Paul Tol. No twelve colours are distinct to every
# reader, so lines differ in their dashes too, and points in their shapes.
BLUE, RED = "#0072b2", "#d55e00"
_COLOURS = [
    *("#777777", BLUE, RED, "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#332288", "#882255", "#999933", "#117733", "#aa4499"),
]
_DASHES = ["-", "-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.2, 1.2, 1.2))]
_SHAPES = "osD^vPX<>phd"

_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"))
_WIDTH = 7.5  # inches
_GAP = 0.06
_CHARACTERS = 105  # across the key
_SAMPLE = 12  # characters' worth, for the line or point beside a name
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a name with two dollar signs is not a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "cohortcast",  # so that the same results give the same file
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


@contextmanager
def canvas_for(job: FinishedJob) -> Iterator["Canvas"]:
    """It changes matplotlib's global settings, so a process may hold only one at a time."""
    from matplotlib import style

    with style.context(_SETTINGS, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield Canvas(job)


class Canvas:
    def __init__(self, job: FinishedJob) -> None:
        from model_core.reporting.plots.figure import NotebookFigure

        self.figure = NotebookFigure()
        self._job = job
        self._height = 0.0
        self._key: dict[str, Artist] = {}
        self._notes: dict[str, None] = {}

    def panels(self, count: int, heights: Sequence[float] = ()) -> list["Axes"]:
        """Side by side in rows; or one under another, where each has its height in inches."""
        from matplotlib.ticker import MaxNLocator

        columns = 1 if heights or count == 1 else 2 if count in (2, 4) else 3
        heights = heights or [{1: 3.8, 2: 2.6, 3: 1.95}[columns]] * math.ceil(count / columns)
        self._height = sum(heights)
        grid = self.figure.add_gridspec(len(heights), columns, height_ratios=heights)
        panels = [self.figure.add_subplot(grid[place]) for place in range(count)]
        for axes in panels:
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(7 if columns == 1 else 5, steps=[1, 2, 5, 10]))
                format_ticks(axis)
        return panels

    def panel(self, x: str, y: str) -> "Axes":
        (axes,) = self.panels(1)
        axes.set_xlabel(wrapped(x, 95))
        axes.set_ylabel(wrapped(y, 52))
        return axes

    def colour(self, strategy: str) -> str:
        return _COLOURS[self._place(strategy)]

    def line(self, axes: "Axes", strategy: str, x: Floats, y: Floats) -> None:
        place = self._place(strategy)
        (drawn,) = axes.plot(
            x,
            y,
            color=_COLOURS[place],
            linestyle=_DASHES[place % len(_DASHES)],
            marker=_SHAPES[place] if len(x) < 8 else "",
            markersize=4,
            linewidth=1.6 if place else 2.8,  # so that the comparator shows beneath an equal
        )
        self.name(strategy, drawn)

    def point(self, axes: "Axes", strategy: str, x: float, y: float) -> None:
        place = self._place(strategy)
        style: dict[str, Any] = {"color": _COLOURS[place], "markeredgecolor": "white", "zorder": 4}
        self.name(strategy, axes.plot(x, y, _SHAPES[place], markersize=9, **style)[0])

    def name(self, text: str, artist: "Artist") -> None:
        """Enter it in the key."""
        self._key.setdefault(text, artist)

    def note(self, text: str) -> None:
        self._notes[text] = None

    def note_part(self, shown: int, total: int, things: str, option: str = "") -> None:
        """Say so, where the picture leaves something out."""
        if shown < total:
            cure = " The tables have all."
            cure += f" The service draws others with ?{option}=NAME." if option else ""
            self.note(f"This shows {shown:,} of the {total:,} {things}.{cure}")

    def strategies(self) -> list[str]:
        pictured = self._job.pictured
        self.note_part(len(pictured), len(self._job.strategies), "strategies", "strategy")
        return pictured

    def save(self, title: str, kind: Format) -> bytes:
        self.finish(title)
        file = io.BytesIO()
        metadata = {"Date": None, "Title": title} if kind == "svg" else {"Title": title}
        self.figure.savefig(file, format=kind, dpi=150, metadata=metadata)
        return file.getvalue()

    def finish(self, title: str) -> None:
        """Adds the title, key and notes. The page grows for them, so that no panel is squeezed."""
        figure, key = self.figure, self._legend()
        text = "\n".join(wrapped(note, 125, 4) for note in self._notes)
        notes = figure.text(0.008, 0, text, size=7.5, color=GREY, va="bottom")
        below = [part for part in (notes, key) if part]
        bottom = sum(part.get_window_extent().height / figure.dpi + _GAP for part in below) + _GAP
        height = bottom + self._height + 0.35

        figure.set_size_inches(_WIDTH, height)
        room = 0, bottom / height, 0.99, self._height / height
        figure.set_layout_engine("constrained", rect=room, hspace=0.05, wspace=0.03)
        figure.text(0.008, 1 - _GAP / height, title, size=11, weight="bold", va="top")
        notes.set_y(_GAP / height)
        if key:
            key.set_bbox_to_anchor((0.5, bottom / height))

    def _legend(self) -> "Legend | None":
        if not self._key:
            return None
        labels = [wrapped(text, _CHARACTERS - _SAMPLE, 3) for text in self._key]
        widths = [math.ceil(_breadth(label)) + _SAMPLE for label in labels]
        columns = len(labels) if sum(widths) <= _CHARACTERS else _CHARACTERS // max(widths) or 1
        return self.figure.legend(
            list(self._key.values()),
            labels,
            loc="upper center",
            ncols=columns,
            frameon=False,
            handlelength=3,
            labelspacing=0.4,
        )

    def _place(self, strategy: str) -> int:
        """Its place in the scenario, so that choosing among a few does not change its colour."""
        job = self._job
        return (job.strategies if len(job.strategies) <= len(_COLOURS) else job.pictured).index(
            strategy
        )


def wrapped(text: str, width: int, lines: int = 2) -> str:
    """What will not fit is cut from the middle, since names that are alike differ at an end."""
    text = printable(text).replace("\n", " ")
    width = round(width * len(text) / _breadth(text)) if text else width
    to_a_gap = rf".{{1,{width}}}$|.{{1,{width}}}(?:[ _-]|[.:](?=[a-z]))|.{{{width}}}"
    if len(parts := re.findall(to_a_gap, text)) <= lines:
        return "\n".join(part.rstrip() for part in parts)
    if len(text) > width * lines:
        half = (width * lines - 1) // 2
        text = f"{text[:half]}…{text[-half:]}"
    return "\n".join(text[start : start + width] for start in range(0, len(text), width))


def _breadth(text: str) -> float:
    """Roughly, in lower-case letters."""
    return sum(1.8 if c in "MW" or c > "\u2e7f" else 1.3 if c.isupper() else 1 for c in text)


def short(value: float, largest: float = 0) -> str:
    """A number on an axis, in the same scale as the `largest` there."""
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}" if value else "0"
    size = max(abs(value), largest)
    scale, letters = next(((s, letters) for s, letters in _SCALES if size >= s), (1, ""))
    return f"{value / scale:,.9g}{letters}"


def format_ticks(axis: "Axis") -> None:
    axis.set_major_formatter(lambda value, _: short(value, max(map(abs, axis.get_view_interval()))))


def keep_level(axes: "Axes") -> None:
    """Stops a line that moves only by rounding from filling the panel with its noise."""
    low, high = axes.dataLim.intervaly
    if 0 <= high - low < 1e-6 * abs(high):
        axes.set_ylim(min(0, 1.2 * high), max(0, 1.2 * high))
