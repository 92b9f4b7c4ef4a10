"""Text on a slide, at the largest size at which all of it fits. Lengths are points."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from ...theme import INK
from ..canvas import wrapped

# Text is measured in DejaVu Sans, which is wider than this and stands in for it where it is missing.
FONT = "Arial"
LINE = 1.2


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> tuple[Pt, ...]:
        return tuple(map(Pt, self))

    def below(self, room: float) -> "Box":
        return Box(self.left, self.top + room, self.width, self.height - room)


def rgb(colour: str) -> RGBColor:
    digits = colour.removeprefix("#")
    return RGBColor.from_string(digits if len(digits) == 6 else "".join(2 * digit for digit in digits))


def plain(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def height_of(text: str, size: float, width: float, bold: bool = False) -> float:
    return LINE * size * len(wrapped(text, size, width, bold))


def fill(
    shape: Any,
    box: Box,
    texts: Sequence[str],
    size: float,
    colour: str = INK,
    bold: bool = False,
    anchor: Any = MSO_ANCHOR.TOP,
) -> None:
    """Puts the shape at the box, with a paragraph for each text."""

    def needed(size: float) -> float:
        return sum(height_of(text, size, box.width, bold) for text in texts) + size * 0.6 * (len(texts) - 1)

    while size > 5 and needed(size) > box.height:
        size -= 0.5
    shape.left, shape.top, shape.width, shape.height = box.emu
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size, frame.vertical_anchor = True, MSO_AUTO_SIZE.NONE, anchor
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for number, text in enumerate(texts):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(size * 0.6 if number else 0)
        write(paragraph, text, size, colour, bold)


def write(paragraph: Any, text: str, size: float, colour: str = INK, bold: bool = False) -> None:
    run = paragraph.add_run()
    run.text = plain(text)
    for font in (run.font, paragraph.font):
        style(font, size, colour, bold)


def style(font: Any, size: float, colour: str = INK, bold: bool = False) -> None:
    font.name, font.size, font.bold, font.color.rgb = FONT, Pt(size), bold, rgb(colour)
