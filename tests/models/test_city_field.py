"""The city's field rules, against brute force and a simulation that share no code with the model."""

import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lumbung.models import city
from lumbung.models.city import MODEL, analysis
from lumbung.models.core.scenario import open_scenario
from reference.city import TIMED, timed_case
from reference.city_by_hand import cheapest, simulate
from tests.tamper import broken_rules, with_cell

FIXTURES = Path(__file__).parents[1] / "fixtures"
CLOCK_CYCLES = sorted(
    {hours * orders / 24 for hours in (6, 8, 12, 24, 48, 72) for orders in (1, 2, 4)} - {8, 12}
)
EACH_RULE = [
    {"rules": "field"},
    {"rules": "field", "shift_hours": 4.5},
    {"review": "scheduled", "cycle_days": 0.9},
    {"on_the_clock": True},
    {"shift_hours": 5, "cycle_days": 0.7},
    {"shift_hours": 24, "cycle_days": 0.22},
    {"supplier_cost_per_km": 3000, "cycle_days": 1.3},
]


def solved(tables, **changes):
    return city.solve(tables, **{**TIMED, "method": "exact", "time_limit": 60, **changes})


def cost(plan):
    return plan.objective if plan.found else math.inf


@pytest.mark.parametrize("closed", [0, 0.3])
@pytest.mark.parametrize(("seed", "rules"), list(enumerate(EACH_RULE)))
def test_each_rule_against_brute_force(seed, rules, closed):
    tables = timed_case(seed, closed=closed)
    settings = MODEL.configure(MODEL.load(tables), {**TIMED, **rules})
    truth = cheapest(tables, settings, [settings.cycle_days] if settings.cycle_days else CLOCK_CYCLES)
    exact, best, annealing = (
        solved(tables, **rules, method=method) for method in ("exact", "best", "annealing")
    )
    assert exact.status == ("optimal" if truth < math.inf else "infeasible")
    assert cost(exact) == pytest.approx(truth, rel=1e-6)
    assert cost(best) == pytest.approx(truth, rel=0.005)
    assert truth * (1 - 1e-6) <= cost(annealing) <= truth * 1.15


@pytest.mark.parametrize("seed", range(2))
def test_a_free_cycle_with_scheduled_review_beats_a_grid_of_cycles(seed):
    tables, rules = timed_case(seed, 3), {"rules": "field", "on_the_clock": False}
    settings, plan = MODEL.configure(MODEL.load(tables), {**TIMED, **rules}), solved(tables, **rules)
    assert plan.objective <= cheapest(tables, settings, np.geomspace(0.2, 3, 80)) * (1 + 1e-5)
    assert plan.objective == pytest.approx(cheapest(tables, settings, [plan.metrics["cycle_days"]]), rel=1e-6)


def run_the_shelves(plan, days, skewed=False):
    return simulate(MODEL.load().tables, plan, 6, days, skewed)


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
def test_the_plan_keeps_its_promise_in_a_simulation(level):
    plan = city.solve(rules="field", service_level=level, time_limit=0.5)
    lasted, shortage = run_the_shelves(plan, 365)
    assert lasted == pytest.approx(level, abs=0.01)
    assert plan.metrics["cost_shortage"] == pytest.approx(shortage, rel=0.1)
    assert run_the_shelves(plan, 60, skewed=True)[0] == pytest.approx(level, abs=0.01)


def test_the_studys_plan_says_how_far_it_misses_its_promise():
    plan = city.solve(on_the_clock=True, time_limit=0.5)
    lasted, shortage = run_the_shelves(plan, 60)
    assert plan.metrics["availability"] == pytest.approx(lasted, abs=0.01)
    assert plan.metrics["real_shortage_cost"] == pytest.approx(shortage, rel=0.1)
    assert lasted < 0.87
    assert shortage > 4 * plan.metrics["cost_shortage"]


def test_route_sheet_by_hand():
    tables = timed_case(0, 2)
    legs = {
        "from": ["Site 1", "Market 1", "Market 2", "Market 1"],
        "to": ["Market 1", "Market 2", "Site 1", "Site 1"],
        "km": [15, 10, 20, np.inf],
        "hours": [None, 1, None, None],
        "delay_hours": [None, None, 0, None],
    }
    tables |= {"centres": tables["centres"].head(1).assign(capacity=1e6), "distances": pd.DataFrame(legs)}
    plan = solved(tables, rules="field", first_departure=22.5)
    # 30 minutes' driving and 30 of delay; 15 to unload, 60 as given, 20 of delay; 15 to unload, 40 home.
    assert plan["routes"]["arrives"].tolist() == ["23:30", "01:05"]
    assert plan["vehicles"].loc[0, ["leaves", "returns", "hours"]].tolist() == [
        "22:30",
        "02:00",
        pytest.approx(3.5),
    ]
    for method in ("exact", "best", "annealing"):
        assert solved(tables, rules="field", shift_hours=3.5, method=method).found
        assert solved(tables, rules="field", shift_hours=3.49, method=method).status == "infeasible"


