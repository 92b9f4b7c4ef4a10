"""What lies around a map, against plain geography, and how it is drawn and sent."""

import io
import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from shapely.geometry import mapping, shape

from lumbung import models
from lumbung.models import Case
from lumbung.models.places import atlas
from lumbung.models.places.regions import region_by_code
from lumbung.views.export.canvas import canvas
from lumbung.views.export.geojson import to_geojson
from lumbung.views.export.map_picture import draw_map, thumbnail
from lumbung.views.geography import cells, frame_around, ground, positions
from lumbung.views.i18n import speaking
from lumbung.views.mapping.changes import changes_between
from lumbung.views.mapping.finishing import finished
from lumbung.views.mapping.surroundings import place_name, surroundings
from lumbung.views.maps import Area, Dot, Line, Map
from lumbung.views.scene import Scene
from lumbung.views.theme import BLUE, GROUND, ORANGE
from lumbung.views.web.map_data import drawing_data, ground_data

NO_CASE = Case("hubs", {})


def districts_map(case):
    points = positions(case["districts"])
    land = ground(case, None, points.values())
    areas = [Area(name=name, geometry=geometry, colour=ORANGE) for name, geometry in land.areas.items()]
    dots = [Dot(name=name, label=name, at=at, radius=0, colour=BLUE) for name, at in points.items()]
    return finished(Map("map", "", land.frame, land.background, areas, dots=dots), case)


def around(lon, lat, degrees):
    return surroundings(Map("map", "", (lon - degrees, lat - degrees, lon + degrees, lat + degrees)))


@pytest.fixture(scope="module")
def west_java():
    return districts_map(models.get("hubs").load())


def test_west_java_has_its_sea_and_its_neighbours_but_no_second_name(west_java):
    found = west_java.surroundings
    assert len(west_java.areas) == 27
    assert shapely.contains_xy(found.land, 106.83, -6.18)  # Jakarta
    assert not shapely.contains_xy(found.land | found.abroad, 108.5, -5.8)  # the Java Sea
    names = {name.text for name in found.names}
    assert {"Lebak", "Brebes", "Cilacap"} <= names
    assert not {"Garut", "Cianjur"} & names
    assert found.locator.name == "Indonesia"
    assert "Natural Earth" in west_java.credit


def test_a_border_is_drawn_once_and_only_between_districts():
    found, outlines = around(106.83, -6.2, 0.2), atlas.district_outlines()
    central, west = outlines["3171"], outlines["3173"]
    shared = central.intersection(west)
    assert found.district_borders.intersection(shared).length == pytest.approx(shared.length, rel=1e-6)
    assert found.district_borders.length == pytest.approx(shapely.union_all(found.district_borders).length)
    assert found.province_borders.intersection(outlines["3175"] & outlines["3275"]).length > 0.1
    assert not any(part.interiors for part in shapely.get_parts(found.land))


def test_the_users_own_outline_hides_the_atlas_border_beside_it():
    bandung = atlas.outline("3273")
    theirs = mapping(shapely.transform(bandung, lambda xy: xy + 0.0011))
    figure = Map("map", "", frame_around([], [theirs]), [theirs])
    assert surroundings(figure).district_borders.distance(shape(theirs)) > 0.001
    assert surroundings(replace(figure, background=())).district_borders.intersects(shape(theirs))


def test_other_countries_get_land_and_a_name_and_a_town_there_no_rough_coast():
    kenya, mombasa = around(38, -2, 3), around(39.67, -4.05, 0.05)
    assert {"Kenya", "Tanzania"} <= {name.text for name in kenya.names}
    assert not shapely.contains_xy(kenya.abroad, 41.5, -4)
    assert mombasa.abroad.equals(shapely.box(*mombasa.extent))
    assert mombasa.locator.name == "Kenya"
    with speaking("id"):
        assert place_name("Philippines") == "Filipina"


def test_any_frame_on_earth_can_be_finished_and_sent():
    rng = np.random.default_rng(0)
    awkward = [(179.9, -16.8, 0.5), (-179.9, 66, 2), (0, 84, 0.5), (-140, -30, 0.1), (103.8, 1.35, 0.1)]
    for lon, lat, size in [*awkward, *rng.uniform((95, -11, 0.005), (141, 6, 0.6), (12, 3))]:
        figure = finished(Map("map", "", (lon - size, lat - size, lon + size, lat + size)), NO_CASE)
        assert json.loads(ground_data(figure))["extent"]


@pytest.mark.parametrize(("code", "count"), [("31", 6), ("33", 35), ("81", 11), ("ID", 514)])
def test_districts_get_their_outlines_and_a_rerun_sends_none_of_them(code, count):
    case = Case("hubs", {"districts": region_by_code(code).districts()})
    figure = districts_map(case)
    assert len(figure.areas) == count
    assert all(shapely.contains_xy(shapely.box(*figure.frame), *dot.at) for dot in figure.dots)
    assert ground_data(districts_map(case)) is ground_data(figure)
    assert len(drawing_data(figure, None, {})) < 200 * count + 200


def test_a_few_places_inside_a_regency_show_it_whole_unless_they_are_close_together():
    def lumajang(*points):
        rows = pd.DataFrame(points, columns=["lon", "lat"]).assign(name=list("ABC"))
        land = ground(Case("relief", {"shelters": rows}), None, points, fit_outline=False)
        assert shape(land.background[0]).equals(atlas.outline("3508"))
        return shapely.box(*land.frame).contains(atlas.outline("3508"))

    assert lumajang((113.22, -8.13), (113.1, -8.08), (113.05, -8.2))
    assert not lumajang((113.22, -8.13), (113.21, -8.12), (113.2, -8.14))


