"""An A4 document to set text, key figures, pictures and tables on."""

import io
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from fpdf import FPDF

from ..blocks import Chart, KeyFigure, Table
from ..i18n import _, say
from ..maps import Map
from ..theme import INK, MUTED, PAPER, RULE, ink_on
from .canvas import canvas, saved, text_width, wrapped
from .slide import draw

MARGIN = 42
MOST_COLUMNS = 15
FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"


class Pdf(FPDF):
    """Measures in points. Nothing is read as markup."""

    def __init__(self) -> None:
        super().__init__(unit="pt", format="A4")
        self.set_margin(MARGIN)
        self.set_auto_page_break(False)
        self.alias_nb_pages("")  # a user's "{nb}" is not the number of pages
        self.add_font("Sans", "", FONTS / "DejaVuSans.ttf")
        self.add_font("Sans", "B", FONTS / "DejaVuSans-Bold.ttf")

    def put(
        self, lines: list[str], left: float, top: float, size: float, colour: str = INK, bold: bool = False
    ) -> None:
        self.set_font("Sans", "B" if bold else "", size)
        self.set_text_color(colour)
        for number, line in enumerate(lines):
            self.text(left, top + size * (1 + 1.35 * number), line)

    def prose(self, text: str, size: float, colour: str = INK, bold: bool = False) -> None:
        lines = wrapped(text, size, self.epw, bold)[:12]
        self.put(lines, MARGIN, self.y, size, colour, bold)
        self.y += 1.35 * size * len(lines) + 5

    def heading(self, text: str) -> None:
        self.y += 5
        self.prose(text, 10.5, bold=True)

    def figures(self, figures: Sequence[KeyFigure]) -> None:
        width = (self.epw + 5) / len(figures) - 5
        labels = [wrapped(figure.label, 7, width - 10)[:3] for figure in figures]
        below = 6 + 9.5 * max(map(len, labels))
        for at, (figure, label) in enumerate(zip(figures, labels, strict=True)):
            left, value = MARGIN + at * (width + 5), figure.text(figure.value)
            self.set_fill_color(PAPER)
            self.rect(left, self.y, width, below + 32, "F")
            self.put(label, left + 5, self.y + 4, 7, MUTED)
            self.put(
                [value],
                left + 5,
                self.y + below,
                min(13, (width - 10) / text_width(value, 1, True)),
                bold=True,
            )
            if against := figure.against:
                self.put(
                    [against],
                    left + 5,
                    self.y + below + 18,
                    min(7, (width - 10) / text_width(against, 1)),
                    MUTED,
                )
        self.y += below + 37

    def picture(self, drawing: Chart | Map, height: float, title: str = "") -> None:
        """`height` takes in the headings."""
        top = self.y
        self._headings(drawing.title, title)
        height -= self.y - top
        with canvas(self.epw / 72, height / 72, 7.5) as figure:
            draw(figure, (1, 1, self.epw - 2, height - 2), drawing)
            image = saved(figure, "png", 220)
        self.image(io.BytesIO(image), MARGIN, self.y, self.epw, height, alt_text=drawing.title)
        self.y += height + 3

    def sheet(self, table: Table, bottom: float, title: str = "") -> None:
        """As many rows as fit above `bottom`."""
        self._headings(say(table.title), title)
        fields, size = table.fields[:MOST_COLUMNS], 7.5 if len(table.fields) <= 9 else 6
        texts = [field.texts(80) for field in fields]
        wanted = [
            10 + min(220, max(text_width(text, size, True) for text in (*field.label.split(" "), *own)))
            for field, own in zip(fields, texts, strict=True)
        ]
        widths = [width * self.epw / sum(wanted) for width in wanted]
        shown = -1
        for cells in [[field.label for field in fields], *zip(*texts, strict=True)]:
            lines = [
                wrapped(cell, size, width - 6, shown < 0)[:8]
                for cell, width in zip(cells, widths, strict=True)
            ]
            height, left = 1.35 * size * max(map(len, lines)) + 5, float(MARGIN)
            if self.y + height > bottom:
                break
            for field, own, width in zip(fields, lines, widths, strict=True):
                fill = PAPER if shown < 0 else field.fills[shown] if field.fills else None
                self.set_fill_color(fill or "#ffffff")
                self.rect(left, self.y, width, height, "F")
                indent = (
                    width - 3 - max(text_width(line, size, shown < 0) for line in own)
                    if field.is_numeric
                    else 3
                )
                self.put(own, left + indent, self.y + 2, size, ink_on(fill or "#ffffff"), shown < 0)
                left += width
            self.set_draw_color(RULE)
            self.line(MARGIN, self.y, left, self.y)
            self.y, shown = self.y + height, shown + 1
        self.y += 4
        if shown < len(table) or len(fields) < len(table.fields):
            self.prose(
                _("The first {shown} of {rows} rows.", shown=shown, rows=len(table))
                if shown < len(table)
                else _("The workbook has more columns."),
                7.5,
                MUTED,
            )

    def _headings(self, caption: str, title: str) -> None:
        self.heading(title or caption)
        if title:
            self.y -= 4
            self.prose(caption, 7.5, MUTED)
