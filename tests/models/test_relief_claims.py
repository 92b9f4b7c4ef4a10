"""What is said about a relief plan is true: remedies, sentences, and what should change nothing."""

import numpy as np
import pandas as pd
import pytest

from lumbung.models import relief
from lumbung.models.relief import MODEL, analysis
from lumbung.views.blocks import Prose, flatten
from lumbung.views.scene import Scene
from lumbung.views.topics.relief import TOPIC
from reference.relief import small_field_case

SMALL = {"days": 2, "hours": 6, "max_trips": 2, "gap": 0}
BY_WORDS = {"day by day": {"fairness": "daily"}, "cost first": {"order": "cost_first"}}


def semeru(table, **columns):
    return {**MODEL.load().tables, table: MODEL.load()[table].assign(**columns)}


def scene_of(pool, tables=None, **values):
    case = MODEL.load(tables)
    settings = MODEL.configure(case, values)
    return Scene(case, settings, relief.solve(case, settings), pool)


def prose_of(scene, key):
    build = next(section.build for section in TOPIC.sections if section.key == key)
    return " ".join(block.text for block in flatten(scene.settled(build)) if isinstance(block, Prose))


def with_each_remedy(case, values, reasons):
    for reason in (reason for reason in reasons if " would d" in reason):
        facts = reason.values
        if "count" in facts:
            count = case["vehicles"].set_index("name")["count"][facts["name"]] + facts["count"]
            yield relief.solve(analysis.with_count(case, facts["name"], count), **values)
        elif facts:
            yield relief.solve(
                case, **values | {"daily_floor" if "floor" in facts else "hours": next(iter(facts.values()))}
            )
        else:
            yield relief.solve(
                case, **values | next(change for words, change in BY_WORDS.items() if words in reason)
            )


@pytest.mark.parametrize("seed", range(10))
def test_every_remedy_for_no_plan_gives_one(seed):
    case, rng = MODEL.load(small_field_case(seed, 4)), np.random.default_rng(seed)
    values = {
        "rules": ["study", "field"][seed % 2],
        "days": 1,
        "max_trips": 1,
        "daily_floor": 0.95,
        "gap": 0.05,
    }
    values["hours"] = float(rng.choice([2, 3, 6]))
    plan = relief.solve(case, **values)
    remedied = list(with_each_remedy(case, values, plan.reasons))
    assert plan.status == "infeasible"
    assert remedied
    assert all(each.found for each in remedied)


@pytest.mark.parametrize(
    ("tables", "values", "cause", "remedies"),
    [
        (None, {"max_trips": 1}, "cannot stop at all 5 shelters", 2),
        (None, {"hours": 1}, "longer than the working day: at least 1.5 hours", 1),
        (semeru("shelters", trip_cost=1e10), {}, "Every trip costs more", 1),
        (semeru("shelters", trip_cost=1e10), {"rules": "field"}, "Every trip costs more", 1),
        (semeru("shelters", trip_cost=[0, 0, 0, 0, 1e11]), {}, "trips to every shelter cost more", 3),
        (semeru("items", penalty=0), {"rules": "field"}, "has no penalty", 1),
        (semeru("items", supply=0), {}, "The depot has none", 0),
        (semeru("items", supply=[0, 0, 0, 99, 0]), {}, "nothing for Barak/Aula Yonif 527", 2),
        (semeru("vehicles", count=0), {"rules": "field"}, "no vehicles", 0),
    ],
)
def test_an_empty_plan_gives_its_true_cause_and_remedies_that_deliver(pool, tables, values, cause, remedies):
    scene = scene_of(pool, tables, days=1, **values)
    assert cause in TOPIC.answer(scene)
    remedied = list(with_each_remedy(scene.case, {"days": 1, **values}, scene.plan.reasons))
    assert [each.metrics["share"] > 0 for each in remedied] == [True] * remedies
    assert TOPIC.figures(scene)[0].value == 0
    assert not TOPIC.map(scene).lines


@pytest.mark.parametrize("seed", range(6))
def test_shuffling_renaming_and_rescaling_change_nothing(seed):
    tables, values = small_field_case(seed), SMALL | {"rules": ["field", "field", "study"][seed % 3]}
    names = {"Shelter 1": "Z", "Shelter 3": "A", "Rice": "Wheat", "Van": "Bus"}
    other = {name: table.sample(frac=1, random_state=seed).replace(names) for name, table in tables.items()}
    other["items"] = other["items"].eval("weight_kg = weight_kg * 8\npenalty = penalty * 1000")
    other["vehicles"]["max_kg"] *= 8
    other["shelters"]["trip_cost"] *= 1000
    first, second = relief.solve(tables, **values), relief.solve(other, **values)
    assert second.objective == pytest.approx(1000 * first.objective, rel=1e-6, abs=1)


