import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest

from lumbung.models import InputError, city
from lumbung.models.city import MODEL, analysis
from lumbung.models.city.costs import Costs
from lumbung.models.city.problem import CityProblem, Cycle
from lumbung.models.city.sourcing import Sourcing
from lumbung.models.core.watch import Watcher, watching
from reference.city import SMALL, SMALL_SIZES, routing_case, small_case
from tests.tamper import broken_rules, with_cell, with_table


@pytest.fixture(scope="module")
def plan():
    return city.solve(time_limit=2)


@pytest.mark.parametrize("method", ["exact", "best", "annealing"])
def test_a_tiny_case_by_hand(method):
    costs = {"order_cost": (10, 20, 30), "holding_cost": (3, 2, 1)}
    general = {
        f"{p}_{kind}": c
        for kind, each in costs.items()
        for p, c in zip(("market", "centre", "supplier"), each, strict=True)
    }
    tables = {
        "markets": pd.DataFrame({"name": ["A", "B"], "lat": 0, "lon": [0.1, 0.2]}),
        "centres": pd.DataFrame(
            {"name": "Hub", "lat": 0, "lon": 0, "capacity": [120, 200], "fixed_cost": [500, 800]}
        ),
        "demand": pd.DataFrame(
            {
                "market": ["A", "B"],
                "product": "Rice",
                "mean": [100, 60],
                "sd": [20, 10],
                "order_cost": [None, 14],
            }
        ),
        "suppliers": pd.DataFrame({"supplier": ["Farm"], "product": "Rice", "capacity": 1000}),
        "products": pd.DataFrame({"name": ["Rice"], **general, "shortage_cost": 50}),
        "distances": pd.DataFrame(
            {
                "from": ["Hub", "A", "B"],
                "to": ["A", "B", "Hub"],
                "km": [3, 4, 5],
                "delay_hours": [0.5, None, None],
            }
        ),
    }
    prices = {
        "cost_per_km": 10,
        "cost_per_delay_hour": 60,
        "route_cost": 7,
        "truck_kg": 150,
        "truck_cost": 40,
    }
    plan = city.solve(tables, **prices, cycle_days=2, max_orders=1, method=method)
    z, loss, sigma = (
        1.6448536,
        0.0208930,
        (20 + 10) * 0.5,
    )  # normal tables at 95%; sd times the root of 0.25 days
    by_hand = {
        "centres": 800,
        "routes": (12 * 10 + (0.5 + 9 * 2 / 60) * 60 + 7) / 2,
        "market_stock": (10 + 14) / 2 + 3 * (160 * 2 / 2 + z * sigma),
        "shortage": 50 * sigma * loss / 2,
        "centre_stock": 20 / 2 + 2 * (160 * 2 / 2 + 0.25 * 160 + z * sigma),
        "supplier_stock": 30 / 2 + 1 * 160 * 2 / 2 + 1 * (0.5 * 160 + z * sigma),
        "trucks": 40 * 3 / 2 + 40 * 3 / 2,  # 320 kg takes three trucks, to the supplier and to the centre
    }
    assert {part: plan.metrics[f"cost_{part}"] for part in by_hand} == pytest.approx(by_hand, rel=1e-5)
    assert plan.objective == pytest.approx(sum(by_hand.values()), rel=1e-6)
    assert plan.status == ("optimal" if method == "exact" else "feasible")
    reorder = [plan[f"{place}_stock"]["reorder_point"].sum() for place in ("market", "centre", "supplier")]
    assert reorder == pytest.approx([160 * days + z * sigma for days in (0.25, 0.5, 0.75)])


@pytest.mark.parametrize("seed", range(2))
def test_exact_against_brute_force_over_routes_and_a_grid_of_cycles(seed):
    case = MODEL.load(small_case(seed, 2, 2, 3))
    settings = MODEL.configure(case, {**SMALL, "max_orders": 2, "method": "exact", "vehicle_kg": 40})
    problem = CityProblem.of(case, settings)
    costs, layouts = Costs(problem), {}
    for order, cuts, sites in product(
        permutations(range(3)), ([], [1], [2], [1, 2]), product(range(2), repeat=3)
    ):
        routes = [
            problem.route(site, tuple(part.tolist()))
            for site, part in zip(sites, np.split(np.array(order), cuts), strict=False)
        ]
        layouts[frozenset(routes)] = costs.layout(routes)
    least = math.inf
    for days in np.geomspace(0.1, 2, 60).tolist():
        suppliers = Sourcing(problem).best(days).cost
        for layout, z, e in product(layouts.values(), (1, 2), (1, 2)):
            if days / (z * e) <= layout.longest:
                least = min(least, costs.total(layout, Cycle(days, z, e), suppliers))
    assert least * 0.98 < city.solve(case, settings).objective <= least


