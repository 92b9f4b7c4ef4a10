import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from shapely.geometry import box, mapping

from lumbung import models
from lumbung.models.places import atlas
from lumbung.models.places.outlines import (
    district_codes,
    districts_holding,
    neighbours,
    outlines_of,
    sea_gaps,
)
from lumbung.models.places.regions import Region


def test_the_atlas_has_every_place_and_its_populations_add_up():
    tables = (atlas.provinces(), atlas.districts(), atlas.subdistricts(), atlas.villages())
    assert [len(table) for table in tables] == [38, 514, 7285, 83762]
    assert all(table.index.is_monotonic_increasing and table["name"].notna().all() for table in tables)
    assert Region("33").population == atlas.provinces()["population"]["33"] == 38_430_645


def test_borders_are_shared_exactly_and_the_only_hole_is_lake_toba():
    assert shapely.coverage_is_valid(atlas.district_outlines().to_numpy())
    (lake,) = [shapely.Polygon(hole) for part in atlas.outline("").geoms for hole in part.interiors]
    assert lake.centroid.distance(shapely.Point(98.8, 2.6)) < 0.05


def test_each_district_holds_its_own_point():
    districts = atlas.districts()
    assert atlas.district_at(districts["lon"].to_numpy(), districts["lat"].to_numpy()) == list(
        districts.index
    )
    # Wakatobi's seat is given a wrong longitude at the source.
    assert 123.4 < districts["lon"]["7407"] < 124.2


def test_landmarks_lie_in_their_districts():
    monas, borobudur, open_sea, nowhere = (106.8272, -6.1754), (110.2038, -7.6079), (110, -5), (np.nan,) * 2
    found = atlas.district_at(*np.transpose([monas, borobudur, open_sea, nowhere]))
    assert found == ["3171", "3308", None, None]


def test_other_countries_meet_the_districts_with_no_sea_between():
    frame = (110.0, 0.5, 114.0, 1.6)
    (malaysia,) = atlas.countries_in(frame)
    ours = shapely.union_all([area.outline for area in atlas.districts_in(frame)])
    assert malaysia.name == "Malaysia"
    assert (malaysia.outline & ours).area < 1e-4
    assert (box(110.3, 0.6, 113.9, 1.2) - ours - malaysia.outline).area < 1e-4


def test_no_country_is_drawn_across_the_globe():
    assert atlas.countries_in((-150.0, -19.0, -146.0, -16.0))[0].name != "Fiji"
    assert not atlas.countries_in((-5.0, 64.0, 0.0, 70.0))


def test_the_atlas_is_not_read_at_the_start():
    script = """
import json, sys
opened = []
sys.addaudithook(lambda event, args: event == "open" and opened.append(str(args[0])))
import lumbung.cli
from lumbung import models
for name in models.NAMES:
    models.get(name).load()
print(json.dumps([path for path in opened if path.endswith((".csv", ".gz", ".npz"))]))
"""
    opened = json.loads(
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    )
    assert any(path.endswith("balance.csv") for path in opened)
    assert not [path for path in opened if str(atlas.FOLDER) in path]


def test_west_java_has_its_outlines_and_neighbours():
    districts = models.get("hubs").load()["districts"]
    assert district_codes(districts) == dict(zip(districts["name"], districts["code"], strict=True))
    outlines = outlines_of(districts)
    pairs = neighbours(outlines)
    assert len(pairs) == 53
    assert [pair for pair in pairs if "Cirebon City" in pair] == [("Cirebon", "Cirebon City")]
    assert sea_gaps(outlines) == []


def test_neither_a_code_nor_a_name_alone_decides_an_outline():
    places = pd.DataFrame(
        [
            # BPS numbers Jakarta's cities otherwise: its 3171 is the south, and the atlas's the centre.
            ("Jakarta Selatan", "3171", -6.27, 106.81),
            ("Zone B", "3173", -6.16, 106.75),
            ("Bekasi", None, -6.27, 106.98),
            ("Zone D", "3172", -6.25, 106.9),
            ("Kota Bogor", None, 48.1, 11.6),
        ],
        columns=["name", "code", "lat", "lon"],
    )
    assert district_codes(places) == {"Jakarta Selatan": "3174", "Zone B": "3173", "Bekasi": "3275"}


def test_kecamatan_named_after_their_regency_get_no_outline():
    places = Region("3203").subdistricts()
    assert "Cianjur" in set(places["name"])
    assert outlines_of(places) == {}
    assert districts_holding(places) == ["3203"]


def test_the_users_boundaries_come_first_and_may_leave_slivers():
    shapes = {"A": box(0, 0, 1, 1), "B": box(1.002, 0, 2, 1), "C": box(2.5, 0, 3, 1)}
    features = [{"properties": {"name": name}, "geometry": mapping(each)} for name, each in shapes.items()]
    outlines = outlines_of(pd.DataFrame({"name": list(shapes)}), {"features": features})
    assert neighbours(outlines) == [("A", "B")]
    (gap,) = sea_gaps(outlines)
    assert ({gap.one, gap.other}, gap.km) == ({"B", "C"}, pytest.approx(55.6, abs=0.1))


def test_sea_gaps_join_the_whole_country_at_its_straits():
    outlines = outlines_of(Region("ID").districts())
    gaps, row = sea_gaps(outlines), {name: at for at, name in enumerate(outlines)}
    joined = np.zeros((514, 514))
    for one, other, *_ in (*neighbours(outlines), *gaps):
        joined[row[one], row[other]] = 1
    assert connected_components(joined)[0] == 1
    km = {frozenset(gap[:2]): gap.km for gap in gaps}
    assert 20 < km[frozenset(("Lampung Selatan", "Kota Cilegon"))] < 30
    assert km[frozenset(("Kota Surabaya", "Bangkalan"))] < 5
