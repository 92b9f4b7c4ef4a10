"""What the lockdown and markets pages say, under the settings that could make it untrue."""

import re

import pytest

from lumbung import models
from lumbung.views.blocks import Prose, Table, flatten
from lumbung.views.export import notices
from lumbung.views.export.pdf import Pdf
from lumbung.views.i18n import speaking
from lumbung.views.scene import Scene
from lumbung.views.topic import topic_for
from tests.cases import AWKWARD, own_tables


class Direct(Scene):
    """Does its work at once, in this process."""

    def _run(self, task):
        return task.function(*task.arguments)


def scene_of(name, data=None, **values):
    model = models.get(name)
    case = model.load(data)
    settings = model.configure(case, values)
    return Direct(case, settings, model.solve(case, settings), None)


def blocks_of(scene, key):
    section = next(section for section in topic_for(scene.case.model).sections if section.key == key)
    return flatten(section.build(scene))


def prose_of(scene, key):
    return " ".join(block.text for block in blocks_of(scene, key) if isinstance(block, Prose))


def answer(name, data=None, **values):
    return topic_for(name).answer(scene_of(name, data, **values))


def test_no_stock_is_not_said_to_cover_what_is_still_owed():
    assert "9,173 units are still owed" in answer("lockdown", min_share=0.3, weight_shortage=0)
    assert "replenishment covers" in answer("lockdown", days=3, replenishment_scale=3)


def test_the_answer_says_how_sure_it_is_and_what_is_turned_away():
    text = answer("lockdown", rules="field", days=28, replenishment_scale=1.7, unit="{kg} of <rice>")
    assert re.fullmatch(r"To be 95% sure, .* Full centres turn 5,\d{3} {kg} of <rice> away\.", text)


@pytest.mark.parametrize(
    "values", [{"days": 15}, {"rules": "field"}, {"demand_scale": 1e-3, "replenishment_scale": 1e-3}]
)
def test_the_stocks_add_up_and_are_the_same_everywhere(values):
    scene, topic = scene_of("lockdown", **values), topic_for("lockdown")
    text = topic.answer(scene).replace(",", "")
    each = {centre: float(stock) for stock, centre in re.findall(r"([\d.]+) at (\w+)", text)}
    total = float(re.search(r"old ([\d.]+)", text)[1])
    assert sum(each.values()) == pytest.approx(total) == topic.figures(scene)[0].value
    assert scene.plan.metrics["safety_stock"] <= total <= 1.01 * scene.plan.metrics["safety_stock"]
    assert {
        dot.name: dot.data["safety_stock"] for dot in topic.map(scene).dots if dot.name in each
    } == pytest.approx(each)


def test_the_stress_tab_names_the_rule_and_a_stock_that_was_solved():
    text = prose_of(scene_of("lockdown"), "risks")
    assert re.search(r"ration to 80% of demand from day 1, all centres cope in 7[678]%", text)
    assert re.search(r"95% sure to withstand this shock holds 10,[23]\d\d units", text)
    field = prose_of(scene_of("lockdown", rules="field"), "risks")
    assert "cope in 95%" in field
    assert "holds" not in field


def test_the_lockdown_story_is_true():
    first, sure, long, more = (
        scene_of("lockdown", **step.changes).plan for step in topic_for("lockdown").story(None)
    )
    assert (first["daily"]["demand"] > first["daily"]["replenishment"])[:5].all()
    assert sure.metrics["safety_stock"] > first.metrics["safety_stock"]
    assert long["stock"]["quantity"].max() == pytest.approx(5000)
    assert more.metrics["days_with_backlog"] < long.metrics["days_with_backlog"] / 2
    assert more.metrics["safety_stock"] < long.metrics["safety_stock"]


def test_idle_days_get_a_hint_that_works():
    assert "Turn off “Allow idle days”" in prose_of(scene_of("markets", min_open_days=1), "plan")
    assert "nobody is sent" not in prose_of(scene_of("markets", min_open_days=1, idle_days=False), "plan")


def test_a_tighter_limit_is_hinted_at_only_if_it_has_a_plan():
    tables = own_tables("markets")
    assert "Largest crowd allowed" in prose_of(scene_of("markets", tables), "worst-off")
    assert not prose_of(scene_of("markets", tables, days=1, closed=AWKWARD[:2], hours=24), "worst-off")


def test_the_study_s_tables_are_recomputed_under_its_rules():
    def tables(**values):
        blocks = blocks_of(scene_of("markets", own_tables("markets"), **values), "trade-offs")
        return [[field.values for field in block.fields] for block in blocks if isinstance(block, Table)]

    assert tables(rules="field") == tables()


@pytest.mark.parametrize("language", ["en", "id"])
def test_notices_name_every_visit(language, monkeypatch):
    scene, pages, put = (
        scene_of("markets", own_tables("markets"), rules="field", closed=["=1+1"]),
        {},
        Pdf.put,
    )

    def note(pdf, lines, *place, **style):
        pages[pdf.page] = " ".join([pages.get(pdf.page, ""), *lines])
        put(pdf, lines, *place, **style)

    monkeypatch.setattr(Pdf, "put", note)
    for build, own, other, count in (
        (notices.market_notices, "market", "neighbourhood", 3),
        (notices.neighbourhood_notices, "neighbourhood", "market", 9),
    ):
        pages.clear()
        with speaking(language):
            assert build(scene).startswith(b"%PDF")
        assert len(pages) == count
        for visit in scene.plan["visits"].to_dict("records"):
            (page,) = (text for text in pages.values() if visit[own] in text)
            assert visit[other] in page
            assert str(visit["households"]) in re.sub("[.,]", "", page)


def test_a_centre_that_delivers_nothing_has_an_empty_table():
    assert not len(blocks_of(scene_of("lockdown", rules="field", demand_scale=0), "plan")[-1])
