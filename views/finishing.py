"""The last step of every map, before the page, a picture or GeoJSON takes it."""

from dataclasses import replace

from lumbung.models import Case

from .geography import boundary_credit
from .i18n import _
from .maps import Map
from .roads import on_roads
from .surroundings import surroundings


def finished(figure: Map, case: Case) -> Map:
    """The map with what no topic has to think of. A diagram or a finished map comes back as it is."""
    if figure.diagram or figure.surroundings:
        return figure
    figure = on_roads(figure, case)
    around = surroundings(figure)
    source = _("Land: Natural Earth.") if around.land.is_empty else boundary_credit()
    credit = figure.credit if source in figure.credit else f"{figure.credit} {source}".strip()
    return replace(figure, surroundings=around, credit=credit)
