"""What the city model says: its remedies work, and its costs move as they must."""

import io
import re
from random import Random

import pandas as pd
import pytest
from pypdf import PdfReader

from lumbung.models import city
from lumbung.models.city import MODEL, analysis
from lumbung.views.scene import Scene
from lumbung.views.topics.city import TOPIC
from lumbung.views.topics.city.schedule import route_sheet
from reference.city import TIMED, timed_case

FIELD = {**TIMED, "rules": "field", "method": "exact", "time_limit": 60}
SETTING_IN = {
    "no site shut": lambda: {"closed_sites": []},
    "deliveries at any time of day": lambda: {"on_the_clock": False},
    "the cycle optimised": lambda: {"cycle_days": None},
    "routes of any length": lambda: {"shift_hours": None},
    "vehicles of # kg": lambda kg: {"vehicle_kg": kg},
    "a cycle of # days": lambda days: {"cycle_days": days},
    "routes of # hours": lambda hours: {"shift_hours": hours},
}


def follow(remedy, tables, settings):
    """Does what the sentence says, with its numbers as they are printed."""
    tables, settings = {name: table.copy() for name, table in tables.items()}, dict(settings)
    for change in (
        remedy.removeprefix("There is a plan with ").removesuffix(".").replace(" and ", ", ").split(", ")
    ):
        numbers = [float(text.replace(",", "")) for text in re.findall(r"\d[\d,.]*", change)]
        if "more capacity at" in change:
            tables["centres"].loc[tables["centres"]["name"] == change.split(" at ")[1], "capacity"] += (
                numbers[0]
            )
        elif "from suppliers" in change:
            tables["suppliers"].loc[0, "capacity"] += numbers[0]
        else:
            settings |= SETTING_IN[re.sub(r"\d[\d,.]*", "#", change)](*numbers)
    return city.solve(tables, **settings)


def troubled(seed):
    rng = Random(seed)
    tables, settings = timed_case(seed, 3, closed=rng.choice((0, 0, 0.3))), dict(FIELD)
    troubles = [
        {"vehicle_kg": 100},
        {"shift_hours": rng.choice((0.5, 2))},
        {"cycle_days": rng.choice((0.05, 0.4, 7))},
        {"cycle_days": 0.05, "on_the_clock": False},
        {"closed_sites": ["Site 1", "Site 2"][: rng.choice((1, 2))]},
        "centres",
        "suppliers",
    ]
    for trouble in rng.sample(troubles, rng.randint(1, 3)):
        if isinstance(trouble, str):
            tables[trouble]["capacity"] = (tables[trouble]["capacity"] * rng.uniform(0.3, 0.6)).round()
        else:
            settings |= trouble
    return tables, settings


def test_every_remedy_gives_a_plan():
    infeasible = remedied = 0
    for seed in range(20):
        tables, settings = troubled(seed)
        plan = city.solve(tables, **settings)
        remedies = [reason for reason in plan.reasons if reason.startswith("There is a plan")]
        infeasible, remedied = infeasible + (not plan.found), remedied + bool(remedies)
        for remedy in remedies:
            assert follow(remedy, tables, settings).found, (seed, remedy)
    assert infeasible >= 16
    assert remedied >= infeasible - 2


@pytest.mark.parametrize(
    ("change", "cause", "remedy"),
    [
        ({"cycle_days": 0.4}, "cannot put deliveries", "a cycle of 0.33 days"),
        ({"shift_hours": 2}, "A route may take 2 hours", "routes of"),
        ({"vehicle_kg": 1000}, "at least 6.0 hours apart", "vehicles of"),
    ],
)
def test_jakarta_says_which_field_rule_is_in_the_way(change, cause, remedy):
    plan = city.solve(rules="field", time_limit=60, **change)
    assert cause in plan.reasons[0]
    assert remedy in plan.reasons[1]


