"""The look of every figure, and how one is saved. Nothing here touches pyplot or the user's settings."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .fonts import choose_fonts
from .pages import SavedFigure

# Okabe and Ito's palette, which readers with any kind of colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, CREAM = "#1a1a1a", "#8a8a8a", "#f3efe4"
PAGE_WIDTH = 7.2  # inches: two columns of a journal
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indic scripts

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "figure.figsize": (PAGE_WIDTH, 4.0),
    "figure.constrained_layout.use": True,
    "mathtext.default": "regular",  # each further font slows the PDF
    "text.hinting": "no_hinting",  # of no use at these resolutions, and a tenth of the time
    "pdf.fonttype": 42,
    "svg.hashsalt": "stopesim",
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Draw and save inside this, as a `with` block or as the decorator `@figure_style()`."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")  # choose_fonts says it once
        yield


def plain(text: str, limit: int = 80) -> str:
    """A user's text for a title, label or legend: never mathtext, never hidden, never wider than a page."""
    text = "".join(char if char.isprintable() or char in _JOINERS else " " for char in text)
    text = text if len(text) <= limit else text[: limit - 1] + "…"
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def letter_panels(axes: Iterable[Axes]) -> None:
    """Put (a), (b) and so on before the titles of the panels."""
    for letter, panel in zip(ascii_lowercase, axes, strict=False):
        panel.set_title(f"({letter}) {panel.get_title('left')}")


def legend_entries(panels: Iterable[Axes]) -> dict[str, Any]:
    """Each label once, with its handle."""
    entries: dict[str, Any] = {}
    for panel in panels:
        handles, labels = panel.get_legend_handles_labels()
        for handle, label in zip(handles, labels, strict=True):
            entries.setdefault(label, handle)
    return entries


def shared_legend(figure: Figure, columns: int = 3) -> None:
    """One legend under the figure."""
    entries = legend_entries(figure.axes)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, handlelength=3)


def save_figure(
    figure: Figure, folder: Path, name: str, caption: str = "", *, pdf: bool = True
) -> SavedFigure:
    """Write name.png, for pages, and name.pdf, with vector lines and live text for papers.

    The figure is finished by this: its layout and its fonts are fixed.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with figure_style():
        choose_fonts(figure, final=True)
        _picture(figure, 200).save(folder / f"{name}.png", dpi=(200, 200), compress_level=3)
        if pdf:
            # With any layout engine, even the one called "none", savefig draws everything twice.
            matplotlib.rcParams["figure.constrained_layout.use"] = False
            figure.set_layout_engine(None)
            figure.savefig(folder / f"{name}.pdf", dpi=300, metadata={"CreationDate": None})
    return SavedFigure(folder / f"{name}.png", caption)


def save_small_png(figure: Figure, path: Path, *, dpi: int = 130) -> None:
    """Write a PNG of 256 colours, small enough to commit with the docs."""
    with figure_style():
        choose_fonts(figure)
        picture = _picture(figure, dpi)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


def _picture(figure: Figure, dpi: int) -> Image.Image:
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = canvas.buffer_rgba()
    return Image.frombytes("RGB", (pixels.shape[1], pixels.shape[0]), pixels, "raw", "RGBX")
