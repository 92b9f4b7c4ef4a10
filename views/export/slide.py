"""A chart or a map as a picture of 1920 by 1080 that can stand alone on a slide."""

from typing import Any

from matplotlib.figure import Figure

from ..blocks import Chart
from ..i18n import _
from ..mapping.finishing import finished
from ..maps import Map
from ..scene import Scene
from ..theme import INK, MUTED, TEAL
from ..topic import topic_for
from .canvas import canvas, saved, wrapped
from .captions import credit, place_of, settings_line
from .chart_picture import Box, draw_chart
from .map_picture import draw_map

WIDTH, HEIGHT, MARGIN = 16 * 72, 9 * 72, 34


def draw(figure: Figure, box: Box, drawing: Chart | Map) -> None:
    if isinstance(drawing, Map):
        draw_map(figure, box, drawing)
    else:
        draw_chart(figure, box, drawing)


def slide(drawing: Chart | Map, scene: Scene[Any], kind: str) -> bytes:
    topic, is_map = topic_for(scene.case.model), isinstance(drawing, Map)
    drawing = finished(drawing, scene.case) if isinstance(drawing, Map) else drawing
    place = f"{where}: " if (where := place_of(scene)) else ""
    subtitle = topic.answer(scene) if is_map else place + _(topic.question)
    with canvas(16, 9, 15) as figure:

        def write(
            text: str, size: float, colour: str, at: float, downward: bool, bold: bool = False
        ) -> float:
            """Gives the height at which the next text starts."""
            lines = wrapped(text, size, WIDTH - 2 * MARGIN, bold)[:4]
            style: dict[str, Any] = {
                "size": size,
                "color": colour,
                "weight": "bold" if bold else "normal",
                "linespacing": 1.3,
            }
            figure.text(
                MARGIN / WIDTH, at / HEIGHT, "\n".join(lines), va="top" if downward else "bottom", **style
            )
            return at + (-1 if downward else 1) * (1.3 * size * len(lines) + 5)

        top = write((place if is_map else "") + drawing.title, 25, INK, HEIGHT - 26, True, bold=True)
        top = write(subtitle, 16, TEAL, top, True)
        bottom = write(
            f"{credit(scene)} {drawing.credit if isinstance(drawing, Map) else ''}", 9.5, MUTED, 16, False
        )
        bottom = write(settings_line(scene), 10.5, INK, bottom, False)
        draw(figure, (MARGIN, bottom + 6, WIDTH - 2 * MARGIN, top - bottom - 12), drawing)
        return saved(figure, kind)
