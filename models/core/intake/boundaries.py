"""Reads a user's boundaries into WGS 84, and joins them to the places of a case."""

import json
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

from ..messages import Message
from ..names import Names
from ..problems import InputError
from .cells import as_text
from .limits import open_zip, refusal

SUFFIXES = (".geojson", ".json", ".gpkg", ".zip")
MAX_FEATURES = 20_000
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_boundaries(file: str, content: bytes) -> dict[str, Any]:
    """A FeatureCollection of the file's polygons, simplified, with their attributes as text."""
    try:
        shapes = _read(file, content)
        shapes = shapes[shapes.geom_type.isin(["Polygon", "MultiPolygon"]) & ~shapes.is_empty]
        shapes = shapes.to_crs(4326) if shapes.crs else shapes
    except InputError:
        raise
    except Exception as error:  # GDAL, PROJ, GEOS and json each have their own
        cause = Message("These boundaries cannot be read. Use GeoJSON, a GeoPackage or a zipped shapefile.")
        raise refusal(file, cause) from error
    if not 0 < len(shapes) <= MAX_FEATURES:
        raise refusal(file, Message("Boundaries need between 1 and {most} polygons.", most=MAX_FEATURES))
    west, south, east, north = shapes.total_bounds
    if not (-180.5 <= west <= east <= 180.5 and -90 <= south <= north <= 90):
        raise refusal(
            file,
            Message(
                "The coordinates are not degrees, and the file does not say what they are. Save it with "
                "its CRS."
            ),
        )
    simple = (
        shapes.geometry.force_2d()
        .make_valid(method="structure")
        .simplify(max(east - west, north - south) / 4000)
    )
    attributes = pd.DataFrame(shapes.drop(columns=shapes.geometry.name)).astype(object).map(as_text)
    features = [
        {
            "type": "Feature",
            "properties": {str(k): v for k, v in attributes.loc[row].items() if isinstance(v, str)},
            "geometry": json.loads(json.dumps(shape.__geo_interface__)),
        }
        for row, shape in simple.items()
        if shape.area > 0
    ]
    return {"type": "FeatureCollection", "features": features}


def _read(file: str, content: bytes) -> Any:
    """GDAL also opens formats that point to other files or hosts, so it only gets what is known not to."""
    import geopandas

    with tempfile.TemporaryDirectory() as folder:
        if content.startswith(b"SQLite format 3\x00"):
            (path := Path(folder, "areas.gpkg")).write_bytes(content)
            layers = geopandas.list_layers(path)
            areas = layers["name"][layers["geometry_type"].str.contains("Polygon|Unknown", na=False)]
            return geopandas.read_file(path, layer=areas.iloc[0])
        if content.startswith(b"PK"):
            archive = open_zip(file, content)
            entries = {name.lower(): name for name in archive.namelist() if "__macosx" not in name.lower()}
            stem = next(name for name in entries if name.endswith(".shp")).removesuffix(".shp")
            for part in (part for part in _SHAPEFILE_PARTS if stem + part in entries):
                Path(folder, "areas" + part).write_bytes(archive.read(entries[stem + part]))
            if not (path := Path(folder, "areas.shp")).read_bytes().startswith(b"\x00\x00\x27\x0a"):
                raise ValueError("not a shapefile")
            return geopandas.read_file(path)
    collection = json.loads(content)
    features = [{"properties": {}, **feature} for feature in collection.get("features", [collection])]
    crs = (collection.get("crs") or {}).get("properties", {}).get("name", "")
    code = re.search(r"EPSG\D+(\d+)$", crs)
    return geopandas.GeoDataFrame.from_features(features, crs=int(code[1]) if code else None)


def join_boundaries(
    collection: Mapping[str, Any], places: pd.DataFrame
) -> tuple[dict[str, Any], list[Message]]:
    """Each feature named after its place, through the attribute that matches most names or codes."""
    features, names = collection["features"], Names(places["name"])
    codes = {
        _digits(code): name
        for name, code in zip(places["name"], places.get("code", ()), strict=False)
        if isinstance(code, str)
    }

    def joined(attribute: str) -> list[str | None]:
        values = (feature["properties"].get(attribute) for feature in features)
        return [value and (names.find(value) or codes.get(_digits(value))) for value in values]

    attributes = sorted({key for feature in features for key in feature["properties"]})
    best = max(
        map(joined, attributes), key=lambda found: len(set(found) - {None}), default=[None] * len(features)
    )
    named = [{**feature, "properties": {"name": name}} for feature, name in zip(features, best, strict=True)]
    without = places["name"][~places["name"].isin(best)].tolist()
    notices = [Message("No boundary has the name or code of {places}.", places=without)] if without else []
    return {"type": "FeatureCollection", "features": named}, notices


def _digits(code: str) -> str:
    """32.07 and 3207 are one code."""
    return re.sub(r"[\W_]", "", code).casefold()


def is_boundaries(file: str) -> bool:
    return PurePath(file).suffix.lower() in SUFFIXES