def first_goal(case, plan):
    """The cost; with fairness day by day, counting no more of an item than every shelter gets."""
    if plan.settings["fairness"] == "period" or plan.settings["order"] == "cost_first":
        return plan.objective
    rows, penalty = plan["by_item"], case["items"].set_index("name")["penalty"]
    return (rows.eval("demand * (1 - even_share)") * rows["item"].map(penalty)).sum() + plan.metrics[
        "trip_cost"
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_looser_limit_never_makes_the_first_goal_worse(seed):
    tables = small_field_case(seed)
    tables["shelters"]["trip_cost"] = 0
    case = MODEL.load(tables)
    values = SMALL | {"days": 1, "max_stops": 1, "fairness": ["daily", "period"][seed % 2]}
    values["order"] = "cost_first" if seed > 3 else "fair_first"
    tight = first_goal(case, relief.solve(case, **values))
    plenty = case.with_tables(items=case["items"].assign(supply=np.nan))
    looser = [(case, {"max_stops": 2}), (case, {"hours": 8}), (case, {"max_trips": 3}), (plenty, {})]
    for own, change in looser:
        assert first_goal(own, relief.solve(own, **values | change)) <= tight * (1 + 1e-6) + 1


def test_the_baseline_keeps_to_supply_and_roads():
    closed = pd.DataFrame({"from": ["Depot"], "to": ["Stadion Semeru"], "km": np.inf})
    tables = semeru("items", supply=100) | {"depot": pd.DataFrame({"name": ["Depot"]}), "distances": closed}
    baseline = analysis.baseline(MODEL.load(tables), MODEL.settings())
    assert baseline["share"] == pytest.approx(500 / 14_371)
    assert baseline["lowest_share"] == 0


@pytest.mark.parametrize(
    ("tables", "values", "answer"),
    [
        (None, {}, "79.6% of demand is met, and every shelter gets at least 68% of every item, every day."),
        (semeru("vehicles", count=5), {}, "every shelter gets 100.0% of what it needs."),
        (semeru("shelters", travel_hours=[0.5] * 4 + [9.5]), {}, "every day. Out of reach: Kantor Diklat."),
        (
            semeru("items", supply=[None, None, 283, None, None]),
            {},
            "50% of every item, every day. The depot is short of Medicine.",
        ),
        (None, {"max_trips": 1, "max_stops": 1}, "nothing goes to Asrama Nakertrans and Kantor Diklat."),
    ],
)
def test_the_answer_says_what_the_plan_does(pool, tables, values, answer):
    assert TOPIC.answer(scene_of(pool, tables, rules="field", days=1, **values)).endswith(answer)


def test_no_truck_is_recommended_where_the_depot_is_the_limit(pool):
    text = prose_of(scene_of(pool, semeru("items", supply=200), rules="field", days=1), "risks")
    assert "Enough supply at the depot would meet 79.6%" in text
    assert "No number of vehicles meets all demand." in text


def test_a_remedy_for_days_without_an_item_is_named_only_where_it_works(pool):
    assert "day by day prevents that" in prose_of(scene_of(pool, days=2), "worst-off")
    text = prose_of(scene_of(pool, rules="field", days=2, max_trips=1, max_stops=1), "worst-off")
    assert "A whole day goes by" in text
    assert "prevents" not in text


def test_with_positions_the_map_draws_each_route_from_the_depot(pool):
    tables = semeru(
        "shelters", lat=[-8.1, -8.11, -8.12, -8.13, -8.14], lon=[113.2, 113.22, 113.21, 113.2, 113.23]
    )
    tables["depot"] = pd.DataFrame({"name": ["Store"], "lat": -8.15, "lon": 113.25})
    scene = scene_of(pool, tables, rules="field", days=1, gap=0.01)
    drawn = TOPIC.map(scene)
    assert not drawn.diagram
    assert {line.path[0] for line in drawn.lines} == {(113.25, -8.15)}
    assert sum(line.data["trips"] for line in drawn.lines) == scene.plan.metrics["trips"]
    assert TOPIC.map(scene_of(pool, rules="field", days=1)).diagram
