"""Indonesia's provinces, districts, kecamatan and villages, and the land around them.

Each file is read on first use, and kept. Treat what is returned as read-only. A district is a regency or a
city. Codes are the home ministry's, and each starts with its parent's: 2, 4, 6 and 10 digits.
"""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

FOLDER = Path(__file__).resolve().parents[2] / "data" / "atlas"
STEPS_PER_DEGREE = 100_000

# West, south, east and north, in degrees.
Frame = tuple[float, float, float, float]


class Area(NamedTuple):
    """A district, a province or a country. `point` is a (lon, lat) inside it."""

    code: str
    name: str
    outline: shapely.Geometry
    point: tuple[float, float]


@cache
def provinces() -> pd.DataFrame:
    """By code: `name` and `population`."""
    return _table("provinces.csv")


@cache
def districts() -> pd.DataFrame:
    """By code: `name`, `official` name, `seat`, `population`, and a `lat` and `lon` inside the outline.

    `name` is as lists and maps have it: "Semarang" is the regency, and "Kota Semarang" the city.
    """
    table = _table("districts.csv")
    short = table["name"].str.replace(r"^Kabupaten |Administrasi ", "", regex=True)
    return table.assign(official=table["name"], name=short.str.replace("Kep. ", "Kepulauan "))


@cache
def subdistricts() -> pd.DataFrame:
    """The kecamatan by code: `name`, `lat` and `lon`. A few have no position."""
    return _table("subdistricts.csv.gz")


@cache
def villages() -> pd.DataFrame:
    """The villages and kelurahan by code: `name`, `lat` and `lon`. A few have no position."""
    return _table("villages.csv.gz")


@cache
def other_names() -> dict[str, list[str]]:
    """Former names and short forms of provinces and districts, by code."""
    return dict(_table("other_names.csv")["names"].str.split("; "))


def inside(table: pd.DataFrame, code: str) -> pd.DataFrame:
    """The rows of one of these tables that lie in the place with that code. "" is the country."""
    first, last = table.index.searchsorted([code, code + "~"])
    return table.iloc[first:last]


@lru_cache(maxsize=64)
def outline(code: str) -> shapely.Geometry:
    """Of a district, a province, or with "" the country. Neighbours share their borders exactly."""
    own = district_outlines()[inside(districts(), code).index]
    return own.iloc[0] if len(own) == 1 else shapely.coverage_union_all(own.to_numpy())


@cache
def district_outlines() -> pd.Series:
    """By code."""
    return pd.Series(_shapes("districts"), districts().index)


def district_at(lon: np.ndarray, lat: np.ndarray, within: float = 0.05) -> list[str | None]:
    """For each point, the code of the district that holds it, or of the nearest `within` so many degrees."""
    points, codes = shapely.points(lon, lat), districts().index
    known = np.flatnonzero(np.isfinite(lon) & np.isfinite(lat))
    rows, found = _district_tree().query_nearest(points[known], max_distance=within, all_matches=False)
    nearest = dict(zip(known[rows].tolist(), codes[found], strict=True))
    return [nearest.get(row) for row in range(len(points))]


@lru_cache(maxsize=32)
def districts_in(frame: Frame) -> tuple[Area, ...]:
    """The districts that reach into the frame, whole."""
    rows = np.sort(_district_tree().query(shapely.box(*frame), "intersects"))
    table, outlines = districts().iloc[rows], district_outlines()
    return tuple(
        Area(code, name, outlines[code], (lon, lat))
        for code, name, lon, lat in table[["name", "lon", "lat"]].itertuples()
    )


@lru_cache(maxsize=32)
def provinces_in(frame: Frame) -> tuple[Area, ...]:
    """The provinces that reach into the frame, whole."""
    return tuple(_province(code) for code in sorted({area.code[:2] for area in districts_in(frame)}))


@lru_cache(maxsize=32)
def countries_in(frame: Frame) -> tuple[Area, ...]:
    """The other countries at 1:50 million, cut to the frame. They meet the districts exactly."""
    (table, tree), box, found = _countries(), shapely.box(*frame), []
    for row in np.sort(tree.query(box, "intersects")):
        parts = shapely.get_parts(tree.geometries[row] & box)
        if len(land := parts[shapely.area(parts) > 0]):
            found.append(_area(table.index[row], table["name"].iloc[row], shapely.MultiPolygon(land)))
    return tuple(found)


def foreign_land_in(frame: Frame) -> tuple[shapely.Geometry, ...]:
    """The polygons of those countries."""
    return tuple(part for country in countries_in(frame) for part in country.outline.geoms)


@cache
def _province(code: str) -> Area:
    return _area(code, provinces()["name"][code], outline(code))


def _area(code: str, name: str, whole: shapely.Geometry) -> Area:
    point = max(shapely.get_parts(whole), key=shapely.area).point_on_surface()
    return Area(code, name, whole, (point.x, point.y))


@cache
def _district_tree() -> shapely.STRtree:
    return shapely.STRtree(district_outlines().to_numpy())


@cache
def _countries() -> tuple[pd.DataFrame, shapely.STRtree]:
    return _table("countries.csv"), shapely.STRtree(_shapes("countries"))


def _table(file: str) -> pd.DataFrame:
    table = pd.read_csv(
        FOLDER / file, dtype={"code": str}, keep_default_na=False, na_values=[""], encoding="utf-8"
    )
    return table.set_index("code")


def _shapes(name: str) -> np.ndarray:
    """Vertices are stored as whole steps from the one before, which packs well and loads with no parsing."""
    with np.load(FOLDER / f"{name}.npz") as stored:
        points = stored["steps"].cumsum(axis=0) / STEPS_PER_DEGREE
        offsets = (stored["rings"], stored["polygons"], stored["members"])
    shapes: np.ndarray = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
    return shapes
