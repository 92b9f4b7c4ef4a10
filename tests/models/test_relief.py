from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest

from lumbung.models import relief
from lumbung.models.core.watch import Clock
from lumbung.models.relief import MODEL, analysis, search, shifts
from lumbung.models.relief.levels import Levels
from lumbung.models.relief.mixes import list_mixes
from lumbung.models.relief.problem import ReliefProblem
from reference.relief import random_case, solve_study_goals
from tests.tamper import broken_rules, with_cell, with_table


@pytest.fixture(scope="module")
def plan():
    return relief.solve()


def test_fair_first_beats_the_study_with_no_gap(plan):
    assert plan.objective == pytest.approx(37_806_950_000, rel=1e-6)
    assert plan["service"]["share"].tolist() == pytest.approx([0.74945] * 5, abs=1e-5)
    assert (plan.status, plan.metrics["service_gap"]) == ("optimal", 0)


def test_cost_first_leaves_the_two_small_shelters_with_nothing():
    plan = relief.solve(order="cost_first")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(34_490_120_000, rel=1e-6))
    assert plan["service"]["share"].tolist() == pytest.approx([0.8, 0.8, 0.8, 0, 0], abs=0.03)


@pytest.mark.parametrize("seed", range(24))
def test_same_optimum_as_the_study(seed, monkeypatch):
    if seed % 3 == 0:  # as when there are too many shifts to list
        monkeypatch.setattr(shifts, "MOST_SHIFTS", 0)
    rng = np.random.default_rng(seed)
    tables = random_case(seed, 3, 3, minutes=6)
    tables["items"]["penalty"] = rng.choice([500, 2000, 9000], 5)
    tables["demand"]["quantity"] //= 2
    if seed % 2:
        days = [
            tables["demand"].assign(day=day, quantity=lambda t: t["quantity"] * rng.integers(0, 3, 15))
            for day in (1, 2)
        ]
        tables["demand"] = pd.concat(days)
    case = MODEL.load(tables)
    values = {
        "gap": 0,
        "days": 2,
        "hours": 6,
        "max_trips": 2,
        "order": ["fair_first", "cost_first"][rng.integers(2)],
        "max_gap": float(rng.choice([0, 0.1])),
        "daily_floor": float(rng.choice([0, 0, 0.2, 0.7])),
    }
    settings = MODEL.configure(case, values)
    ours, (theirs, service_gap) = relief.solve(case, settings), solve_study_goals(case, settings)
    assert ours.status == theirs.status
    if ours.found:
        assert ours.objective == pytest.approx(theirs.objective * 1e6, rel=1e-5)
        if settings.order == "cost_first":
            assert ours.metrics["service_gap"] == pytest.approx(service_gap, abs=1e-4)


@pytest.mark.parametrize("most_shifts", [0, 1500])
def test_trips_that_fit_the_pooled_hours_but_not_the_vehicles(most_shifts, monkeypatch):
    monkeypatch.setattr(shifts, "MOST_SHIFTS", most_shifts)
    names = ["A", "B", "C", "D"]
    tables = {
        "shelters": pd.DataFrame({"name": names, "travel_hours": [7, 7, 4, 2]}),  # 20 hours, but 7 + 4 > 10
        "items": pd.DataFrame({"name": ["Rice"], "weight_kg": 1, "volume_m3": 0, "penalty": 1}),
        "demand": pd.DataFrame({"shelter": names, "item": "Rice", "quantity": [100, 90, 80, 70]}),
        "vehicles": pd.DataFrame({"name": ["Truck"], "count": 2, "max_kg": 100, "max_m3": 1}),
    }
    plan = relief.solve(tables, days=1, handling_hours=0, order="cost_first", gap=0)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(80))


@pytest.mark.parametrize("seed", range(10))
def test_every_possible_day_fits_a_full_shift(seed):
    lengths = np.random.default_rng(seed).integers(4, 30, 4) / 4
    full = shifts.full_shifts(lengths.tolist(), 10, 4)
    assert all(sum(shift) <= 10 and len(shift) <= 4 for shift in full)
    for day in (
        d
        for n in range(1, 5)
        for d in combinations_with_replacement(sorted(lengths)[::-1], n)
        if sum(d) <= 10
    ):
        assert any(len(shift) >= len(day) and all(np.less_equal(day, shift[: len(day)])) for shift in full)


