"""Tables that give names and no coordinates."""

from pathlib import Path

import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.intake import draft_of
from lumbung.models.places.outlines import district_codes, outlines_of
from lumbung.models.places.regions import Region

HUBS, MARKETS = models.get("hubs"), models.get("markets")


def balance(*names):
    return {"balance": pd.DataFrame({"district": names, "commodity": "Rice", "demand": 10, "production": 12})}


def problems(model, tables):
    with pytest.raises(models.InputError) as raised:
        model.load(tables)
    return raised.value.problems


def test_one_table_of_names_gives_five_districts_placed_and_outlined():
    case = HUBS.load(Path(__file__).parent / "names-only")
    assert list(district_codes(case["districts"]).values()) == ["3301", "3302", "3374", "3322", "3321"]
    assert len(outlines_of(case["districts"])) == 5
    assert case.bundled == frozenset()
    assert "Placed by name, from the atlas: 5 in Jawa Tengah." in case.notices
    assert HUBS.solve(case).status == "optimal"


def test_an_open_name_is_a_question_and_the_answer_places_it():
    tables = balance("Semarang", "Demak", "Kendal")
    (problem,) = problems(HUBS, tables)
    options = {"3322": "Kab. Semarang, Jawa Tengah", "3374": "Kota Semarang, Jawa Tengah"}
    assert dict(problem.question.options) == options
    assert problem.question.likely is None
    case = HUBS.load(draft_of(HUBS, tables).answering({problem.question.key: "3374"}))
    assert district_codes(case["districts"])["Semarang"] == "3374"


def test_a_misspelt_name_is_asked_about():
    (problem,) = problems(HUBS, balance("Purbalinga", "Demak", "Kendal"))
    assert next(iter(problem.question.options)) == "3303"


def test_what_was_read_into_a_name_is_said():
    case = HUBS.load(balance("Solo", "Semarang", "Kota Semarang", "Demak"))
    assert "Names were read as: Solo = Kota Surakarta and Semarang = Kab. Semarang." in case.notices


def test_given_positions_stay_and_only_the_missing_ones_are_filled():
    districts = pd.DataFrame({"name": ["Gowa", "Maros"], "lat": [-5.2, None], "lon": [119.45, None]})
    placed = HUBS.load({"districts": districts, **balance("Gowa", "Maros")})["districts"]
    assert placed.loc[0, ["lat", "lon"]].tolist() == [-5.2, 119.45]
    assert placed.loc[1, ["lat", "lon"]].tolist() == pytest.approx([-5.03, 119.7], abs=0.1)


def test_a_place_abroad_is_not_given_an_indonesian_namesake():
    districts = pd.DataFrame(
        {"name": ["Lyon", "Paris", "Metro"], "lat": [45.8, 48.9, None], "lon": [4.8, 2.4, None]}
    )
    found = problems(HUBS, {"districts": districts, **balance(*districts["name"])})
    assert {(problem.table, problem.row) for problem in found} == {("districts", 4)}
    case = HUBS.load({"districts": districts[:2], **balance("Lyon", "Paris")})
    assert (case.notices, outlines_of(case["districts"])) == ((), {})


def test_bandungs_kelurahan_are_placed_by_name():
    known = MARKETS.load()["neighbourhoods"]
    case = MARKETS.load({"neighbourhoods": known[["name", "households"]]})
    assert (case["neighbourhoods"][["lat", "lon"]] - known[["lat", "lon"]]).abs().max(axis=None) < 1e-3


def test_a_column_of_kecamatan_tells_villages_apart():
    villages = pd.DataFrame(
        {"Desa": ["Sukamaju", "Baleendah"], "Kecamatan": ["Cimaung", "Baleendah"], "KK": 900}
    )
    markets = pd.DataFrame([{"name": "A", "lat": -7.0, "lon": 107.6, "kiosks": 90, "spread_rate": 1}])
    placed = MARKETS.load({"neighbourhoods": villages, "markets": markets})["neighbourhoods"]
    truth = Region("3204").villages().set_index("name").loc["Sukamaju (Cimaung)"]
    assert placed.loc[0, ["lat", "lon"]].tolist() == [truth["lat"], truth["lon"]]


def test_the_bundled_shelters_get_no_position():
    relief = models.get("relief")
    case = relief.load(dict(relief.load().tables))
    assert case["shelters"]["lat"].isna().all()


def test_suppliers_are_placed_by_their_provinces():
    city = models.get("city")
    known = city.load()["suppliers"]
    placed = city.load({"suppliers": known.drop(columns=["lat", "lon"])})["suppliers"]
    assert (placed[["lat", "lon"]] - known[["lat", "lon"]]).abs().max(axis=None, skipna=False) < 2


def test_namesakes_in_one_table_become_two_places():
    villages = pd.DataFrame({"Desa": "Sukamaju", "Kecamatan": ["Cimaung", "Majalaya"], "KK": 900})
    markets = pd.DataFrame([{"name": "A", "lat": -7.0, "lon": 107.6, "kiosks": 90, "spread_rate": 1}])
    placed = MARKETS.load({"neighbourhoods": villages, "markets": markets})["neighbourhoods"]
    assert list(placed["name"]) == ["Sukamaju (Cimaung, Kab. Bandung)", "Sukamaju (Majalaya, Kab. Bandung)"]
