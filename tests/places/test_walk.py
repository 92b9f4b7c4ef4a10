"""A new user's way to a plan for their own region, as docs/your-region.md tells it."""

import io
import re
from pathlib import Path

import pytest
from PIL import Image

from lumbung import models
from lumbung.models.places.regions import Region
from tests.browser import Visit, server
from tests.pages.test_walk import desk_of, rerun, text_of, visit

GUIDE = Path(__file__).parents[2] / "docs" / "your-region.md"


def production_file():
    """Invented figures, under the names as a provincial office writes them."""
    names = Region("33").districts()["name"]
    rows = (
        f"{name},5" if "Kota " in name else f"Kab. {name},{150 + 37 * at % 700}"
        for at, name in enumerate(names)
    )
    return "\n".join(["Kabupaten/Kota,Produksi", *rows]).encode()


@pytest.mark.xdist_group("browser")
def test_from_the_home_page_to_a_picture_of_central_java_with_a_red_zone(browser):
    with server() as (address, _process):
        user = Visit(browser, address)
        page, clicks = user.page, []
        user.context.expose_function("clicked", lambda: clicks.append(1))
        user.context.add_init_script("addEventListener('pointerdown', () => clicked(), true)")
        row = user.open("").page.locator(".st-key-your-region")

        row.get_by_role("combobox").first.click()
        page.keyboard.type("Central Java")
        page.get_by_role("option", name="Jawa Tengah").click()
        user.settle()
        row.get_by_role("combobox").last.click()
        page.get_by_role("option", name="Food hubs").click()
        user.settle()
        row.get_by_role("button", name="Start").click()
        page.get_by_text("Production: 0 of").wait_for()
        assert user.settle().figures == []

        with page.expect_file_chooser() as chooser:
            page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
        chooser.value.set_files({"name": "produksi.csv", "mimeType": "text/csv", "buffer": production_file()})
        page.get_by_role("button", name="Use these answers").click()
        page.locator(".figure .value").first.wait_for()
        assert "Demand is an estimate" in user.settle().text

        semarang = Region("3374").districts().iloc[0]
        user.changing_answer(lambda: user.click_map(semarang["lat"], semarang["lon"]))
        picture = Image.open(io.BytesIO(user.download("PNG")))

        assert "Kota Semarang" in user.settle().page.get_by_test_id("stMultiSelect").first.inner_text()
        assert "Food runs short in 1 district" in user.answer
        assert picture.width >= 1600
        assert (user.elsewhere, user.errors, page.get_by_test_id("stException").count()) == ([], [], 0)
        assert [str(len(clicks))] == re.findall(r"takes (\d+) clicks", GUIDE.read_text(encoding="utf-8"))


def unfolded(app):
    app.session_state["own-data"] = True
    return rerun(app)


def pick(app, label):
    next(box for box in unfolded(app).sidebar.selectbox if box.label == "Region").set_value(label)
    return unfolded(app)


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    return rerun(app)


@pytest.mark.parametrize("name", models.NAMES)
def test_each_page_asks_for_what_a_region_lacks_and_can_go_back(name):
    app = visit(name)
    desk = desk_of(app, name)
    before = desk.case.fingerprint, desk.settings
    text = text_of(pick(app, "Kota Salatiga, Jawa Tengah"))
    assert "Kota Salatiga. The plan needs" in text
    assert 'class="figure"' not in text and 'class="alert"' not in text
    assert 'class="figure"' in text_of(press(app, "Go back"))
    assert (desk.case.fingerprint, desk.settings) == before


def test_a_total_of_households_and_one_centre_give_a_lockdown_plan():
    app = pick(visit("lockdown"), "Kota Salatiga, Jawa Tengah")
    desk = desk_of(app, "lockdown")
    desk.edit("centres", desk.rows("communities")[["name", "lat", "lon"]].head(1))
    assert next(button for button in rerun(app).button if button.label == "Make the plan").disabled
    next(box for box in app.number_input if box.label.startswith("Total households")).set_value(60_000)
    text = text_of(press(rerun(app), "Make the plan"))
    assert 'class="figure"' in text and "Households are an estimate" in text
    assert desk.case["communities"]["households"].sum() == 60_000
    assert desk.case["centres"]["capacity"].tolist() == [60_000 * 1.2 * 12]


def test_the_amount_per_head_moves_the_demand_of_a_plan():
    app = pick(visit("hubs"), "Bali")
    desk = desk_of(app, "hubs")
    balance = desk.rows("balance")
    desk.edit("balance", balance.assign(production=balance["commodity"].map({"Rice": 140})))
    next(box for box in unfolded(app).number_input if box.label.startswith("Rice")).set_value(0.3)
    assert 'class="figure"' in text_of(unfolded(app))
    assert desk.case["balance"]["demand"].sum() == pytest.approx(4_375_263 * 0.3 / 1000, abs=0.01)
    assert len(desk.rows("balance")) == 27


def test_a_region_with_the_same_names_does_not_inherit_the_bundled_red_zones():
    desk = desk_of(pick(visit("hubs"), "Jawa Barat (West Java)"), "hubs")
    desk.edit("balance", desk.rows("balance").assign(production=100.0))
    assert (desk.case.region, desk.settings.rules, desk.settings.red_zones) == ("32", "field", ())