@pytest.mark.parametrize("seed", range(3))
def test_shuffling_renaming_and_rescaling_change_nothing(seed):
    tables = timed_case(seed, closed=0.1)
    cost = city.solve(tables, **FIELD).objective
    names = {name: f"Place {len(name)}{9 - int(name[-1])}" for name in tables["distances"]["from"]}
    shuffled = {
        name: table.sample(frac=1, random_state=seed).replace(names) for name, table in tables.items()
    }
    assert city.solve(shuffled, **FIELD).objective == pytest.approx(cost, rel=1e-6)

    def scaled(factor, columns):
        return {
            name: table.assign(
                **{column: table[column] * factor for column in table if re.search(columns, column)}
            )
            for name, table in tables.items()
        }

    defaults = MODEL.configure(MODEL.load(tables), FIELD)
    prices = {name: 1000 * value for name, value in defaults if "cost" in name}
    assert city.solve(scaled(1000, "cost"), **FIELD | prices).objective == pytest.approx(
        1000 * cost, rel=1e-6
    )
    tables = scaled(0.01, "holding|shortage")
    sizes = {name: 100 * value for name, value in defaults if name.endswith("_kg")}
    heavier = city.solve(scaled(100, "mean|sd|capacity"), **FIELD | sizes)
    assert heavier.objective == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_a_looser_limit_never_costs_more(seed):
    tables, tight = timed_case(seed), {**FIELD, "shift_hours": 5, "vehicle_kg": 1000}
    cost = city.solve(tables, **tight).objective
    looser = (
        {"shift_hours": 8},
        {"on_the_clock": False},
        {"vehicle_kg": 3000},
        {"speed_kmh": 60},
        {"max_orders": 3},
    )
    for change in looser:
        assert city.solve(tables, **tight | change).objective <= cost * (1 + 1e-5), change


def scene_with(**changes):
    case = MODEL.load(timed_case(0))
    settings = MODEL.configure(case, FIELD | {"max_orders": 1} | changes)
    return Scene(case, settings, city.solve(case, settings), None)


@pytest.mark.parametrize("rules", ["study", "field"])
def test_the_cost_of_service_is_what_a_new_plan_costs(rules):
    scene = scene_with(rules=rules, cycle_days=0.5)
    (extra,) = analysis.cost_of_service(scene.case, scene.settings, scene.plan, [0.99])
    safer = city.solve(scene.case, scene.settings, service_level=0.99)
    assert scene.plan.objective + extra == pytest.approx(safer.objective)
    assert ("would save" if extra < 0 else "a day more") in TOPIC.findings.trade_off(scene).title


@pytest.mark.parametrize(
    ("changes", "words", "leaves"),
    [
        ({"cycle_days": 0.33}, "daily at 04:00, 12:00 and 20:00", ["04:00", "12:00", "20:00"]),
        ({"cycle_days": 2, "vehicle_kg": 9000}, "every 2 days at 04:00", ["04:00"]),
        ({"cycle_days": 0.4, "rules": "study"}, "every 9.6 hours", ["04:00"]),
    ],
)
def test_the_answer_and_the_sheets_give_the_timetable(changes, words, leaves):
    scene = scene_with(**changes)
    assert words in TOPIC.answer(scene)
    runs = [field.values for field in route_sheet(scene, 1).fields if field.label.startswith("Run")]
    assert [times[0] for times in runs] == leaves
    assert runs[0][1:-1] == scene.plan["routes"].query("route == 1")["arrives"].tolist()


def test_each_driver_gets_a_sheet_with_every_stop_and_its_time():
    scene = scene_with(vehicle_kg=1000)
    pages = PdfReader(io.BytesIO(TOPIC.files["route-sheets.pdf"].build(scene))).pages
    assert len(pages) == scene.plan.metrics["vehicles"] > 1
    for stop in scene.plan["routes"].itertuples():
        assert re.search(rf"{stop.market}\s+{stop.arrives}", pages[stop.route - 1].extract_text())


def test_a_rare_vehicle_is_not_shown_as_none():
    figure = TOPIC.figures(scene_with(rules="study", cycle_days=7, vehicle_kg=1e5))[0]
    assert 0 < float(figure.text(figure.value)) < 0.5


def test_steady_demand_is_always_in_stock():
    tables = timed_case(0)
    tables["demand"] = pd.DataFrame(tables["demand"]).assign(sd=0)
    case = MODEL.load(tables)
    plan = city.solve(case, **FIELD)
    assert (
        plan.metrics["availability"]
        == analysis.availability(case, MODEL.settings(), plan, 100)["on_schedule"]
        == 1
    )
