"""What the pictures share: one way to open a Matplotlib figure, and to fit text on it."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from ..theme import INK, MUTED, RULE

_STYLE: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "text.parse_math": False,
    "text.hinting": "none",
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": RULE,
    "xtick.color": INK,
    "ytick.color": INK,
    "svg.fonttype": "none",
    "hatch.linewidth": 0.5,
}
# Matplotlib's settings are global, and downloads are built on several threads.
_drawing = threading.Lock()


@contextmanager
def canvas(width: float, height: float, font: float) -> Iterator[Figure]:
    """Sizes are in inches and points."""
    with _drawing, matplotlib.rc_context({**_STYLE, "font.size": font}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, height), dpi=120, facecolor="white")
        FigureCanvasAgg(figure)
        yield figure


def saved(figure: Figure, kind: str, dpi: int = 120) -> bytes:
    file = io.BytesIO()
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    figure.savefig(file, format=kind, dpi=dpi, **quick)
    return file.getvalue()


@cache
def _advance(character: str, bold: bool) -> float:
    font = get_font(findfont(FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")))
    font.set_size(100, 72)
    return (
        float(font.load_char(ord(character)).linearHoriAdvance / 65536 / 100)
        if font.get_char_index(ord(character))
        else 1.0
    )


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In points."""
    return size * sum(_advance(character, bold) for character in text)


def wrapped(text: str, size: float, width: float, bold: bool = False) -> list[str]:
    """Lines of at most `width` points."""
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and text_width(f"{lines[-1]} {word}", size, bold) > width:
            lines.append("")
        lines[-1] += f" {word}" if lines[-1] else word
        while text_width(lines[-1], size, bold) > width:
            cut = max(1, int(len(lines[-1]) * width / text_width(lines[-1], size, bold)) - 1)
            lines[-1:] = lines[-1][:cut], lines[-1][cut:]
    return lines
