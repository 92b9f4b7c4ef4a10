"""The last step of every map, before the page, a picture or GeoJSON takes it."""

from dataclasses import replace

from lumbung.models import Case

from .maps import Map


def finished(figure: Map, case: Case) -> Map:
    """The map with what no topic has to think of. A diagram or a finished map comes back as it is."""
    if figure.diagram or figure.surroundings:
        return figure
    return replace(figure)
