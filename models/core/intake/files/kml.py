"""KML as GeoJSON features. GDAL's own reader would follow links to other files and hosts."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring


def kml_layers(content: bytes) -> dict[str, list[dict[str, Any]]]:
    """The placemarks of each folder."""
    layers: dict[str, list[dict[str, Any]]] = {}
    if not (root := fromstring(content.lstrip())).tag.endswith("kml"):
        raise ValueError("not KML")
    for folder in root.iter():
        for mark in folder.findall("{*}Placemark"):
            if geometry := _geometry(mark):
                feature = {"type": "Feature", "properties": dict(_attributes(mark)), "geometry": geometry}
                layers.setdefault(folder.findtext("{*}name") or "", []).append(feature)
    return layers


def _attributes(mark: Element) -> Iterator[tuple[str, str | None]]:
    if name := mark.findtext("{*}name"):
        yield "name", name
    for data in mark.iterfind(".//{*}Data"):
        yield data.get("name", ""), data.findtext("{*}value")
    for data in mark.iterfind(".//{*}SimpleData"):
        yield data.get("name", ""), data.text


def _geometry(mark: Element) -> dict[str, Any] | None:
    polygons = [
        [
            _points(ring)
            for side in ("outer", "inner")
            for ring in polygon.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
        ]
        for polygon in mark.iterfind(".//{*}Polygon")
    ]
    if polygons:
        return {"type": "MultiPolygon", "coordinates": polygons}
    point = mark.find(".//{*}Point/{*}coordinates")
    return None if point is None else {"type": "Point", "coordinates": _points(point)[0]}


def _points(coordinates: Element) -> list[list[float]]:
    text = re.sub(" ?, ?", ",", " ".join((coordinates.text or "").split()))
    return [[float(number) for number in point.split(",")[:2]] for point in text.split()]
