"""A PDF of two pages: question, answer, figures and map; then the trade-off, the plan and the assumptions."""

import io
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import matplotlib
from babel.dates import format_date
from fpdf import FPDF

from ..blocks import Chart, KeyFigure, Table
from ..finishing import finished
from ..i18n import _, language, say
from ..maps import Map
from ..scene import Scene
from ..theme import INK, MUTED, PAPER, RULE, TEAL, ink_on
from ..topic import topic_for
from ..wording import standing
from .canvas import canvas, saved, text_width, wrapped
from .captions import credit, settings_line
from .slide import draw

MARGIN = 42
MOST_COLUMNS = 15
FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"


def brief(scene: Scene[Any]) -> bytes:
    topic = topic_for(scene.case.model)
    topic.trade_off(scene)  # starts its solves, which run while the map is drawn
    pdf, drawing = _Brief(), finished(topic.map(scene), scene.case)
    pdf.set_title(_(topic.question))
    pdf.add_page()
    place = [_(topic.place)] if scene.at_home else []
    pdf.prose(
        "  ·  ".join(["Lumbung", *place, format_date(date.today(), "long", locale=language())]), 8.5, MUTED
    )
    pdf.prose(_(topic.question), 16, bold=True)
    pdf.prose(topic.answer(scene), 11.5, TEAL)
    pdf.figures(topic.figures(scene))
    pdf.prose(f"{_('Baseline: {baseline}.', baseline=_(topic.baseline))} {standing(scene.plan)}", 7.5, MUTED)
    pdf.picture(drawing, 280)
    pdf.prose(drawing.credit, 7, MUTED)
    (chart,) = scene.settled(lambda own: [topic.trade_off(own)])
    pdf.picture(chart, min(230, pdf.h - MARGIN - 26 - pdf.y))

    pdf.add_page()
    notes = [
        settings_line(scene),
        credit(scene),
        _("The model is from: {citation:raw}", citation=topic.citation),
    ]
    room = 50 + sum(11 * len(wrapped(note, 8, pdf.epw)[:12]) + 5 for note in notes)
    pdf.sheet(topic.handout(scene), pdf.h - MARGIN - room)
    pdf.heading(_("Assumptions"))
    for note in notes:
        pdf.prose(note, 8)
    return bytes(pdf.output())


class _Brief(FPDF):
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

    def picture(self, drawing: Chart | Map, height: float) -> None:
        self.heading(drawing.title)
        with canvas(self.epw / 72, height / 72, 7.5) as figure:
            draw(figure, (1, 1, self.epw - 2, height - 2), drawing)
            image = saved(figure, "png", 220)
        self.image(io.BytesIO(image), MARGIN, self.y, self.epw, height, alt_text=drawing.title)
        self.y += height + 3

    def sheet(self, table: Table, bottom: float) -> None:
        """As many rows as fit above `bottom`."""
        self.heading(say(table.title))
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
            self.prose(_("This is part of the table. The workbook has all of it."), 7.5, MUTED)