def test_the_cells_of_a_citys_villages_fill_the_city():
    points = tuple(positions(region_by_code("3374").villages()).values())
    whole, city = shapely.union_all([shape(cell) for cell in cells(points, None)]), atlas.outline("3374")
    assert whole.symmetric_difference(city).area < 0.02 * city.area


def test_labels_lie_neither_on_arrows_nor_on_each_other(west_java):
    spots, rng = [dot.at for dot in west_java.dots], np.random.default_rng(1)
    pairs = [rng.choice(len(spots), 2, replace=False) for _ in range(10)]
    lines = [Line(name="", path=[spots[a], spots[b]], colour=BLUE, width=3, arrow=True) for a, b in pairs]
    with canvas(16, 9, 15) as figure:
        draw_map(figure, (10, 10, 1100, 600), replace(west_java, lines=lines))
        axes = figure.axes[0]
        boxes = [shapely.box(*text.get_window_extent().padded(-1.5).extents) for text in axes.texts]
        arrows = next(each for each in axes.collections if len(each.get_paths()) == len(lines))
        shafts = [shapely.LineString(axes.transData.transform(path)) for path in arrows.get_segments()]
    assert len(boxes) > 27
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert not any(box.intersects(shaft) for box in boxes for shaft in shafts)


@pytest.mark.parametrize("sealed", ["Kota Semarang", "Kota Magelang", "Kota Surakarta"])
def test_a_red_zone_has_its_own_name_and_no_other(sealed):
    plain = districts_map(Case("hubs", {"districts": region_by_code("33").districts()}))
    at = {dot.name: dot.at for dot in plain.dots}
    ends = ("Kota Tegal", "Kota Pekalongan", "Demak", "Cilacap", "Sragen")
    lines = [Line(name="", path=[at["Boyolali"], at[end]], colour=BLUE, width=3, arrow=True) for end in ends]
    areas = [replace(area, red_zone=area.name == sealed) for area in plain.areas]
    with canvas(16, 9, 15) as figure:
        draw_map(figure, (10, 10, 1100, 500), replace(plain, areas=areas, lines=lines))
        axes = figure.axes[0]
        (hatched,) = next(each for each in axes.collections if each.get_hatch()).get_paths()
        zone = shapely.Polygon(axes.transData.transform(hatched.vertices))
        boxes = {t.get_text(): shapely.box(*t.get_window_extent().padded(-3).extents) for t in axes.texts}
    assert boxes.pop(sealed).distance(zone) < 30
    assert not [name for name, box in boxes.items() if box.intersects(zone)]


def test_a_line_of_no_length_and_a_map_of_one_place_are_drawn():
    at = (107.6, -6.9)
    lines = [Line(name="", path=[at, at], colour=BLUE, arrow=arrow, dashed=True) for arrow in (False, True)]
    figure = Map(
        "map", "", frame_around([at]), lines=lines, dots=[Dot(name="", at=at, radius=9, colour=ORANGE)]
    )
    picture = Image.open(io.BytesIO(thumbnail(finished(figure, NO_CASE), 320, 200))).convert("RGB")
    assert "#" + bytes(picture.getpixel((160, 100))).hex() == ORANGE


def test_a_thumbnail_shows_the_data_in_the_middle_and_sea_above(west_java):
    picture = Image.open(io.BytesIO(thumbnail(west_java, 320, 200))).convert("RGB")
    assert picture.size == (320, 200)
    colours = ["#" + bytes(picture.getpixel(at)).hex() for at in ((150, 150), (300, 10))]
    assert colours == [ORANGE, GROUND["sea"]]


def test_geojson_has_outer_rings_counter_clockwise_and_no_nan():
    model = models.get("lockdown")
    case = model.load()
    scene = Scene(case, model.configure(case, {}), models.Plan.infeasible(), None)
    outer, hole = [(0, 0), (0, 3), (3, 3), (3, 0)], [(1, 1), (2, 1), (2, 2), (1, 2)]
    area = Area(name="A", colour=BLUE, geometry=mapping(shapely.Polygon(outer, [hole])), data={"km": np.nan})
    (feature,) = json.loads(to_geojson(Map("map", "", (0, 0, 3, 3), areas=[area]), scene))["features"]
    rings = [pd.DataFrame(ring, columns=["x", "y"]) for ring in feature["geometry"]["coordinates"]]
    assert [(r.x * r.y.shift(-1) - r.y * r.x.shift(-1)).sum() / 2 for r in rings] == [9, -1]
    assert feature["properties"]["km"] is None


def test_only_what_changed_is_marked_and_nothing_when_all_did(west_java):
    hub, other = (Dot(name="", at=(107, y), radius=8, colour=BLUE) for y in (-7, -6.5))
    before = replace(west_java, dots=[hub, other])
    areas = [replace(area, red_zone=at == 4) for at, area in enumerate(before.areas)]
    after = replace(before, areas=areas, dots=[replace(other, radius=8.5)])
    assert changes_between(before, after) == ([4], [(107, -7, 8)])
    recoloured = replace(before, areas=[replace(area, colour=BLUE) for area in before.areas])
    assert changes_between(before, recoloured) == ([], [])
