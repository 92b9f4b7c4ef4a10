"""Small cases that were once misread or refused, each with its right result."""

import pytest
import shapely

from lumbung import models
from tests.intake.saving import INPUTS, asked, folder, load, problems

HUBS = models.get("hubs")


def share_met(case):
    metrics = HUBS.solve(case).metrics
    return metrics["supplied"] / metrics["demand"]


def test_each_districts_total_is_no_commodity():
    case = load("hubs", folder("total-as-commodity"))
    assert (case["balance"]["demand"].sum(), share_met(case)) == (30, pytest.approx(2 / 3))
    assert case.notices == ("Rows 4, 7 of balance were left out as totals or notes.",)


def test_a_subtotal_is_no_supplier():
    plan = models.get("city").solve(INPUTS / "total-as-supplier")
    assert plan.status == "infeasible"
    assert "1,000" in plan.reasons[0]
    assert "1,500" in plan.reasons[0]


@pytest.mark.parametrize(("name", "demand"), [("tonnes-a-year", 1650), ("unit-column-ignored", 30)])
def test_units_are_converted_aloud(name, demand):
    case = load("hubs", folder(name))
    assert case["balance"]["demand"].sum() == pytest.approx(demand)
    assert "per year to tonnes per day" in case.notices[0]


def test_distances_in_metres_are_doubted():
    assert asked("markets", folder("distances-in-metres")) == {"km.unit": "m"}
    plan = models.get("markets").solve(INPUTS / "distances-in-metres", answers={"km.unit": "m"})
    assert plan.metrics["mean_km"] == pytest.approx(2.065)


def test_the_total_of_three_sub_columns_is_read():
    assert load("markets", folder("two-row-header"))["neighbourhoods"]["households"].tolist() == [
        900,
        700,
        400,
    ]


def test_a_merged_count_is_never_counted_twice():
    (problem,) = problems("markets", folder("merged-number"))
    for answer in problem.question.options:
        case = load("markets", folder("merged-number"), {problem.question.key: answer})
        assert case["neighbourhoods"]["households"].sum() == 2000


def test_a_formula_without_a_result_is_no_empty_cell():
    found = problems("hubs", folder("formula-without-value"))
    assert [(p.row, p.column, "Open the workbook" in p.cause) for p in found] == [
        (row, "hub_capacity", True) for row in (2, 3, 4)
    ]


def test_capacity_is_the_hubs_capacity():
    assert HUBS.solve(INPUTS / "optional-header-ignored").metrics["hubs"] == 3


def test_a_stacked_header_with_a_year_a_province_and_dashes():
    balance = load("hubs", folder("bps-stacked-header"))["balance"]
    assert balance[["district", "demand", "production"]].to_numpy().tolist() == [
        ["Arga", 10, 30],
        ["Bayu", 10, 0],
        ["Citra", 10, 0],
    ]


def test_the_real_headers_are_offered_and_what_is_still_needed():
    found = {problem.column: problem for problem in problems("hubs", folder("bps-header-lost"))}
    assert list(found["production"].question.options) == ["Hasil Jagung (Ton) | 2030"]
    assert "still needed" in found["demand"].cause
    assert "commodity" not in found


def test_years_are_a_question_and_no_duplicates():
    assert asked("hubs", folder("long-form-years")) == {"year": "2030"}
    case = load("hubs", folder("long-form-years"), {"year": 2029})
    assert case["balance"]["district"].tolist() == ["Arga", "Bayu", "Citra"]


def test_a_square_matrix_is_six_pairs():
    distances = load("hubs", folder("square-matrix"))["distances"].set_index(["from", "to"])["km"]
    assert (len(distances), distances["Arga", "Bayu"], distances["Bayu", "Arga"]) == (6, 30, 31)


def test_a_workbook_named_for_its_table_is_told_which_sheet_lacks_what():
    found = problems("relief", folder("workbook-unnamed-sheets"))
    assert {(p.file, p.column) for p in found if p.table == "shelters"} == {
        ("shelters.xlsx [Sites]", "travel_hours")
    }
    assert not any(problem.ask == "table" for problem in found)


def test_no_food_goes_where_there_is_no_road():
    assert share_met(load("hubs", folder("no-road"))) == pytest.approx(2 / 3)


def test_nines_are_a_closed_road_and_a_short_cut_is_doubted():
    case = load("city", folder("huge-distance"))
    assert case["distances"]["km"].eq(float("inf")).sum() == 7
    assert "Shorter than the straight line: S0 – M3" in case.notices[1]


def test_a_name_of_both_a_site_and_a_market_is_ambiguous():
    (problem,) = problems("city", folder("site-and-market-one-name"))
    assert (problem.table, problem.value, "33.4 km apart" in problem.cause) == ("distances", "Depot", True)


@pytest.mark.parametrize("name", ["code-systems-clash", "first-layer-only", "geojson-mixed-z", "kml"])
def test_each_place_gets_the_polygon_that_holds_it(name):
    case = HUBS.load(INPUTS / name)
    shapes = {
        each["properties"]["name"]: shapely.geometry.shape(each["geometry"])
        for each in case.boundaries["features"]
    }
    assert len(shapes) == 3
    for place in case["districts"].itertuples():
        assert shapes[place.name].contains(shapely.Point(place.lon, place.lat))


def test_points_are_a_table():
    markets = load("markets", folder("point-geojson"))["markets"]
    assert markets[["name", "lat", "lon", "kiosks"]].to_numpy().tolist() == [
        ["Pasar Utara", -7, 110, 20],
        ["Pasar Selatan", -7.05, 110, 20],
    ]
