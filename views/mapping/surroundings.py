"""Sea, land, borders, names and a locator for any frame on earth, from the atlas."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np
import shapely
from babel import Locale
from shapely.geometry import shape

from lumbung.models.places import atlas

from ..i18n import language
from ..maps import Frame, Locator, Map, PlaceName, Same, Surroundings

# A frame wider than so many degrees leaves out these names. Its district borders go with their names.
WIDEST = {"subdistrict": 0.8, "district": 10, "province": 70}
# Coasts abroad are a few km out. On a frame narrower than this they would put a town in the sea.
FOREIGN_COAST_FROM = 0.6
NOTHING = shapely.GeometryCollection()


def surroundings(figure: Map) -> Surroundings:
    shaded = Same(area.geometry for area in figure.areas)
    return _surroundings(figure.frame, shaded, Same(figure.background))


def place_name(name: str) -> str:
    """The atlas names countries in English, and all else in Indonesian."""
    return _country_names(language()).get(name, name)


@cache
def _country_names(code: str) -> dict[str, str]:
    theirs = Locale(code).territories
    return {name: theirs.get(country, name) for country, name in Locale("en").territories.items()}


@lru_cache(maxsize=16)
def _surroundings(frame: Frame, shaded: Same, region: Same) -> Surroundings:
    extent, span = _extent(frame), _span(frame)
    districts = atlas.districts_in(extent) if atlas.districts_in(_grown(frame, 3)) or span > 2 else ()
    land = shapely.coverage_union_all([each.outline for each in districts]) if districts else NOTHING
    abroad = shapely.GeometryCollection(atlas.foreign_land_in(extent))
    if span < FOREIGN_COAST_FROM and not districts:
        abroad = shapely.box(*extent)
    covered = shapely.STRtree([shape(geometry) for geometry in shaded])
    minor, major = _borders(districts)
    # The user's own outline of a district never quite meets the atlas's, which would show as a second border.
    own = [*covered.geometries, *map(shape, region)]
    if own and districts and not _follows(own, districts):
        whole = shapely.union_all(shapely.make_valid(shapely.simplify(own, span / 300)))
        near = whole.simplify(span / 300).buffer(span / 70, quad_segs=2)
        minor, major = minor.difference(near), major.difference(near)
    names = [
        name._replace(spots=free)
        for name in _names(frame)
        if (free := [spot for spot in name.spots if not len(covered.query(_point(spot), "intersects"))])
    ]
    return Surroundings(
        extent,
        shapely.clip_by_rect(land, *extent),
        abroad,
        shapely.clip_by_rect(minor if span < WIDEST["district"] else NOTHING, *extent),
        shapely.clip_by_rect(major, *extent),
        names,
        _locator(frame),
    )


def _point(spot: Sequence[float]) -> shapely.Point:
    return shapely.Point(spot[:2])


def _span(frame: Frame) -> float:
    west, south, east, north = frame
    return max(east - west, north - south)


def _around(frame: Frame, across: float, up: float) -> Frame:
    """So many degrees to each side of the frame's centre."""
    lon, lat = (frame[0] + frame[2]) / 2, (frame[1] + frame[3]) / 2
    return max(lon - across, -180), max(lat - up, -85), min(lon + across, 180), min(lat + up, 85)


def _grown(frame: Frame, times: float) -> Frame:
    return _around(frame, times * (frame[2] - frame[0]) / 2, times * (frame[3] - frame[1]) / 2)


def _extent(frame: Frame) -> Frame:
    """All that a wide screen or a tall phone shows of the frame, with some room to zoom out."""
    span = _span(frame)
    return _around(frame, max(1, span / 2 + min(1.8 * span, 25)), max(0.7, min(1.2 * span, span / 2 + 12)))


def _follows(outlines: Sequence[shapely.Geometry], districts: Sequence[atlas.Area]) -> bool:
    """Whether the outlines are the atlas's, or were cut from them: they then share many of its vertices."""
    ours, theirs = (
        shapely.get_coordinates(each).round(5) @ [1, 1j]
        for each in (outlines, [district.outline for district in districts])
    )
    return bool(np.isin(ours, theirs).sum() > 10)


