"""Builds data/atlas from the source files that data/README.md lists: `python -m reference.atlas FOLDER`."""

import gzip
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from lumbung.models.places.atlas import FOLDER, STEPS_PER_DEGREE

GRID = 1 / STEPS_PER_DEGREE
# In degrees. Every gap between districts is narrower than this, but for Lake Toba.
WIDEST_GAP = 0.12
# A village this far outside its district, about 10 km, has a wrong point.
ASTRAY = 0.09


def build(source: Path) -> None:
    features = _features(source / "regencies.geojson.gz", "code")
    districts = _table(source / "regencies.csv")
    outlines = _coverage(np.array([features[code] for code in districts["code"]]))
    _save_shapes("districts", outlines)
    countries = _foreign_land(source, shapely.coverage_union_all(outlines))
    _save_shapes("countries", np.array(list(countries.values())))
    _save_table("countries.csv", pd.DataFrame({"code": range(len(countries)), "name": list(countries)}))

    outline_of = dict(zip(districts["code"], outlines, strict=True))
    villages = _without_stray_points(_table(source / "villages.csv.gz"), outline_of)
    subdistricts = _without_stray_points(_table(source / "kecamatan.csv.gz"), outline_of)
    middles = villages.groupby(villages["code"].str[:6])[["lat", "lon"]].median().round(4)
    subdistricts = subdistricts.set_index("code").fillna(middles).reset_index()
    settled = villages.dropna().groupby(villages["code"].str[:4])
    points = [_inner_point(outline_of[code], rows) for code, rows in settled]
    districts[["lon", "lat"]] = shapely.get_coordinates(points).round(4)

    _save_table("provinces.csv", _table(source / "provinces.csv"))
    _save_table("districts.csv", districts.rename(columns={"capital": "seat"}))
    _save_table("subdistricts.csv.gz", subdistricts)
    _save_table("villages.csv.gz", villages)


def _features(path: Path, key: str) -> dict[str, shapely.Geometry]:
    features = json.loads(gzip.decompress(path.read_bytes()))["features"]
    return {feature["properties"][key]: shape(feature["geometry"]) for feature in features}


def _table(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype={"code": str}, keep_default_na=False, na_values=[""], encoding="utf-8")
    return table.sort_values("code", ignore_index=True)


def _coverage(outlines: np.ndarray) -> np.ndarray:
    """Neighbours share each vertex of their border. Rounding can undo that, hence the rounds."""
    for _ in range(5):
        outlines = shapely.coverage_clean(outlines, gap_width=WIDEST_GAP, snapping_distance=2 * GRID)
        outlines = shapely.set_precision(shapely.set_precision(outlines, GRID), 0)
        if shapely.coverage_is_valid(outlines):
            return outlines
    raise ValueError("The outlines do not form a coverage.")


def _inner_point(outline: shapely.Geometry, villages: pd.DataFrame) -> shapely.Point:
    """The middle of the part that holds most villages: a seat may lie in the city next door."""
    parts = shapely.get_parts(outline)
    main = max(parts, key=lambda p: (shapely.contains_xy(p, villages["lon"], villages["lat"]).sum(), p.area))
    core = main.buffer(-0.4 * shapely.maximum_inscribed_circle(main).length)
    return shapely.get_point(shapely.shortest_line(core, main.centroid), 0)


def _without_stray_points(places: pd.DataFrame, outline_of: dict[str, shapely.Geometry]) -> pd.DataFrame:
    outlines = places["code"].str[:4].map(outline_of).to_numpy()
    shapely.prepare(outlines)
    near = shapely.dwithin(outlines, shapely.points(places[["lon", "lat"]].fillna(0)), ASTRAY)
    places.loc[~near, ["lat", "lon"]] = np.nan
    return places


def _foreign_land(source: Path, indonesia: shapely.Geometry) -> dict[str, shapely.Geometry]:
    """The other countries, fitted to the districts along the land borders, where the two sources differ."""
    countries = _features(source / "countries.geojson.gz", "name")
    coarse = countries.pop("Indonesia")
    del countries["Antarctica"]
    land = {}
    for name in sorted(countries):
        country = _cut_at_the_date_line(countries[name])
        if country.intersects(coarse):
            strip = coarse.intersection(country.buffer(0.3)).difference(indonesia)
            joined = [part for part in shapely.get_parts(strip) if part.dwithin(country, GRID)]
            country = shapely.union_all([country, *joined], grid_size=GRID)
        parts = shapely.get_parts(shapely.difference(country, indonesia, grid_size=GRID))
        land[name] = shapely.MultiPolygon(parts[shapely.area(parts) > 1e-5])
    return {name: country for name, country in land.items() if not country.is_empty}


def _cut_at_the_date_line(country: shapely.Geometry) -> shapely.Geometry:
    parts = []
    for part in shapely.get_parts(country):
        if part.bounds[2] - part.bounds[0] > 180:
            whole = shapely.make_valid(shapely.transform(part, lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]]))
            beyond = shapely.transform(whole & shapely.box(180, -90, 360, 90), lambda xy: xy - (360, 0))
            parts += [whole & shapely.box(0, -90, 180, 90), beyond]
        else:
            parts.append(part)
    return shapely.union_all(shapely.buffer(shapely.make_valid(parts), 0))


def _save_shapes(name: str, shapes: np.ndarray) -> None:
    multi = [shapely.MultiPolygon(shapely.get_parts(each)) for each in shapely.orient_polygons(shapes)]
    _, points, (rings, polygons, members) = shapely.to_ragged_array(multi)
    steps = np.diff(np.round(points * STEPS_PER_DEGREE), axis=0, prepend=0).astype(np.int32)
    np.savez_compressed(FOLDER / f"{name}.npz", steps=steps, rings=rings, polygons=polygons, members=members)


def _save_table(name: str, table: pd.DataFrame) -> None:
    content = table.to_csv(index=False, lineterminator="\n").encode()
    (FOLDER / name).write_bytes(gzip.compress(content, mtime=0) if name.endswith(".gz") else content)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