def test_a_nearer_supplier_is_preferred_and_one_without_a_position_is_not():
    tables = timed_case(1)
    here = tables["markets"].iloc[0]
    offers = {"supplier": ["Far", "Unknown", "Near"], "lat": [here["lat"] + 3, None, here["lat"] + 1]}
    tables["suppliers"] = pd.DataFrame(offers).assign(
        lon=[here["lon"], None, here["lon"]], product="Rice", capacity=1e5
    )
    assert set(solved(tables, rules="field")["sourcing"]["supplier"]) == {"Near"}


@pytest.fixture(scope="module")
def field_plan():
    return solved(timed_case(0), rules="field")


@pytest.mark.parametrize(
    ("rule", "made_with", "checked_with"),
    [
        ("stock_covers_the_wait", {}, {"review": "scheduled"}),
        ("deliveries_are_on_the_clock", {"cycle_days": 0.7}, {"on_the_clock": True}),
        ("routes_fit_a_shift", {}, {"shift_hours": 1}),
        ("vehicles_are_back_for_the_next_run", {"cycle_days": 0.05}, {"shift_hours": 100}),
        ("objective_matches", {}, {"supplier_cost_per_km": 6000}),
        ("times_match", {}, {"speed_kmh": 60}),
        ("times_match", {}, {"first_departure": 5}),
    ],
)
def test_check_rejects_a_plan_made_without_a_rule(rule, made_with, checked_with):
    tables = timed_case(0)
    plan = solved(tables, **made_with)
    assert not broken_rules(MODEL, plan, tables)
    assert rule in broken_rules(MODEL, plan, tables, **checked_with)


@pytest.mark.parametrize(
    ("rule", "tamper"),
    [
        (
            "stock_covers_the_wait",
            lambda p: with_cell(p, "market_stock", "safety_stock", lambda kg: kg * 0.9),
        ),
        ("times_match", lambda p: with_cell(p, "routes", "arrives", "03:00")),
        ("times_match", lambda p: with_cell(p, "vehicles", "hours", 0.1)),
        ("metrics_match", lambda p: replace(p, metrics={**p.metrics, "availability": 0.99})),
    ],
)
def test_check_rejects_tampering(field_plan, rule, tamper):
    assert rule in broken_rules(MODEL, tamper(field_plan), timed_case(0))


def test_check_rejects_a_closed_road(field_plan):
    tables, first = timed_case(0), field_plan["routes"].iloc[0]
    roads = tables["distances"]
    roads.loc[(roads["from"] == first["centre"]) & (roads["to"] == first["market"]), "km"] = np.inf
    assert "routes_keep_to_roads" in broken_rules(MODEL, field_plan, tables)


@pytest.mark.parametrize("method", ["best", "annealing"])
def test_a_larger_case_with_many_closed_roads(method):
    tables = timed_case(3, 25, closed=0.6)
    plan = solved(tables, rules="field", vehicle_kg=4000, method=method, time_limit=2)
    assert plan.found
    assert np.isfinite(list(analysis.baseline(MODEL.load(tables), MODEL.settings(), plan).values())).all()


@pytest.mark.parametrize("method", ["exact", "best", "annealing"])
def test_a_market_without_demand_is_not_visited(method):
    case = MODEL.load(FIXTURES / "inputs" / "zero-demand-market")
    plan = city.solve(case, method=method, time_limit=60)
    assert sorted(plan["routes"]["market"]) == ["A", "B", "C"]
    assert plan.objective == pytest.approx(1.64e6, rel=0.004)
    assert analysis.baseline(case, MODEL.settings(), plan)["vehicles_per_day"] == 3


@pytest.mark.parametrize("km", [np.inf, 999_999_999, 99_999])
@pytest.mark.parametrize("method", ["exact", "best", "annealing"])
def test_a_huge_distance_is_a_road_to_avoid(method, km):
    case = MODEL.load(FIXTURES / "inputs" / "huge-distance")
    roads = case["distances"]
    case = case.with_tables(distances=roads.assign(km=roads["km"].mask(roads["km"] > 1e6, km)))
    plan = city.solve(case, method=method, time_limit=60)
    assert plan.objective == pytest.approx(2.49e6, rel=0.003 if method != "annealing" else 0.02)
    assert analysis.baseline(case, MODEL.settings(), plan)["cost_routes"] < 3e6


def test_a_released_plan_gets_its_times():
    scenario = open_scenario("city", (FIXTURES / "format-1" / "city.lumbung").read_bytes())
    assert not scenario.case.notices
    assert scenario.plan["vehicles"]["hours"].gt(0).all()
    assert scenario.plan["routes"]["arrives"].str.fullmatch(r"\d\d:\d\d").all()


def test_without_pyvrp_the_other_methods_work():
    script = """
import sys
sys.modules["pyvrp"] = None
from lumbung.models import city
from lumbung.views.scene import Scene
from lumbung.views.topics.city import TOPIC
from reference.city import TIMED, timed_case
case = city.MODEL.load(timed_case(0, 3))
settings = city.MODEL.configure(case, TIMED)
print(TOPIC.answer(Scene(case, settings, city.solve(case, settings), None)))
print(city.solve(case, settings, method="exact").status)
print(*city.solve(case, settings, method="best").reasons)
"""
    run = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        encoding="utf-8",
        check=True,
        cwd=FIXTURES.parents[1],
    )
    by_default, exact, best = run.stdout.splitlines()
    assert "by annealing, as our search needs PyVRP" in by_default
    assert exact == "optimal"
    assert "needs PyVRP" in best
