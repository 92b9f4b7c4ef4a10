"""A table as PowerPoint's own, with as many rows as can be read from the back of a room."""

from itertools import accumulate
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from ...blocks import Table
from ...i18n import _
from ...theme import PAPER, TEAL, ink_on
from ..canvas import text_width
from .text import Box, height_of, rgb, write

MOST_ROWS = 18
_SIDE, _ABOVE = 6, 4


def add_table(shapes: Any, box: Box, table: Table) -> tuple[Any, str]:
    """Gives the shape, and a note if rows were left out."""
    columns = [[field.label, *field.texts(MOST_ROWS)] for field in table.fields]
    rows = list(zip(*columns, strict=True))
    for size in (20, 18, 16, 14, 12, 11, 10):
        widths = _widths(columns, size, box.width)
        heights = [
            2 * _ABOVE
            + max(
                height_of(text, size, width - 2 * _SIDE, not at)
                for text, width in zip(row, widths, strict=True)
            )
            for at, row in enumerate(rows)
        ]
        fitting = max(1, sum(total <= box.height for total in accumulate(heights)))
        if (fitting == len(rows) and (size <= 14 or max(heights[1:] or [0]) < 2 * size)) or (
            size <= 12 and fitting > 10
        ):
            break
    shape = shapes.add_table(fitting, len(columns), *box._replace(height=sum(heights[:fitting])).emu)
    for column, width in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(width)
    for at, row in enumerate(shape.table.rows):
        row.height = Pt(heights[at])
        for cell, field, text in zip(row.cells, table.fields, rows[at], strict=True):
            colour = (
                TEAL if not at else (field.fills and field.fills[at - 1]) or ("#ffffff" if at % 2 else PAPER)
            )
            cell.fill.solid()
            cell.fill.fore_color.rgb, cell.vertical_anchor = rgb(colour), MSO_ANCHOR.MIDDLE
            cell.margin_left = cell.margin_right = Pt(_SIDE)
            cell.margin_top = cell.margin_bottom = Pt(_ABOVE)
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.RIGHT if field.is_numeric else PP_ALIGN.LEFT
            write(paragraph, text or " ", size, ink_on(colour), bold=not at)
    shown = fitting - 1
    return shape, _("The first {shown} of {rows} rows.", shown=shown, rows=len(table)) if shown < len(
        table
    ) else ""


def _widths(columns: list[list[str]], size: float, room: float) -> list[float]:
    """Each column gets its longest word first. The rest of the room goes to those with the longest texts."""
    least, wanted = [], []
    for head, *cells in columns:
        words = [text_width(word, size, True) for text in (head, *cells) for word in text.split(" ")]
        least.append(2 * _SIDE + min(max(words), room / 3))
        wanted.append(2 * _SIDE + max(text_width(text, size, True) for text in (head, *cells)))
    if sum(wanted) <= room or sum(least) >= room:
        basis = wanted if sum(wanted) <= room else least
        return [width * room / sum(basis) for width in basis]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
