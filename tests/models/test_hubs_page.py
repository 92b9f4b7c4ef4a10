"""What the hubs page says is a result too."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from lumbung.models import hubs
from lumbung.models.core.jobs import Job
from lumbung.models.hubs import MODEL, analysis, study
from lumbung.models.hubs.roads import borders_of
from lumbung.views.blocks import Prose, Table, flatten
from lumbung.views.scene import Scene
from lumbung.views.theme import share_colour
from lumbung.views.topics.hubs import TOPIC, risks, shortage
from lumbung.views.topics.hubs.method import districts_beside, hubs_beside
from reference.hubs import atlas_case
from tests.models.test_hubs_field import MARCH, MAY, SEALED, drawn, grid, three_districts


class AtOnce:
    """A pool that does the work on the spot."""

    def __init__(self):
        self.jobs = {}

    def submit(self, task, *_owner, **_how):
        if task.key not in self.jobs:
            self.jobs[task.key] = Job(task, value=task.function(*task.arguments))
            self.jobs[task.key].finished.set()
        return self.jobs[task.key]


def scene_of(case=None, settings=None, **values):
    case = MODEL.load(case)
    settings = settings or MODEL.configure(case, values)
    return Scene(case, settings, hubs.solve(case, settings), AtOnce())


def words(blocks):
    return " ".join(block.text for block in flatten(blocks) if isinstance(block, Prose))


def test_sealing_a_city_cannot_improve_the_key_figure():
    before, after = scene_of(policy="closed"), scene_of(policy="closed", red_zones=["Depok City"])
    assert after.plan.metrics["people_short"] < before.plan.metrics["people_short"]
    (lacking,), (more,) = ([f for f in TOPIC.figures(each) if "short" in f.label] for each in (before, after))
    assert (lacking.unit, more.unit) == ("{}", "{} million")
    assert lacking.value < more.value * 1e6


def test_new_red_zones_are_sealed_where_food_moves_freely():
    scene = scene_of()
    calm, struck = (
        analysis.stress(scene.case, scene.settings, scene.plan, 0.2, chance) for chance in (0, 0.2)
    )
    assert np.median(struck) == pytest.approx(0.815, abs=0.01)
    assert np.median(calm) > 0.95


def test_the_loss_of_subang_and_what_withstanding_leaves_of_it():
    scene = scene_of(**SEALED)
    harm = risks.harm_of(scene, scene.plan).set_index("district")
    assert (harm["as_built"] - harm["replanned"])["Subang"] == pytest.approx(1790, abs=5)
    safe = scene.solve(withstand=1)
    harm = risks.harm_of(scene, safe)
    assert (
        harm["as_built"] - harm["replanned"] <= 0.01 * (safe.metrics["supplied"] - harm["replanned"]) + 0.01
    ).all()


def test_a_district_that_grows_enough_is_told_that_its_harvest_leaves():
    scene = scene_of()
    short = analysis.shortages(scene.case, scene.settings, scene.plan).set_index(["district", "commodity"])
    assert short["causes"]["Purwakarta", "Vegetables"] == [
        "76.0 t of its harvest is shipped elsewhere, to save cost."
    ]


def test_only_a_limit_that_binds_is_blamed():
    scene = scene_of(policy="inbound", red_zones=MAY, max_trips=10, max_hubs=26)
    said = " ".join(analysis.shortages(scene.case, scene.settings, scene.plan)["causes"].explode())
    assert "at most 10 trips" in said
    assert "26 hubs" not in said


def test_safe_hubs_are_those_of_every_list_and_rule():
    scene = scene_of(rules="field", local_supply=False)
    others = [
        scene.solve(policy=policy, red_zones=red) for policy in ("closed", "inbound") for red in (MARCH, MAY)
    ]
    always = set.intersection(*(set(plan["hubs"]["district"]) for plan in (scene.plan, *others)))
    said = words(risks._always_built(scene))
    assert "5 plans" in said
    assert {name for name in scene.plan["hubs"]["district"] if name in said} == always
    assert list(risks._always_built(scene_of(grid(0)))) == []


def test_the_best_red_zone_to_open_is_that_of_solving_for_each():
    scene = scene_of(**SEALED, rules="field")
    fed = {zone: scene.solve(red_zones=set(MARCH) - {zone}).metrics["supplied"] for zone in MARCH}
    assert shortage.opening_sentence(scene).startswith(f"Opening {max(fed, key=fed.get)} would feed the most")
    assert shortage.gains(scene).set_index("district")["reaches"]["Cirebon"] == ["Cirebon City"]


@pytest.mark.parametrize(
    ("values", "answer"),
    [
        ({}, "Build 1 hub. Every district gets"),
        ({"open_hubs": ["Citra"]}, "Keep 1 hub. Every district gets"),
        ({"open_hubs": ["Citra"], "min_hubs": 2}, "Keep 1 hub and build 1 more."),
        ({"demand_deviation": 0.0003, "priority": "fair"}, "Build 1 hub to meet 99.9% of demand."),
        (
            {"rules": "field", "policy": "closed", "red_zones": ["Arga"]},
            "No hub can add to the 33.3% of demand that is met without one. Food runs short in 2 districts. "
            "Without the districts' outlines",
        ),
    ],
)
def test_answers(values, answer):
    assert TOPIC.answer(scene_of(three_districts(), **values)).startswith(answer)


def test_exactly_half_is_shaded_as_half():
    balance = {
        "district": ["Arga", "Bayu", "Citra"],
        "commodity": "Rice",
        "demand": [10, 40, 10],
        "production": [30, 0, 0],
    }
    scene = scene_of(three_districts(balance=pd.DataFrame(balance)), priority="fair")
    assert {dot.colour for dot in TOPIC.map(scene).dots if dot.form == "disc"} == {share_colour(0.5)}


@pytest.mark.parametrize("red", [MARCH, MAY])
def test_drawn_flows_stay_out_of_sealed_districts(red):
    scene = replace(scene_of(policy="closed", red_zones=red, rules="field"), choices={"flows": "in out"})
    assert "cut off" in TOPIC.answer(scene)
    sealed = shapely.union_all([borders_of(scene.case).outlines[name] for name in red])
    lines = shapely.multilinestrings([shapely.LineString(line.path) for line in TOPIC.map(scene).lines])
    assert lines.intersection(sealed).length < 0.02 * lines.length


def test_sea_crossings_are_dashed_and_priced():
    scene = replace(scene_of(atlas_case(0, "52", 1), rules="field"), choices={"flows": "in out"})
    flows = scene.plan["flows"]
    by_road = (flows["km"] * flows["tonnes"]).sum() * 1500
    afloat = (flows["sea_crossings"] * flows["tonnes"]).sum()
    assert afloat > 0
    assert scene.plan.metrics["transport_cost"] == pytest.approx(by_road + 150_000 * afloat)
    assert any(line.dashed for line in TOPIC.map(scene).lines)


@pytest.mark.parametrize("case", study.TABLE_19)
def test_the_studys_tables_agree_with_each_other(case):
    shares, count, _cost = study.TABLE_19[case]
    demand = MODEL.load()["balance"].set_index(["commodity", "district"])["demand"]
    assert len(study.HUBS[case]) == count
    for at, name in enumerate(study.COMMODITIES):
        supplied = sum({**demand[name], **study.SHORT_SUPPLY[case].get(name, {})}.values())
        assert sum(sizes[at] for sizes in study.HUBS[case].values()) == pytest.approx(supplied, abs=1)
        assert supplied / demand[name].sum() == pytest.approx(shares[at], abs=4e-4)


def test_the_studys_tables_stand_beside_ours():
    plan, case = hubs.solve(**SEALED), ("closed", "2020-03-21")

    def row(table: Table, name):
        return [field.values[table.fields[0].values.index(name)] for field in table.fields[1:3]]

    assert row(hubs_beside(case, plan), "Depok City") == pytest.approx([8.8, 8.8])
    assert row(districts_beside(case, plan), "Depok City") == pytest.approx([0.014, 0.014], abs=1e-4)


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_every_part_of_the_page_is_built_under_any_settings(seed):
    case, settings = drawn(seed)
    scene = scene_of(case, settings.model_copy(update={"max_trips": None}))
    assert TOPIC.answer(scene) and TOPIC.figures(scene) and TOPIC.map(scene).areas
    assert all(list(section.build(scene)) for section in TOPIC.sections)
    assert all(len(finding.title) <= 110 for each in TOPIC.findings if (finding := each(scene)))


def test_a_bare_hub_site_is_reached_through_the_district_that_it_lies_in():
    site = pd.DataFrame({"name": ["Depot"], "lat": [-6.5], "lon": [107.75], "hub_cost": [0]})
    case = MODEL.load(
        {"districts": pd.concat([MODEL.load()["districts"], site]), "balance": MODEL.load()["balance"]}
    )
    scene = scene_of(case, **SEALED, rules="field")
    assert "Depot" in set(scene.plan["hubs"]["district"])
    assert (
        scene.plan["flows"]
        .query("`from` == 'Depot' and to != 'Subang'")["via"]
        .str.startswith("Subang")
        .all()
    )
    assert "Depot" in {dot.name for dot in TOPIC.map(scene).dots}
