"""Map files: their polygons as boundaries in WGS 84, and their points as tables.

GDAL also opens formats that point to other files or hosts, so it only gets what is known not to.
"""

import json
import re
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PurePath
from typing import Any
from zipfile import ZipFile

import pandas as pd

from ...messages import Message
from ...problems import InputError
from ..limits import open_zip, refusal
from .grid import Sheet, as_text, filled_rows, one_file, sheet_of
from .kml import kml_layers

SUFFIXES = (".geojson", ".json", ".gpkg", ".zip", ".kml", ".kmz")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
MAX_FEATURES = 20_000
MAX_LAYERS = 100
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)', re.IGNORECASE)
_POSITION = re.compile(r"lat(itude)?|lon(g|gitude)?|lng|(garis )?(lintang|bujur)", re.IGNORECASE)


def is_boundaries(file: str) -> bool:
    return PurePath(file).suffix.lower() in SUFFIXES


def read_boundaries(file: str, content: bytes) -> dict[str, Any]:
    """A FeatureCollection of the file's polygons, simplified, with their attributes as text."""
    if not (features := read_shapes(file, content)[0]):
        raise _wrong_count(file)
    return {"type": "FeatureCollection", "features": features}


def read_shapes(file: str, content: bytes) -> tuple[list[dict[str, Any]], list[Sheet]]:
    """The polygons of all layers, each with the name of its `layer`, and a sheet for each layer of points."""
    features: list[dict[str, Any]] = []
    sheets = []
    try:
        for count, (name, shapes) in enumerate(_layers(file, content)):
            shapes = shapes.to_crs(4326) if shapes.crs else shapes
            polygons = shapes[shapes.geom_type.isin(["Polygon", "MultiPolygon"]) & ~shapes.is_empty]
            if len(features) + len(polygons) > MAX_FEATURES or count >= MAX_LAYERS:
                raise _wrong_count(file)
            features += _features(file, name, polygons) if len(polygons) else []
            if (is_point := shapes.geom_type.isin(["Point", "MultiPoint"])).any():
                sheets.append(_points(file, name, shapes[is_point | shapes.geom_type.isna()]))
    except InputError:
        raise
    except Exception as error:  # GDAL, PROJ, GEOS and json each have their own
        cause = Message(
            "These boundaries cannot be read. Use GeoJSON, KML, a GeoPackage or a zipped shapefile."
        )
        raise refusal(file, cause) from error
    if not (features or sheets):
        raise _wrong_count(file)
    return features, one_file(file, sheets)


def _wrong_count(file: str) -> InputError:
    return refusal(file, Message("Boundaries need between 1 and {most} polygons.", most=MAX_FEATURES))


def _extent(file: str, shapes: Any) -> float:
    west, south, east, north = shapes.total_bounds
    if not (-180.5 <= west <= east <= 180.5 and -90 <= south <= north <= 90):
        cause = Message(
            "The coordinates are not degrees, and the file does not say what they are. Save it with its CRS."
        )
        raise refusal(file, cause)
    return float(max(east - west, north - south))


def _features(file: str, layer: str, shapes: Any) -> list[dict[str, Any]]:
    simple = shapes.geometry.force_2d().make_valid(method="structure").simplify(_extent(file, shapes) / 4000)
    attributes = pd.DataFrame(shapes.drop(columns=shapes.geometry.name)).astype(object)
    return [
        {
            "type": "Feature",
            "layer": f"{file}/{layer}",
            "properties": {
                str(key): text for key, cell in zip(attributes, cells, strict=True) if (text := as_text(cell))
            },
            "geometry": json.loads(json.dumps(shape.__geo_interface__)),
        }
        for shape, cells in zip(simple, attributes.to_numpy().tolist(), strict=True)
        if shape.area > 0
    ]


def _points(file: str, layer: str, shapes: Any) -> Sheet:
    """Where the attributes hold a position too, the point wins."""
    import shapely

    _extent(file, shapes)
    own = [name for name in shapes if name != shapes.geometry.name and not _POSITION.fullmatch(str(name))]
    spots = shapely.point_on_surface(shapes.geometry.to_numpy())
    table = pd.DataFrame(shapes[own]).assign(lat=shapely.get_y(spots), lon=shapely.get_x(spots))
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    plain = ([cell if isinstance(cell, int | float) else as_text(cell) for cell in row] for row in cells)
    return sheet_of(file, layer, filled_rows(file, enumerate([list(table), *plain], 1)))


