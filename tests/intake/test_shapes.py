"""Map files: every layer is considered, positions must agree, and no file leads to another."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import pytest
import shapely

from lumbung import models
from tests.intake.saving import folder, load, problems

HUBS = {name: each for name, each in folder("kml").items() if name.endswith(".csv")}
NAMES = ["Arga", "Bayu", "Citra"]
BOXES = [shapely.box(109.9 + at / 5, -7.1, 110.1 + at / 5, -6.9) for at in range(3)]


def areas(names=NAMES, shapes=BOXES):
    return geopandas.GeoDataFrame({"label": names}, geometry=shapes, crs=4326)


def joined(files):
    return [each["properties"]["name"] for each in load("hubs", HUBS | files).boundaries["features"]]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def test_the_right_one_of_several_shapefiles_zipped_or_loose(tmp_path):
    areas(["Contoh"], [shapely.union_all(BOXES)]).to_file(tmp_path / "adm1.shp")
    areas().to_file(tmp_path / "adm2.shp")
    files = {path.name: path.read_bytes() for path in sorted(tmp_path.iterdir())}
    assert joined({"areas.zip": zipped(files)}) == joined(files) == NAMES


def test_a_crs_with_a_version_in_its_name():
    collection = json.loads(areas().to_crs(32748).to_json())
    collection["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG:6.6:32748"}}
    assert joined({"areas.geojson": json.dumps(collection)}) == NAMES


def test_a_polygon_of_the_right_name_in_the_wrong_place_is_not_joined():
    far = areas(shapes=[*BOXES[:2], shapely.box(112, -7.1, 112.2, -6.9)])
    case = load("hubs", HUBS | {"areas.geojson": far.to_json()})
    assert [each["properties"]["name"] for each in case.boundaries["features"]] == ["Arga", "Bayu", None]
    assert case.notices == ("The boundary named for Citra lies elsewhere, and was not used.",)


def test_codes_of_another_system_give_way_to_positions():
    files = folder("code-systems-clash") | {"areas.geojson": areas(["9102", "9101", "9171"]).to_json()}
    assert joined(files) == ["Arga", "Bayu", "Kota Citra"]


@pytest.mark.parametrize("kind", ["kml", "kmz", "shp.zip", "gpkg"])
def test_points_in_any_format_are_a_table(tmp_path, kind):
    points = geopandas.GeoDataFrame(
        {"Name": ["Utara", "Selatan"], "kios": [20, 30], "r0": [2.5, 2]},
        geometry=shapely.points([110, 110], [-7, -7.05]),
        crs=4326,
    )
    path = tmp_path / f"pasar.{kind.replace('kmz', 'kml')}"
    points.to_file(path, driver="KML") if "km" in kind else points.to_crs(32749).to_file(path)
    content = zipped({"doc.kml": path.read_bytes()}) if kind == "kmz" else path.read_bytes()
    own = {"neighbourhoods.csv": folder("point-geojson")["neighbourhoods.csv"], f"pasar.{kind}": content}
    markets = load("markets", own)["markets"]
    assert markets[["name", "kiosks"]].to_numpy().tolist() == [["Utara", 20], ["Selatan", 30]]
    assert markets["lat"].tolist() == pytest.approx([-7, -7.05])


@pytest.mark.parametrize("module", ["VirtualShape", "/* USING rtree(id) */ VirtualText", '"VirtualOGR"'])
def test_a_geopackage_with_a_virtual_table_is_refused(tmp_path, module):
    areas().to_file(tmp_path / "other.shp")
    areas().to_file(path := tmp_path / "areas.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE other USING {module}('{tmp_path / 'other'}', 'UTF-8', 4326)"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [sql])
        database.commit()
    for files in ({"areas.gpkg": path.read_bytes()}, {"areas.zip": zipped({"a.gpkg": path.read_bytes()})}):
        assert "has a virtual table" in problems("hubs", HUBS | files)[0].cause


def test_links_in_a_map_file_are_not_followed(tmp_path):
    (other := tmp_path / "other.kml").write_bytes(folder("kml")["areas.kml"])
    link = f'<kml xmlns="http://www.opengis.net/kml/2.2"><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>'
    entity = f'<!DOCTYPE kml [<!ENTITY other SYSTEM "{other.as_uri()}">]><kml>&other;</kml>'
    source = (
        "<OGRVRTDataSource><OGRVRTLayer name='areas'><SrcDataSource>"
        f"{other}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    assert models.get("hubs").load(other).boundaries
    for files in (
        {"a.kml": link},
        {"a.kml": entity},
        {"a.gpkg": source},
        {"a.zip": zipped({"a.shp": source})},
    ):
        assert [p.cause.startswith("a.") for p in problems("hubs", HUBS | files)] == [True]
