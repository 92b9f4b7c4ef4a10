from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lumbung.models import InputError, relief
from lumbung.models.core.scenario import open_scenario
from lumbung.models.core.watch import Clock, Watcher, watching
from lumbung.models.relief import MODEL, analysis, bounds, grouping, shifts
from lumbung.models.relief.dispatch import first_solution
from lumbung.models.relief.loading import best_loads
from lumbung.models.relief.problem import ReliefProblem
from lumbung.models.relief.solution import value_of
from lumbung.models.relief.travel import leg_hours
from reference.relief import random_case, small_field_case, solve_field
from tests.tamper import broken_rules, with_cell, with_table

WATER = "Mineral water 600 ml"
SMALL = {"rules": "field", "days": 1, "hours": 6, "max_trips": 2, "gap": 0}


@pytest.fixture(scope="module")
def plan():
    return relief.solve(rules="field")


def semeru(table, **columns):
    return {**MODEL.load().tables, table: MODEL.load()[table].assign(**columns)}


def test_semeru_reaches_the_bound_by_weight(plan):
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(30_740_752_000, rel=1e-9))
    assert plan.metrics["share"] == pytest.approx(0.79628, abs=5e-6)
    assert plan.metrics["tonnes"] == pytest.approx(7 * 18 * 5.895)
    share = plan["daily"].set_index("item").eval("delivered / demand")
    assert share[WATER].min() >= 0.68
    assert share.drop(WATER).min() == pytest.approx(1)


def test_the_sheets_give_all_of_what_the_plan_gives_in_full(plan):
    sheets, demand = (table[table["item"] != WATER] for table in (plan["sheets"], plan["daily"]))
    assert sheets["quantity"].sum() == demand["demand"].sum()


