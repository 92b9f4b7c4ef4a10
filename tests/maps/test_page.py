"""The map in Chromium: its clicks, its keys, its size, and what it fetches."""

import re
from itertools import combinations

import pytest
import shapely

from tests.browser import Visit

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def visit(browser, address):
    visit = Visit(browser, address)
    yield visit
    assert (visit.elsewhere, visit.errors, visit.page.get_by_test_id("stException").count()) == ([], [], 0)
    visit.context.close()


def choose(visit, label, key):
    box = visit.page.get_by_test_id("stSelectbox").filter(has_text="A click on the map")
    box.get_by_role("combobox").click()
    visit.page.get_by_role("option", name=re.compile(f"^{label}")).click()
    visit.settle().map.wait_for_function("key => lumbung.drawing.click?.key === key", arg=key)


def wait_for_dot(visit, name, at):
    """Until the map has that dot within 200 m of `at`, or for None, no such dot."""
    found = """([name, at]) => {
        const dot = lumbung.drawing.dots.find((dot) => dot.name === name);
        return at ? dot && map.distance(at, dot.at.toReversed()) < 200 : !dot;
    }"""
    visit.map.wait_for_function(found, arg=[name, at])
    visit.settle()


def test_a_centre_is_added_with_its_figures_in_sight_then_moved_and_removed(visit):
    name, first, second = "<b>Mine</b>", (-6.905, 107.6), (-6.935, 107.61)
    choose(visit.open("lockdown"), "Add a centre", "add:centres")
    visit.click_map(*first)
    form = visit.page.get_by_role("dialog")
    assert "These figures are assumed" in form.locator(".alert").inner_text()
    form.get_by_label("Name").fill("andir")
    form.get_by_role("button", name="Add", exact=True).click()
    form.get_by_text("Give it a name that no other has.").wait_for()
    form.get_by_label("Name").fill(name)
    form.get_by_role("button", name="Add", exact=True).click()
    wait_for_dot(visit, name, first)
    assert "Estimates in “Supply centres”: Storage capacity." in visit.text

    choose(visit, "Move a", "move")
    visit.click_map(*first)
    assert name in visit.map.get_by_role("status").inner_text()
    visit.click_map(*second)
    wait_for_dot(visit, name, second)

    choose(visit, "Remove a", "remove")
    visit.click_map(*second)
    wait_for_dot(visit, name, None)
    visit.button("Undo")
    wait_for_dot(visit, name, second)


def test_keys_alone_make_a_red_zone_which_is_marked_and_fetches_nothing(visit):
    frame, fetched = visit.open("hubs").map, []
    boxes = frame.locator(".name").evaluate_all("all => all.map((each) => each.getBoundingClientRect())")
    boxes = [shapely.box(each["left"], each["top"], each["right"], each["bottom"]) for each in boxes]
    assert len(boxes) > 20
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))

    visit.page.on("request", lambda request: "/media/" in request.url and fetched.append(request.url))
    frame.get_by_role("button", name="Zoom in").focus()
    visit.page.keyboard.press("Shift+Tab")
    assert frame.locator(".sight").is_visible()
    frame.evaluate("void map.setView([-6.45, 108.15], 9, { animate: false })")
    visit.page.keyboard.press("Enter")
    frame.wait_for_selector("path.changed", state="attached")
    assert "Indramayu" in visit.settle().page.get_by_test_id("stSidebar").inner_text()
    assert frame.evaluate("map.getZoom()") == 9
    assert fetched == []


def test_the_map_grows_with_the_window_and_fills_a_presentation(visit):
    frame = visit.open("hubs").page.locator("iframe").first
    low = frame.bounding_box()["height"]
    visit.page.set_viewport_size({"width": 1920, "height": 1080})
    assert visit.settle() and frame.bounding_box()["height"] == low + 1080 - 768
    visit.button("Present").map.wait_for_function("map.getSize().y > 750")
    assert frame.bounding_box()["height"] >= 0.7 * 1080
    region = visit.map.evaluate("[-7.82, -5.92].map((lat) => map.latLngToContainerPoint([lat, 107]).y)")
    assert region[0] - region[1] > 0.9 * frame.bounding_box()["height"]
    legend = visit.page.locator(".legend").first.bounding_box()
    assert legend["y"] + legend["height"] < 1080

    visit.button("Story").click_map(-5.95, 108.5)
    step = visit.page.locator(".st-key-story").inner_text()
    visit.page.wait_for_function("document.activeElement.tagName !== 'IFRAME'")
    visit.page.keyboard.press("ArrowRight")
    visit.page.wait_for_function(
        "step => (document.querySelector('.st-key-story')?.innerText ?? step) !== step", arg=step
    )