def _borders(districts: Sequence[atlas.Area]) -> tuple[shapely.Geometry, shapely.Geometry]:
    """Between districts and between provinces, each once. A border is an edge that two outlines have."""
    if len(districts) < 2:
        return NOTHING, NOTHING
    parts, owner = shapely.get_parts([each.outline for each in districts], return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    middles = (points[starts] + points[starts + 1]) @ [1, 1j]
    order = np.argsort(middles)
    twice = np.flatnonzero(middles[order][:-1] == middles[order][1:])
    one, other = starts[order[twice]], starts[order[twice + 1]]
    province = np.array([each.code[:2] for each in districts])[owner[part[ring]]]
    edges = shapely.linestrings(np.stack([points[one], points[one + 1]], axis=1))
    within = province[one] == province[other]
    minor, major = (
        shapely.line_merge(shapely.MultiLineString(list(edges[kind]))) for kind in (within, ~within)
    )
    return minor, major


def _names(frame: Frame) -> Iterator[PlaceName]:
    """The larger places first. Each has spots for views of several shapes, since the screen's is unknown."""
    span, height = _span(frame), frame[3] - frame[1]
    half = (frame[2] - frame[0]) / 2
    views = [
        _around(frame, max(half, across * height), max(height / 2, up * half))
        for across, up in ((1.4, 0.9), (1.1, 0.45), (0.85, 0.35), (0.6, 0))
    ]

    def spots(outline: shapely.Geometry) -> list[tuple[float, float, float]]:
        seen = [shapely.clip_by_rect(outline, *view) for view in views]
        parts = {round(part.area, 9): part for part in seen if part.area > (span / 150) ** 2}
        circles = shapely.maximum_inscribed_circle(shapely.make_valid(list(parts.values())), span / 400)
        return [(*circle.coords[0], circle.length) for circle in circles]

    districts = atlas.districts_in(views[0])
    if span > FOREIGN_COAST_FROM or not districts:
        yield from (
            PlaceName(each.name, "province", spots(each.outline)) for each in atlas.countries_in(views[0])
        )
    if WIDEST["district"] <= span < WIDEST["province"]:
        yield from (
            PlaceName(each.name, "province", spots(each.outline)) for each in atlas.provinces_in(views[0])
        )
    if span < WIDEST["district"]:
        for district in sorted(districts, key=lambda each: -each.outline.area):
            yield PlaceName(district.name, "district", spots(district.outline))
    if span < WIDEST["subdistrict"] and districts:
        table, (west, south, east, north) = atlas.subdistricts(), views[0]
        near = table[table["lon"].between(west, east) & table["lat"].between(south, north)]
        for name, lon, lat in near[["name", "lon", "lat"]].itertuples(index=False):
            yield PlaceName(name, "subdistrict", [(lon, lat + up * height / 35, span) for up in (0, 1, -1)])


def _locator(frame: Frame) -> Locator | None:
    """The district, province or country that holds the frame. None where that is no news."""
    span, centre = _span(frame), shapely.box(*frame).centroid
    (code,) = atlas.district_at(np.array([centre.x]), np.array([centre.y]), max(0.05, span / 3))
    if code and 1.5 * span < _span(atlas.outline(code).bounds) and span < 0.25:
        home, name = atlas.outline(code), str(atlas.districts()["name"][code])
    elif code and 4 * span < _span(atlas.outline(code[:2]).bounds):
        home, name = atlas.outline(code[:2]), str(atlas.provinces()["name"][code[:2]])
    elif code:
        home, name = shapely.GeometryCollection(list(atlas.district_outlines())), "Indonesia"
    elif countries := atlas.countries_in(_around(frame, span + 20, span + 15)):
        _code, name, home, _point = min(countries, key=lambda each: each.outline.distance(centre))
    else:
        return None
    west, south, east, north = shapely.GeometryCollection([home, shapely.box(*frame)]).bounds
    if span > 0.6 * _span((west, south, east, north)) and span > 2:
        return None
    up = max(0.56 * (north - south), 0.2 * (east - west))
    window = _around((west, south, east, north), max(0.54 * (east - west), 1.45 * up), up)
    districts = [each.outline for each in atlas.districts_in(window)] if name != "Indonesia" else []

    def coarse(*geometries: shapely.Geometry) -> shapely.Geometry:
        parts = shapely.get_parts(shapely.get_parts(shapely.clip_by_rect(geometries, *window)))
        parts = shapely.simplify(parts, _span(window) / 600, preserve_topology=False)
        return shapely.GeometryCollection(list(parts[shapely.area(parts) > (_span(window) / 400) ** 2]))

    return Locator(window, coarse(NOTHING, *districts, *atlas.foreign_land_in(window)), coarse(home), name)
