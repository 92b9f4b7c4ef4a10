"""The dashboard in Chromium, with all other hosts blocked."""

import io
import re
import zipfile

import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader

from lumbung import models
from lumbung.views.export.template import template
from tests.browser import Visit, server
from tests.cases import AWKWARD, own_tables
from tests.roads.networks import BRIDGE, RIVER, extract, river_town

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def visit(browser, address):
    visits = []

    def start(path, at=address, **size):
        visits.append(Visit(browser, at, **size))
        return visits[-1].open(path)

    yield start
    for each in visits:
        assert (each.elsewhere, each.errors, each.page.get_by_test_id("stException").count()) == ([], [], 0)
        each.context.close()


def position(model, table, name):
    return models.get(model).load()[table].set_index("name").loc[name, ["lat", "lon"]].astype(float).tolist()


def test_a_deep_link_on_a_cold_server_then_a_slider_and_a_click(visit):
    with server() as (cold, _process):
        page = visit("markets?weight_openings=50000", cold)
        assert "35 market-days" in page.answer
        assert page.map.locator("path.leaflet-interactive").count() > 151
        box = page.page.locator("iframe").bounding_box()
        assert box["y"] + box["height"] <= 768
        page.changing_answer(lambda: page.slider("ω1").press("ArrowRight"))
        assert "weight_openings=70000" in page.page.url
        baru = position("markets", "markets", "Baru")
        assert "of 25 markets" in page.changing_answer(lambda: page.click_map(*baru)).answer
        assert "of 26 markets" in page.changing_answer(lambda: page.click_map(*baru)).answer
        page.page.goto("about:blank")


def test_a_click_on_a_district_changes_the_answer_and_keeps_the_zoom(visit):
    page = visit("")
    page.page.get_by_test_id("stPageLink").filter(has_text="Food hubs").get_by_role("link").click()
    page.page.wait_for_selector(".answer:not(.waiting)")
    page.settle().map.locator(".leaflet-control-zoom-in").click()
    page.page.wait_for_timeout(600)
    zoom = page.map.evaluate("map.getZoom()")
    page.changing_answer(lambda: page.click_map(*position("hubs", "districts", "Cimahi City")))
    assert page.map.evaluate("map.getZoom()") == zoom
    assert "Cimahi City" in page.page.get_by_test_id("stMultiSelect").inner_text()


def test_lockdown_link_pin_compare_and_a_click_on_a_chart(visit):
    page = visit("lockdown?rules=study")
    page.tab("Compare").page.get_by_role("tabpanel").get_by_role("textbox").fill("**Two** weeks")
    page.page.get_by_role("tabpanel").get_by_role("button", name="Pin").click()
    page.settle().changing_answer(lambda: page.slider("Length").press("ArrowRight"))
    assert re.search(
        r"\*\*Two\*\* weeks\s+The current plan\s+Length of the lockdown\s+14 days\s+15 days", page.text
    )
    assert page.page.locator("iframe").count() == 3
    assert "Places that lose" in page.text
    assert visit(page.page.url).figures == page.figures

    point = page.tab("Trade-offs").page.locator(".scatterlayer .point").first
    point.scroll_into_view_if_needed()
    assert "To be 50% sure" in page.changing_answer(lambda: point.click(force=True)).answer


def test_relief_story_presentation_and_language(visit):
    page = visit("relief").button("Story")
    assert "nothing goes to Asrama Nakertrans and Kantor Diklat" in page.answer
    assert "74.9%" in page.changing_answer(lambda: page.button("Next")).answer
    page.page.get_by_text("Indonesia", exact=True).click()
    assert "74,9%" in page.settle().answer
    page.button("Tayangkan")
    assert page.page.get_by_test_id("stSidebar").is_hidden()
    assert "Metode" not in page.page.get_by_role("tablist").inner_text()
    page.page.locator(".st-key-stage-chart .js-plotly-plot").wait_for()
    assert page.button("Kembali").map.locator("path.leaflet-interactive").count() >= 6


def test_city_improves_while_watched_and_its_saved_plan_opens_again(visit):
    page = visit("city?time_limit=5")
    page.settle(finished=True)
    assert page.map.locator("path.leaflet-interactive").count() > 165
    saved = page.button("Save").download("Scenario file")
    other = visit("city?time_limit=1&vehicle_kg=4000").button("Save")
    other.upload("stPopoverBody", "mine.lumbung", saved)
    assert (other.answer, other.figures) == (page.answer, page.figures)


