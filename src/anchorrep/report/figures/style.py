"""One look for all figures: a journal's full width, and never colour alone to tell two things apart."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from anchorrep.report.figures.fonts import font_families
from anchorrep.report.figures.png import as_png
from anchorrep.tables.finished import Tables
from anchorrep.tables.tsv import printable

WIDTH = 7.2  # inches
_LINE_CHARACTERS = 115  # about as many fill that width

# From Okabe and Ito's palette for colour-blind readers.
BLACK, BLUE, VERMILION, GREY = "#000000", "#0072B2", "#D55E00", "#777777"
_COLOURS = [BLACK, BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", GREY]
_MARKERS = "osDvPX<>"

_SETTINGS = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.4,
    "lines.markersize": 3,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "pdf.fonttype": 42,  # journals ask for text that stays text
    "text.parse_math": False,  # a $ in a name is a dollar sign
}


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings, whatever the user's matplotlibrc holds."""
    settings = _SETTINGS | {"font.family": font_families()}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # A script that the font lacks is drawn as boxes; the page and the tables still have the name.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class Figure(matplotlib.figure.Figure):
    """A figure that is saved in the house style, wherever that is done."""

    def encode(self, kind: str, dpi: int = 300) -> bytes:
        """The figure as a png or pdf file."""
        if kind == "png":
            return as_png(self._pixels(dpi), dpi)
        metadata = {"CreationDate": None} if kind == "pdf" else None  # the same figure gives the same bytes
        with house_style(), io.BytesIO() as file:
            self.savefig(file, format=kind, dpi=dpi, metadata=metadata)
            return file.getvalue()

    def _pixels(self, dpi: int) -> NDArray[np.uint8]:
        """The drawn figure: rows × columns × (red, green, blue, alpha)."""
        usual_canvas, usual_dpi = self.canvas, self.dpi
        canvas = FigureCanvasAgg(self)
        self.dpi = dpi
        try:
            with house_style():
                canvas.draw()
            return np.asarray(canvas.buffer_rgba())
        finally:
            self.dpi = usual_dpi
            self.set_canvas(usual_canvas)

    def _repr_png_(self) -> bytes:
        """A notebook shows it by this, whether or not pyplot is in use."""
        return self.encode("png", 130)


class Captioned(NamedTuple):
    """A figure with the words that go with it on the page."""

    figure: Figure
    title: str  # for those who cannot see it
    caption: str


def new_figure(height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure `height` inches high, and its panels row by row. `options` are those of `subplots`."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def notice(text: str) -> Figure:
    """In place of a figure that has nothing to show, since its files were promised before that was known."""
    figure = Figure(figsize=(WIDTH, 0.5))
    figure.text(0.5, 0.5, text, ha="center", va="center")
    return figure


def look(tables: Tables, ranking: str) -> dict[str, Any]:
    """A ranking's colour and marker, which are the same in every figure."""
    place = tables.ordered_rankings.index(ranking)
    style = {"color": _COLOURS[place % len(_COLOURS)], "marker": _MARKERS[place % len(_MARKERS)]}
    # Curves often coincide. The leading two lie on top, and the second shows through the first's rings.
    if place == 0:
        return style | {"zorder": 3, "markersize": 5.5, "markerfacecolor": "none", "markeredgewidth": 0.8}
    return style | {"zorder": 4 if place == 1 else 2}


def short(name: str, most: int = 40) -> str:
    """A name that leaves room for the plot. Both ends stay, since either may tell it from the next."""
    name = " ".join(printable(name).split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def k_axis(axes: Axes, top_k: int, label: str = "K") -> None:
    """Make the horizontal axis that of K, from 1 to `top_k`."""
    margin = max(0.4, 0.02 * top_k)
    axes.set_xlim(1 - margin, top_k + margin)
    ticks = MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]).tick_values(0, top_k)
    axes.set_xticks([1, *(tick for tick in ticks if 1 < tick <= top_k)])
    axes.set_xlabel(label)
    axes.grid(axis="y")


def legend(figure: Figure, handles: Sequence[Artist]) -> None:
    """One legend below all panels, in as few rows as it fits in."""
    labels = [str(handle.get_label()) for handle in handles]
    widths = [len(text) + 9 for text in labels]  # in characters, with the mark and the gaps
    rows = 1
    if sum(widths) > _LINE_CHARACTERS:
        per_row = max(1, _LINE_CHARACTERS // max(widths))
        rows = math.ceil(len(labels) / per_row)
    columns = math.ceil(len(labels) / rows)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.5)
