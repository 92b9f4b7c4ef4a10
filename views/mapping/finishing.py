"""The last step of every map, before the page, a picture or GeoJSON takes it."""

from dataclasses import replace

from lumbung.models import Case

from ..geography import boundary_credit
from ..i18n import _
from ..maps import Map
from .roads import on_roads
from .surroundings import surroundings

# A map wider than so many degrees, with more dots than this, is drawn with finer marks.
VAST, MANY, FINER = 15, 40, 0.5


def finished(figure: Map, case: Case) -> Map:
    """The map with what no topic has to think of. A diagram or a finished map comes back as it is."""
    if figure.diagram or figure.surroundings:
        return figure
    figure = _finer_if_vast(on_roads(figure, case))
    around = surroundings(figure)
    source = _("Land: Natural Earth.") if around.land.is_empty else boundary_credit()
    credit = figure.credit if source in figure.credit else f"{figure.credit} {source}".strip()
    return replace(figure, surroundings=around, credit=credit)


def _finer_if_vast(figure: Map) -> Map:
    """On a map of the whole country, a dot of the usual size would hide several districts."""
    if figure.frame[2] - figure.frame[0] < VAST or len(figure.dots) <= MANY:
        return figure
    return replace(
        figure,
        dots=[replace(dot, radius=dot.radius and max(2, FINER * dot.radius)) for dot in figure.dots],
        lines=[replace(line, width=max(0.7, FINER * line.width)) for line in figure.lines],
    )
