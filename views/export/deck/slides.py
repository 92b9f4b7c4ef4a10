"""A 16:9 presentation, and the layout of its slides."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Pt

from ...blocks import Chart, KeyFigure, Table
from ...i18n import say
from ...maps import Map
from ...theme import INK, MUTED, PAPER, TEAL
from ..canvas import canvas, saved, text_width
from ..slide import draw
from .charts import add_chart
from .tables import add_table
from .text import Box, fill, height_of, plain, rgb

WIDTH, HEIGHT, MARGIN, GAP = 960, 540, 40, 24
INNER = WIDTH - 2 * MARGIN
_OPENING, _TITLE_ONLY = 0, 5


class Deck:
    """`credit` stands at the foot of every slide, since slides get copied one by one."""

    def __init__(self, credit: str) -> None:
        self._credit, self._file = credit, Presentation()
        # The library's layouts are for 4:3.
        stretch = Pt(WIDTH) / (self._file.slide_width or 1)
        for page in (self._file.slide_master, *self._file.slide_layouts):
            for shape in (shape for shape in page.shapes if shape._element.xfrm is not None):
                shape.left, shape.width = round(shape.left * stretch), round(shape.width * stretch)
        self._file.slide_width, self._file.slide_height = Pt(WIDTH), Pt(HEIGHT)

    def opening(self, dateline: str, title: str, subtitle: str) -> None:
        about = self._file.core_properties
        about.title, about.author, about.last_modified_by, about.comments = title, "Lumbung", "Lumbung", ""
        about.created = about.modified = datetime.now(UTC)
        slide = self._add(_OPENING)
        self._text(Box(MARGIN, 48, INNER, 22), dateline, 15, MUTED)
        fill(slide.shapes.title, Box(MARGIN, 78, INNER, 92), [title], 36, bold=True, anchor=MSO_ANCHOR.BOTTOM)
        fill(slide.placeholders[1], Box(MARGIN, 186, INNER, 100), [subtitle], 24, TEAL)
        self._foot("")

    def figures(self, figures: Sequence[KeyFigure], note: str) -> None:
        """On the opening slide."""
        width = (INNER + 10) / len(figures) - 10
        size = min(26, *((width - 20) / text_width(each.text(each.value), 1, True) for each in figures))
        for number, figure in enumerate(figures):
            left = MARGIN + number * (width + 10)
            card = self._slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *Box(left, 305, width, 120).emu)
            card.fill.solid()
            card.fill.fore_color.rgb, card.shadow.inherit = rgb(PAPER), False
            card.line.fill.background()
            self._text(Box(left + 10, 315, width - 20, 34), figure.label, 13, MUTED)
            self._text(Box(left + 10, 352, width - 16, 34), figure.text(figure.value), size, INK, bold=True)
            self._text(Box(left + 10, 390, width - 20, 30), figure.against, 12, MUTED)
        self._text(Box(MARGIN, 435, INNER, 44), note, 12, MUTED)

    def slide(self, title: str, *parts: Chart | Table | Map | list[str]) -> None:
        """The parts stand side by side. A list is paragraphs of prose."""
        self._add(_TITLE_ONLY)
        room = min(62, height_of(title, 24, INNER, bold=True))
        fill(self._slide.shapes.title, Box(MARGIN, 26, INNER, room), [title], 24, bold=True)
        foot = self._foot(next((part.credit for part in parts if isinstance(part, Map)), ""))
        width, top = (INNER + GAP) / len(parts) - GAP, 34 + room
        for number, part in enumerate(parts):
            self._part(Box(MARGIN + number * (width + GAP), top, width, foot - top - 6), part)

    def saved(self) -> bytes:
        file = io.BytesIO()
        self._file.save(file)
        return file.getvalue()

    def _add(self, layout: int) -> Any:
        self._slide = self._file.slides.add_slide(self._file.slide_layouts[layout])
        return self._slide

    def _text(self, box: Box, text: str, size: float, colour: str, bold: bool = False) -> None:
        if text:
            fill(self._slide.shapes.add_textbox(*box.emu), box, [text], size, colour, bold)

    def _foot(self, more: str) -> float:
        text = f"{self._credit} {more}"
        height = min(44, height_of(text, 9, INNER))
        self._text(Box(MARGIN, HEIGHT - 14 - height, INNER, height), text, 9, MUTED)
        return HEIGHT - 14 - height

    def _part(self, box: Box, part: Chart | Table | Map | list[str]) -> None:
        shapes = self._slide.shapes
        if isinstance(part, list):
            fill(shapes.add_textbox(*box.emu), box.below(8), part, 16)
            return
        if caption := say(part.title):
            room = min(36, height_of(caption, 14, box.width))
            self._text(box._replace(height=room), caption, 14, TEAL)
            box = box.below(room + 6)
        if isinstance(part, Table):
            shape, note = add_table(shapes, box._replace(height=box.height - 18), part)
            self._text(box.below(shape.height.pt + 5)._replace(height=13), note, 10, MUTED)
        # PowerPoint has no chart with floating bars, so a timeline is a picture too.
        elif isinstance(part, Chart) and not any(series.starts for series in part.series):
            shape = add_chart(shapes, box, part)
        else:
            with canvas(box.width / 72, box.height / 72, 11 if box.width > INNER / 2 else 7.5) as figure:
                draw(figure, (1, 1, box.width - 2, box.height - 2), part)
                shape = shapes.add_picture(io.BytesIO(saved(figure, "png", 170)), *box.emu)
        shape._element.xpath(".//p:cNvPr")[0].set("descr", plain(caption))