@pytest.mark.parametrize("seed", range(3))
def test_the_ceiling_never_cuts_off_the_best_level(seed):
    tables = random_case(seed, 5, 3)
    tables["shelters"]["trip_cost"] = 0
    case = MODEL.load(tables)
    settings = MODEL.configure(case, {"days": 2, "gap": 0})
    problem = ReliefProblem.of(case, settings)
    searching = search.Search(problem, {}, 1e6, "cost", {"service_gap": 0})
    searching.day_by_day(Clock(30))
    best = searching.best.units.sum() / problem.demand.sum()
    assert best - 1e-6 <= Levels(problem, list_mixes(problem), searching.shifts).ceiling() < best + 0.1


def test_no_plan_offers_the_highest_floor_and_the_fleet_that_work():
    _, floor, fleet = relief.solve(daily_floor=0.9).reasons
    assert relief.solve(daily_floor=floor.values["floor"]).found
    assert not relief.solve(daily_floor=floor.values["floor"] + 0.01).found
    assert relief.solve(
        analysis.with_count(MODEL.load(), "Truck", 3 + fleet.values["count"]), daily_floor=0.9
    ).found


@pytest.mark.parametrize("change", [{"hours": 1}, {"hours": 1, "order": "cost_first"}])
def test_with_no_trip_possible_nothing_is_delivered(change):
    assert relief.solve(**change).metrics["share"] == 0
    assert "longer than the working day" in relief.solve(**change, daily_floor=0.1).reasons[0]


def test_the_fleet_for_all_demand_is_the_smallest():
    case = MODEL.load()
    count = analysis.fleet_for_all_demand(case, MODEL.settings())
    shares = [
        relief.solve(analysis.with_count(case, "Truck", n)).metrics["share"] for n in (count - 1, count)
    ]
    assert shares[0] < 0.999 < shares[1]


def test_rounding_costs_what_the_sheets_leave_out(plan):
    left_out = plan["loads"]["quantity"].sum() - plan["sheets"]["quantity"].sum()
    assert 0 <= left_out < plan.metrics["trips"] * 5
    assert plan.metrics["rounding_cost"] == pytest.approx(left_out * 1_500_000)


def test_baseline_uses_every_trip_and_costs_more_than_the_cheapest_plan():
    baseline = analysis.baseline(MODEL.load(), MODEL.settings())
    assert baseline["trips"] == 3 * 6 * 7
    assert baseline["cost"] > 34_490_120_000


@pytest.mark.parametrize(
    ("rule", "tamper"),
    [
        ("names_are_known", lambda p: with_cell(p, "loads", "vehicle", "Truck #4")),
        ("loads_are_positive", lambda p: with_cell(p, "loads", "quantity", -1.0)),
        ("demand_is_not_exceeded", lambda p: with_cell(p, "loads", "quantity", 1e4)),
        ("weight_holds", lambda p: with_cell(p, "loads", "quantity", lambda q: q + 20)),
        ("volume_holds", lambda p: with_cell(p, "sheets", "quantity", 600)),
        ("sheets_are_whole", lambda p: with_cell(p, "sheets", "quantity", 0.5)),
        ("a_trip_serves_one_shelter", lambda p: with_table(p, "loads", lambda t: t.assign(trip=1))),
        ("service_gap_is_accepted", lambda p: with_cell(p, "loads", "quantity", 0.0)),
        ("service_matches", lambda p: with_cell(p, "service", "share", 0.9)),
        ("objective_matches", lambda p: replace(p, objective=p.objective * 0.9999)),
    ],
)
def test_check_rejects_tampering(plan, rule, tamper):
    assert rule in broken_rules(MODEL, tamper(plan))


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("hours_hold", {"hours": 8}),
        ("trips_are_few_enough", {"max_trips": 5}),
        ("daily_floor_is_met", {"daily_floor": 0.7}),
    ],
)
def test_check_rejects_a_plan_for_looser_settings(plan, rule, change):
    assert rule in broken_rules(MODEL, plan, **change)