# In the last two, a market fills a vehicle to the last digit, and a short search ends overloaded.
@pytest.mark.parametrize(("seed", "size"), [*enumerate(SMALL_SIZES, 100), (13, (3, 2, 5)), (22, (2, 3, 5))])
def test_best_reaches_the_optimum_and_nothing_beats_exact(seed, size):
    case = MODEL.load(small_case(seed, *size))
    exact, best, annealing = (
        city.solve(case, **SMALL, method=m, time_limit=60) for m in ("exact", "best", "annealing")
    )
    assert (exact.status, best.status, best.gap) == ("optimal", "feasible", None)
    assert best.objective == pytest.approx(exact.objective, rel=1e-3)
    assert min(best.objective, annealing.objective) >= exact.objective * (1 - 1e-5)


def test_sites_that_must_be_filled_exactly():
    depots = np.array([[0, 0, 30, 100], [10, 0, 30, 100]])
    customers = np.array([[1, 1, 14], [2, 1, 16], [1, 2, 11], [3, 3, 10], [9, 1, 9]])
    tables, settings = routing_case(depots, customers, 20, 50)
    exact, best = (city.solve(tables, **settings, method=method) for method in ("exact", "best"))
    assert best.objective == exact.objective


def test_each_better_plan_is_reported():
    reported = []
    with watching(Watcher(on_plan=reported.append)):
        final = city.solve(small_case(1, 3, 3, 5), **SMALL)
    costs = [plan.objective for plan in reported]
    assert costs == sorted(set(costs), reverse=True)
    assert len(costs) > 1
    assert costs[-1] == final.objective


def test_forced_sites():
    plan = city.solve(
        small_case(0, 2, 3, 4), **SMALL, open_sites=["Site 1", "Site 2"], closed_sites=["Site 3"]
    )
    assert plan["centres"]["name"].tolist() == ["Site 1", "Site 2"]


def test_exact_refuses_a_large_case():
    with pytest.raises(InputError, match="at most 7 markets"):
        city.solve(method="exact")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"closed_sites": ["Tangerang", "Bekasi", "South Tangerang"]}, "The sites can handle"),
        ({"cycle_days": 7, "max_orders": 1}, "more than a vehicle carries"),
    ],
)
def test_no_plan_says_why(change, words):
    plan = city.solve(**change)
    assert plan.status == "infeasible"
    assert words in plan.reasons[0]


def test_simulated_availability_matches_the_normal_distribution(plan):
    simulated = analysis.availability(MODEL.load(), MODEL.settings(), plan)
    score = 1.6448536 * math.sqrt(0.25 / (0.25 + plan.metrics["delivery_days"]))
    assert simulated["any_time"] == pytest.approx(0.95, abs=0.003)
    assert simulated["on_schedule"] == pytest.approx((1 + math.erf(score / math.sqrt(2))) / 2, abs=0.003)


def test_baseline_gives_a_large_market_two_vehicles(plan):
    case = MODEL.load()
    large = (case["demand"].groupby("market")["mean"].sum() > 8000).sum()
    assert analysis.baseline(case, MODEL.settings(), plan)["vehicles_per_day"] == 165 + large > 165


@pytest.mark.parametrize(
    ("rule", "tamper"),
    [
        ("a_site_has_one_size", lambda p: with_cell(p, "centres", "capacity", 1.0)),
        ("each_market_is_on_one_route", lambda p: with_table(p, "routes", lambda t: t[1:])),
        ("routes_start_at_open_sites", lambda p: with_table(p, "centres", lambda t: t[1:])),
        ("a_route_has_one_site", lambda p: with_table(p, "routes", lambda t: t.assign(route=1))),
        ("orders_are_whole", lambda p: replace(p, metrics={**p.metrics, "centre_orders": 1.5})),
        ("site_capacity_holds", lambda p: with_table(p, "routes", lambda t: t.assign(centre=t["centre"][0]))),
        ("demand_is_met", lambda p: with_cell(p, "sourcing", "kg_per_day", lambda kg: kg / 2)),
        ("supplier_capacity_holds", lambda p: with_table(p, "sourcing", lambda t: t.assign(supplier="Bali"))),
        ("objective_matches", lambda p: with_table(p, "routes", lambda t: t.assign(stop=t["market"].rank()))),
    ],
)
def test_check_rejects_tampering(plan, rule, tamper):
    assert rule in broken_rules(MODEL, tamper(plan))


@pytest.mark.parametrize(
    ("rule", "change"),
    [("vehicle_capacity_holds", {"vehicle_kg": 4000}), ("cycle_is_allowed", {"cycle_days": 6})],
)
def test_check_rejects_a_plan_for_other_settings(plan, rule, change):
    assert rule in broken_rules(MODEL, plan, **change)


def test_check_rejects_a_shut_site(plan):
    assert "forced_sites_are_kept" in broken_rules(MODEL, plan, closed_sites=[plan["centres"]["name"][0]])