def test_each_download_arrives_and_opens(visit):
    page = visit("relief?lang=id")
    assert Image.open(io.BytesIO(page.download("PNG"))).size == (1920, 1080)
    assert b"<svg" in page.download("SVG")
    assert "Posko" in [
        cell.value for cell in openpyxl.load_workbook(io.BytesIO(page.download("Excel"))).active[1]
    ]
    page.button("Simpan")
    assert "Truk mana" in PdfReader(io.BytesIO(page.download("Ringkasan (PDF)"))).pages[0].extract_text()
    assert (
        "Lembar muat"
        in openpyxl.load_workbook(io.BytesIO(page.download("Rencana sebagai buku kerja"))).sheetnames
    )
    assert b"FeatureCollection" in page.download("GeoJSON")
    assert "pictures/timeline.png" in zipfile.ZipFile(io.BytesIO(page.download("Semuanya"))).namelist()


def test_upload_read_an_error_mend_it_and_get_a_plan(visit):
    model, tables = models.get("markets"), own_tables("markets")
    case = model.load(tables)
    faulty = case.with_tables(markets=case["markets"].assign(spread_rate=[0, 2, 2]))
    page = visit("markets?min_open_days=1").tab("Data")
    before = page.answer
    page.upload("stTabs", "nairobi.xlsx", template(faulty))
    assert "Table markets, row 2, column spread_rate, value “0”: This must be above 0." in page.text
    assert page.answer == before
    box = page.page.get_by_placeholder("Right value")
    box.fill("1,5")
    assert "Open 3 of 3 markets" in page.changing_answer(lambda: box.press("Enter")).answer

    grid = page.page.get_by_test_id("data-grid-canvas")
    grid.scroll_into_view_if_needed()
    grid.click(position={"x": 120, "y": 50}, force=True)
    for key in (*["ArrowLeft"] * 4, *["ArrowRight"] * 4, "Enter"):
        page.page.keyboard.press(key, delay=120)
    page.page.locator(".gdg-input").fill("0")
    assert "Open 2 of 2 markets" in page.changing_answer(lambda: page.page.keyboard.press("Enter")).answer

    page.page.get_by_role("link", name="Relief").click()
    page.settle().page.get_by_role("link", name="Markets").click()
    assert "Open 2 of 2 markets" in page.settle().answer
    assert all(name in page.tab("Timetable").text for name in AWKWARD[1:])
    assert "Bandung" not in page.text
    page.map.evaluate("map.eachLayer(layer => layer.getTooltip() && layer.getLatLng && layer.openTooltip())")
    assert all(name in page.map.locator(".leaflet-tooltip-pane").inner_text() for name in AWKWARD)
    assert page.map.locator("img").count() == 0
    assert "Open 11 of 26" in visit("markets").answer


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (1920, 1080)])
def test_a_presenter_has_everything_in_sight_and_steps_by_arrow_keys(visit, width, height):
    page = visit("lockdown?view=present&lang=id", width=width, height=height)

    def all_in_sight():
        for part in (
            ".answer",
            ".figure",
            ".st-key-stage .legend",
            ".st-key-stage-controls [data-testid=stSlider]",
        ):
            assert page.page.locator(part).last.bounding_box()["y"] >= 0
            assert sum(map(page.page.locator(part).last.bounding_box().get, ("y", "height"))) <= height
        assert page.page.locator("iframe").first.bounding_box()["height"] >= 0.7 * height

    all_in_sight()
    page.changing_answer(lambda: page.slider("Lama").press("ArrowRight"))
    assert page.page.locator(".figure .move").first.inner_text().startswith("+")
    assert "step=" not in page.page.url
    page.page.locator(".answer").click()
    for key, step in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
        page.page.keyboard.press(key)
        page.page.get_by_text(f"Langkah {step} dari").wait_for()
        page.settle()
    all_in_sight()


def test_an_extract_is_read_and_a_click_closes_its_bridge(visit, tmp_path):
    page = visit("markets?weight_openings=0&weight_crowding=0").tab("Data")
    page.upload("stTabs", "town.xlsx", template(models.get("markets").load(river_town())))
    roads = extract(tmp_path, RIVER, ".osm.pbf").read_bytes()
    page.upload("stTabs", "short.osm.pbf", roads[:-30])
    page.page.get_by_text("short.osm.pbf is cut short").wait_for()
    page.settle().changing_answer(lambda: page.upload("stTabs", "town.osm.pbf", roads))
    assert "3.0 km" in page.answer
    assert "OpenStreetMap contributors" in page.text

    page.page.get_by_role("combobox", name="A click on the map").click()
    page.page.get_by_role("option", name="Close or open a road").click()
    page.settle().page.locator("iframe").first.scroll_into_view_if_needed()
    assert "4.5 km" in page.changing_answer(lambda: page.click_map(*BRIDGE[::-1])).answer
    assert "Cut off from the rest" in page.text
    assert "3.0 km" in page.changing_answer(lambda: page.button("Open all roads")).answer
