"""Every page without a browser: its tabs, its story, its links and its own data."""

import re
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from lumbung import models
from lumbung.views.i18n import catalogue
from lumbung.views.topic import topic_for
from lumbung.views.web.workers import pool

ROOT = Path(__file__).parents[2]
QUICK = {"city": {"time_limit": "1"}}


def visit(name, **address):
    app = AppTest.from_file(ROOT / "views" / "shell.py", default_timeout=120).run()
    app.switch_page(f"../pages/{name}.py")
    app.query_params.update({**QUICK.get(name, {}), **address})
    return rerun(app)


def rerun(app):
    app.run()
    assert not app.exception
    assert "failure" not in text_of(app)
    return app


def settled(app):
    """A browser would draw the page again as its work comes in."""
    rerun(app)
    while jobs := [job for job in pool()._open.values() if job.owners]:
        for job in jobs:
            job.finished.wait()
        rerun(app)
    return rerun(app)


def text_of(app):
    return " ".join(
        element.proto.body for element in app.get("html") if not element.proto.body.startswith("<style")
    )


def desk_of(app, name):
    return app.session_state["visitor"].desks[name]


@pytest.mark.parametrize("name", models.NAMES)
def test_every_tab_in_indonesian_has_no_english(name):
    app = visit(name)
    app.session_state["visitor"].language = "id"
    english = [
        text
        for text, translation in catalogue().items()
        if text != translation and " " in text and "{" not in text
    ]
    for tab in (*(section.key for section in topic_for(name).sections), "compare", "data"):
        desk_of(app, name).tab = tab
        shown = set(re.findall(">([^<]+)<", text_of(rerun(app))))
        shown |= {
            widget.label
            for kind in ("button", "selectbox", "select_slider", "radio")
            for widget in app.get(kind)
        }
        assert len(shown) > 30
        assert shown.isdisjoint(english)


@pytest.mark.parametrize("name", ["markets", "hubs", "lockdown", "relief"])
def test_each_step_of_the_story_gives_another_plan(name):
    app, remarks = visit(name), set()
    steps = len(topic_for(name).story(desk_of(app, name).case))
    for step in range(steps):
        desk_of(app, name).tell(step)
        remarks.add(re.search(f'Step {step + 1} of {steps}.*?"plain">([^<]+)<', text_of(settled(app)))[1])
    assert len(remarks) == steps >= 4


@pytest.mark.parametrize("name", models.NAMES)
def test_presets_and_stories_are_valid_settings(name):
    topic = topic_for(name)
    case = topic.model.load()
    changes = [*topic.presets(case).values(), *(step.changes for step in topic.story(case))]
    assert len({topic.model.configure(case, change) for change in changes}) >= 5


def test_a_bad_link_lists_its_problems_and_keeps_a_good_plan():
    text = text_of(visit("markets", days="0", closed="Barru", utm_source="mail"))
    assert text.count("Setting ") == 2
    assert "Open 11 of 26 markets" in text


def test_no_plan_shows_reasons_and_no_figures():
    text = text_of(visit("markets", visitor_limit="0.05"))
    assert "would do" in text
    assert 'class="figures"' not in text


def test_hubs_opens_on_red_zones_and_a_link_can_have_none():
    assert len(desk_of(visit("hubs"), "hubs").settings.red_zones) == 8
    app = visit("hubs", policy="open")
    assert desk_of(app, "hubs").settings.red_zones == ()
    assert desk_of(visit("hubs", **app.query_params), "hubs").settings.changes() == {}


def test_a_changed_fleet_travels_in_the_link_and_reaches_nobody_else():
    app = visit("relief")
    next(box for box in app.number_input if "Truck" in box.label).set_value(5)
    assert "every shelter gets 100.0%" in text_of(rerun(app))
    assert "every shelter gets 100.0%" in text_of(visit("relief", **app.query_params))
    assert "79.6% of demand is met" in text_of(visit("relief"))


def test_a_drawn_case_is_too_large_for_a_link_and_says_so_where_nothing_is_stored(monkeypatch):
    monkeypatch.setenv("LUMBUNG_NO_STORE", "1")
    app = visit("lockdown")
    assert "hold 10,256 units" in text_of(app)
    app.session_state["draw-a-case"] = True
    next(button for button in rerun(app).button if button.label == "Draw").click()
    app.session_state["draw-a-case"] = True
    rerun(app).session_state["take-away"] = True
    text = text_of(rerun(app))
    assert "hold 10,256 units" not in text
    assert "too large to travel in a link" in text
    assert "Estimated rows in table demand" in text
    assert "Ask for the scenario file" in text_of(visit("lockdown", **app.query_params))