def _layers(file: str, content: bytes) -> Iterator[tuple[str, Any]]:
    if content.startswith(b"PK"):
        with open_zip(file, content) as archive:
            yield from _zipped(file, archive)
    else:
        yield from _unzipped(file, content)


def _unzipped(file: str, content: bytes) -> Iterator[tuple[str, Any]]:
    from geopandas import GeoDataFrame

    if content.startswith(b"SQLite format 3\x00"):
        yield from _geopackage(file, content)
    elif re.match(rb"[\s\xef\xbb\xbf\xff\xfe]*<", content):
        for name, marks in kml_layers(content).items():
            yield name, GeoDataFrame.from_features(marks)
    else:
        collection = json.loads(content)
        features = [
            {"properties": {}, **feature, "geometry": _flat(feature.get("geometry"))}
            for feature in collection.get("features", [collection])
        ]
        crs = (collection.get("crs") or {}).get("properties", {}).get("name", "")
        code = re.search(r"EPSG.*\D(\d{4,6})$", crs[:200], re.IGNORECASE)
        yield "", GeoDataFrame.from_features(features, crs=int(code[1]) if code else None)


def _flat(geometry: dict[str, Any] | None) -> dict[str, Any] | None:
    """Without heights, which some files give to only a few of their vertices."""

    def flat(nested: list[Any]) -> list[Any]:
        return [flat(each) for each in nested] if nested and isinstance(nested[0], list) else nested[:2]

    if geometry and geometry["type"] == "GeometryCollection":
        parts = [part for part in geometry["geometries"] if part["type"].endswith("Polygon")]
        nested = ([p["coordinates"]] if p["type"] == "Polygon" else p["coordinates"] for p in parts)
        geometry = {"type": "MultiPolygon", "coordinates": [polygon for each in nested for polygon in each]}
    return geometry and {**geometry, "coordinates": flat(geometry["coordinates"])}


def _zipped(file: str, archive: ZipFile) -> Iterator[tuple[str, Any]]:
    import geopandas

    entries = {name.lower(): name for name in archive.namelist() if "__macosx" not in name.lower()}
    for name, entry in entries.items():
        if name.endswith((".kml", ".geojson", ".gpkg")):
            for layer, shapes in _unzipped(file, archive.read(entry)):
                yield layer or PurePath(entry).stem, shapes
        elif name.endswith(".shp"):
            with tempfile.TemporaryDirectory() as folder:
                for part in (part for part in SHAPEFILE_PARTS if name[:-4] + part in entries):
                    Path(folder, "areas" + part).write_bytes(archive.read(entries[name[:-4] + part]))
                if not (path := Path(folder, "areas.shp")).read_bytes().startswith(b"\x00\x00\x27\x0a"):
                    raise ValueError("not a shapefile")
                shapes = geopandas.read_file(path)
            yield PurePath(entry).stem, shapes


def _geopackage(file: str, content: bytes) -> list[tuple[str, Any]]:
    """A virtual table can stand for any file on the disk, and a view can run code, so neither is opened."""
    import geopandas

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "areas.gpkg")).write_bytes(content)
        with closing(sqlite3.connect(path)) as database:
            schema = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master").fetchall()
            for name, kind, page, sql in schema:
                virtual = (kind == "table" and not page) or re.search(r"(?i)\bvirtual\b", sql or "")
                if (virtual and not _SPATIAL_INDEX.fullmatch(sql or "")) or (
                    kind != "table" and name.lower() in ("gpkg_contents", "gpkg_geometry_columns")
                ):
                    cause = Message("This GeoPackage has a virtual table. Export its layers to a new file.")
                    raise refusal(file, cause)
            tables = {name for name, kind, _, _ in schema if kind == "table"}
            layers = [name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")]
        readable = [name for name in layers if name in tables][: MAX_LAYERS + 1]
        return [(name, geopandas.read_file(path, layer=name)) for name in readable]