@pytest.mark.parametrize("seed", range(16))
def test_same_optimum_as_a_trip_by_trip_formulation(seed, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(shifts, "MOST_SHIFTS", 0)
    rng, case = np.random.default_rng(seed), MODEL.load(small_field_case(seed))
    drawn = {
        "max_stops": 1 + seed % 3,
        "fairness": "period" if seed % 5 == 4 else "daily",
        "order": "cost_first" if seed % 7 == 3 else "fair_first",
        "daily_floor": float(rng.choice([0, 0, 0.3])),
        "max_gap": 0.1 if seed == 2 else 0,
    }
    settings = MODEL.configure(case, SMALL | drawn)
    ours, (_, cost) = relief.solve(case, settings), solve_field(case, settings)
    assert ours.status == ("infeasible" if np.isnan(cost) else "optimal")
    if ours.found:
        assert ours.objective == pytest.approx(cost, rel=1e-5, abs=1)


@pytest.mark.parametrize("seed", range(20, 26))
def test_no_bound_cuts_off_the_optimum(seed):
    case = MODEL.load(small_field_case(seed))
    for order, goal, by_groups in (
        ("fair_first", "even_cost", grouping.even_bound),
        ("cost_first", "cost", grouping.cheap_bound),
    ):
        settings = MODEL.configure(case, SMALL | {"order": order, "daily_floor": 0.05 * (seed % 2)})
        problem, best = ReliefProblem.of(case, settings), solve_field(case, settings)[0]
        found = [bounds.plain_bound(problem, goal), bounds.fluid_bound(problem, goal, {}, 60)]
        assert max(*found, by_groups(problem, Clock(60))) <= best * (1 + 1e-6) + 1


@pytest.mark.parametrize("rules", ["study", "field"])
def test_a_shelter_out_of_reach_takes_nothing_from_the_others(rules):
    tables = semeru("shelters", travel_hours=[0.5, 0.5, 0.5, 0.5, 9.5])
    without = {**tables, "shelters": tables["shelters"][:4], "demand": tables["demand"][:20]}
    far, alone = (relief.solve(each, rules=rules, days=2) for each in (tables, without))
    assert far["service"]["delivered"].sum() == pytest.approx(alone["service"]["delivered"].sum(), rel=1e-3)
    assert (far.metrics["out_of_reach"], far.metrics["shelters_without"]) == (1, 1)


def test_a_short_supply_is_shared_evenly_and_its_room_goes_to_other_items():
    tables = semeru("items", supply=[None, None, 283, None, None])
    plan = relief.solve(tables, rules="field", days=1)
    medicine = plan["daily"].query("item == 'Medicine'").eval("delivered / demand")
    assert medicine.tolist() == pytest.approx([0.5] * 5)
    assert plan.metrics["tonnes"] == pytest.approx(18 * 5.895)


def test_with_too_few_stops_shelters_take_turns_and_the_large_ones_get_full_trucks():
    plan = relief.solve(rules="field", max_trips=1, max_stops=1, days=3)
    assert (plan.metrics["trips"], plan.metrics["shelters_without"]) == (9, 0)
    assert (
        plan["trips"].query("shelter == 'Stadion Semeru'")[["weight_fill", "volume_fill"]].max(axis=1).min()
        > 0.999
    )


def test_items_of_equal_worth_share_the_room():
    tables = {
        "shelters": pd.DataFrame({"name": ["A"], "travel_hours": 1}),
        "items": pd.DataFrame({"name": ["Rice", "Sugar"], "weight_kg": 1, "volume_m3": 0, "penalty": 5}),
        "demand": pd.DataFrame({"shelter": "A", "item": ["Rice", "Sugar"], "quantity": [300, 100]}),
        "vehicles": pd.DataFrame({"name": ["Van"], "count": 1, "max_kg": 200, "max_m3": 1}),
    }
    plan = relief.solve(tables, rules="field", days=1, max_trips=1)
    assert plan["daily"]["delivered"].tolist() == pytest.approx([150, 50])


@pytest.mark.parametrize(("rules", "floor", "kept"), [("study", 0.3, True), ("field", 0.7, False)])
def test_the_sheets_keep_a_floor_or_say_by_how_little_they_miss_it(rules, floor, kept):
    plan = relief.solve(rules=rules, daily_floor=floor, days=2)
    sheets = plan["sheets"].groupby(["day", "shelter", "item"])["quantity"].sum()
    demand = plan["daily"].set_index(["day", "shelter", "item"])["demand"]
    missed = max(0, (floor * demand - sheets.reindex(demand.index, fill_value=0)).max())
    assert plan.metrics["floor_missed_by"] == pytest.approx(missed, abs=1e-6)
    assert missed < (1e-6 if kept else 1)
    claimed = replace(plan, metrics={**plan.metrics, "floor_missed_by": 0})
    assert broken_rules(MODEL, claimed) == ([] if kept else ["sheets_keep_the_floor"])


def test_the_best_source_of_a_travel_time_wins():
    shelters = pd.DataFrame(
        {"name": list("ABCDE"), "lat": 0.0, "lon": 1.0, "travel_hours": [4, 4, None, None, 4]}
    )
    listed = pd.DataFrame(
        {"from": "Depot", "to": list("ABCE"), "km": [90, 90, 90, np.inf], "hours": [1.5, None, None, 1]}
    )
    tables = {
        "shelters": shelters,
        "depot": pd.DataFrame({"name": ["Depot"], "lat": 0.0, "lon": 0.0}),
        "distances": listed,
    }
    legs = leg_hours(tables, 30, 1.2)
    assert legs[-1, :-1].tolist() == pytest.approx([1.5, 2, 3, 111.195 * 1.2 / 30, np.inf], rel=1e-5)
    assert legs[:-1, -1].tolist() == legs[-1, :-1].tolist()
    # A and C stand together, but C is known to be 1.5 hours further from the depot.
    assert legs[0, 2] == pytest.approx(1.5)


def test_without_positions_driving_is_the_sum_of_the_travel_times(plan):
    stops = plan["stops"].groupby(["day", "vehicle", "trip"]).size()
    hours = plan["trips"].set_index(["day", "vehicle", "trip"]).eval("end - start")
    assert set(zip(stops, hours[stops.index], strict=True)) == {(1, 1.5), (2, 2.25)}


def test_a_shelter_with_no_way_to_tell_its_time_is_named():
    with pytest.raises(InputError, match=r"row 4, column travel_hours"):
        MODEL.load(semeru("shelters", travel_hours=[1, 1, None, 1, 1]))


@pytest.mark.parametrize(
    ("rule", "tamper", "change"),
    [
        ("a_trip_serves_one_shelter", lambda p: p, {"max_stops": 1}),
        ("stops_are_few_enough", lambda p: with_table(p, "loads", lambda t: t.assign(trip=1)), {}),
        ("hours_hold", lambda p: p, {"stop_hours": 0.75}),
        ("loads_have_a_stop", lambda p: with_table(p, "stops", lambda t: t.query("stop == 1")), {}),
        ("nothing_is_held_back", lambda p: with_cell(p, "loads", "quantity", lambda q: q / 2), {}),
        ("items_are_shared_evenly", lambda p: with_cell(p, "by_item", "even_share", 0.69), {}),
        (
            "items_are_shared_evenly",
            lambda p: with_table(
                p, "loads", lambda t: t.query("shelter != 'Kantor Diklat' or item != 'Medicine'")
            ),
            {},
        ),
    ],
)
def test_check_rejects_a_plan_that_breaks_a_field_rule(plan, rule, tamper, change):
    assert rule in broken_rules(MODEL, tamper(plan), **change)


def test_check_rejects_too_little_supply_a_closed_road_and_the_studys_empty_trucks(plan):
    assert "supply_is_not_exceeded" in broken_rules(MODEL, plan, semeru("items", supply=500))
    pair = next(route for route in analysis.routes_driven(plan).index if len(route) == 2)
    closed = pd.DataFrame({"from": [pair[0]], "to": [pair[1]], "km": np.inf})
    tables = {**MODEL.load().tables, "distances": closed}
    assert "trips_keep_to_roads" in broken_rules(MODEL, plan, tables)
    assert set(pair) not in map(
        set, analysis.routes_driven(relief.solve(tables, rules="field", days=1)).index
    )
    assert "nothing_is_held_back" in broken_rules(MODEL, relief.solve(daily_floor=0.3), fairness="daily")


def test_a_format_1_scenario_keeps_its_plan_and_gains_stops():
    file = Path(__file__).parents[1] / "fixtures" / "format-1" / "relief.lumbung"
    scenario = open_scenario(file.name, file.read_bytes())
    assert (scenario.settings.rules, scenario.case.notices) == ("study", ())
    assert len(scenario.plan["stops"]) == scenario.plan.metrics["trips"]
    assert scenario.plan["by_item"]["tonnes"].sum() == pytest.approx(scenario.plan.metrics["tonnes"])


@pytest.mark.parametrize(
    "settings", [{}, {"rules": "field"}, {"rules": "field", "order": "cost_first", "max_stops": 3}]
)
def test_a_large_case_has_a_checked_plan_however_short_the_time(settings):
    reported = []
    with watching(Watcher(on_plan=reported.append)):
        plan = relief.solve(random_case(0, 120, 60), time_limit=0.01, **settings)
    assert plan.status == reported[0].status == "feasible"
    assert plan.metrics["share"] >= reported[0].metrics["share"] > 0.1


def test_groups_give_trips_that_fit_and_beat_the_dispatcher():
    case = MODEL.load(random_case(3, 9, 8, minutes=1))
    settings = MODEL.configure(case, {"rules": "field", "days": 1})
    problem = ReliefProblem.of(case, settings)
    trips, roster = next(grouping.even_trips(problem, Clock(120)))
    for v, made in enumerate(trips[:, 0]):
        assert sorted(np.concatenate(roster[v, 0])) == sorted(np.repeat(problem.trip_hours, made))
        assert max(map(sum, roster[v, 0])) <= settings.hours + 1e-9
    first = first_solution(problem, Clock(120))
    units = best_loads(problem, problem.rupiah, "even_cost", {}, trips)
    assert value_of(problem, units, "even_cost", 1) < value_of(problem, first.units, "even_cost", 1)


def test_trips_with_minutes_to_spare_are_packed():
    rng = np.random.default_rng(0)
    cuts = np.sort(rng.uniform(1, 9, (8, 3)))
    lengths = (np.diff(np.c_[np.zeros(8), cuts, np.full(8, 9.97)])).ravel().tolist()
    packed = shifts.pack_tightly(lengths, 8, 10, 6, Clock(120))
    assert sorted(np.concatenate(packed)) == sorted(lengths)
    assert max(map(sum, packed)) <= 10 + 1e-9
    assert shifts.pack_tightly([7, 7, 4, 2], 2, 10, 6, Clock(120)) is None
