from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from lumbung.models import markets
from lumbung.models.markets import MODEL, analysis
from lumbung.models.markets import plan as planning
from lumbung.models.markets.weekdays import pick_weekdays, split_evenly
from reference.markets import random_case, solve_study
from tests.tamper import broken_rules, with_cell, with_table


@pytest.fixture(scope="module")
def plan():
    return markets.solve()


@pytest.mark.parametrize(
    ("weight", "objective", "market_days"),
    [
        (1e3, -1729866, 182),
        (5e3, -1055677, 163),
        (1e4, -304520, 148),
        (5e4, 2738152, 35),
        (1e5, 4078754, 19),
        (1.5e5, 4790680, 9),
        (2e5, 5239569, 8),
        (5e5, 7456608, 5),
        (1e6, 9332275, 3),
    ],
)
def test_reference_weights(weight, objective, market_days):
    plan = markets.solve(weight_openings=weight)
    assert (plan.status, plan.metrics["openings"]) == ("optimal", market_days)
    assert plan.objective == pytest.approx(objective, abs=1)


@pytest.mark.parametrize(
    ("change", "objective"),
    [
        ({"min_open_days": 1}, 5015012),
        ({"visitor_limit": 0.3}, 6236244),
        ({"weight_crowding": 10}, -28841149),
    ],
)
def test_reference_settings(change, objective):
    assert markets.solve(**change).objective == pytest.approx(objective, abs=1)


def test_real_households(outside):
    plan = markets.solve(outside / "bandung" / "neighbourhoods.csv")
    assert plan.objective == pytest.approx(4114503, abs=1)
    assert plan.bundled_tables == ("markets",)


@pytest.mark.parametrize("seed", range(24))
def test_same_optimum_as_the_study(seed, monkeypatch):
    if seed % 2:  # as for a large case: most pairs start out unlisted
        monkeypatch.setattr(planning, "ALL_PAIRS", 0)
        monkeypatch.setattr(planning, "FIRST_CHOICES", 1)
    rng = np.random.default_rng(seed)
    case = MODEL.load(random_case(seed, 4, 7))
    settings = MODEL.configure(
        case,
        {
            "gap": 0,
            "days": 3,
            "weight_openings": float(rng.choice([0, 2e3, 2e4, 2e5])),
            "weight_crowding": float(rng.choice([0, 1, 3])),
            "min_open_days": int(rng.integers(2)),
            "visitor_limit": float(rng.choice([0.08, 0.2, 1])),
            "max_km": [None, 3.5, 4.5][rng.integers(3)],
            "max_market_days": [None, None, 5][rng.integers(3)],
            "closed": ["Market 1"] if seed % 5 == 0 else [],
        },
    )
    ours, theirs = markets.solve(case, settings), solve_study(case, settings)
    assert ours.status == theirs.status
    if ours.found:
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-6, abs=1e-3)
    else:
        assert ours.reasons


def test_the_visitor_limit_offered_is_the_least_that_works():
    reasons = markets.solve(visitor_limit=0.05).reasons
    assert "Capacity for the period is" in reasons[0]
    limit = reasons[1].values["limit"]
    assert markets.solve(visitor_limit=limit, gap=0.05).found
    assert markets.solve(visitor_limit=limit - 0.01).status == "infeasible"


def test_the_longest_trip_offered_is_the_least_that_works():
    km = markets.solve(max_km=1).reasons[1].values["km"]
    assert markets.solve(max_km=km).found
    assert markets.solve(max_km=km - 0.1).status == "infeasible"


def test_all_markets_closed():
    plan = markets.solve(closed=MODEL.load()["markets"]["name"].tolist())
    assert plan.status == "infeasible"
    assert "No market can open" in plan.reasons[0]


def test_listed_distances_replace_straight_lines_without_detour():
    tables = random_case(0, 1, 2)
    tables["distances"] = pd.DataFrame({"from": ["Ward 1"], "to": ["Market 1"], "km": [9.0]})
    near, far = (
        markets.solve(tables, detour=d)["visits"].groupby("neighbourhood")["km"].max() for d in (1, 2)
    )
    assert near["Ward 1"] == far["Ward 1"] == 9
    assert far["Ward 2"] == pytest.approx(2 * near["Ward 2"])


@pytest.mark.parametrize(
    ("rule", "tamper"),
    [
        ("names_are_known", lambda p: with_cell(p, "visits", "market", "Nowhere")),
        ("days_are_in_the_period", lambda p: with_cell(p, "schedule", "day", 8)),
        ("a_market_opens_once_a_day", lambda p: with_table(p, "schedule", lambda t: pd.concat([t, t[:1]]))),
        ("visits_go_to_open_markets", lambda p: with_table(p, "schedule", lambda t: t[t["shoppers"] < 5e4])),
        ("households_are_whole", lambda p: with_cell(p, "visits", "households", lambda n: n + 0.5)),
        ("every_household_shops_once", lambda p: with_cell(p, "visits", "households", lambda n: n - 1)),
        ("metrics_match", lambda p: replace(p, metrics={**p.metrics, "spread": 1})),
        ("objective_matches", lambda p: replace(p, objective=p.objective - 100)),
    ],
)
def test_check_rejects_tampering(plan, rule, tamper):
    assert rule in broken_rules(MODEL, tamper(plan))


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("closed_markets_stay_shut", {"closed": ["Baru"]}),
        ("every_market_opens_enough", {"min_open_days": 1}),
        ("market_days_are_few_enough", {"max_market_days": 18}),
        ("capacity_holds", {"visitor_limit": 0.5}),
        ("trips_are_short_enough", {"max_km": 2}),
    ],
)
def test_check_rejects_a_plan_for_looser_settings(plan, rule, change):
    assert rule in broken_rules(MODEL, plan, **change)


@pytest.mark.parametrize("seed", range(40))
def test_split_is_even_and_splits_as_few_as_brute_force(seed):
    rng = np.random.default_rng(seed)
    sizes, days = rng.integers(1, 12, rng.integers(1, 6)).tolist(), int(rng.integers(1, 4))
    shopping = split_evenly(sizes, days)
    totals = [sum(day.values()) for day in shopping]
    assert max(totals) - min(totals) <= 1
    assert [sum(day.get(group, 0) for day in shopping) for group in range(len(sizes))] == sizes
    fewest = min(
        choice.count(None)
        for choice in product([None, *range(days)], repeat=len(sizes))
        if all(sum(s for s, c in zip(sizes, choice, strict=True) if c == d) <= totals[d] for d in range(days))
    )
    assert sum(sum(group in day for day in shopping) > 1 for group in range(len(sizes))) == fewest


def test_weekdays_are_spread_and_level():
    weekdays = pick_weekdays(np.array([3, 2, 1, 1, 0]), np.array([300, 200, 100, 100, 0]), 7)
    assert sorted(day for days in weekdays.values() for day in days) == list(range(7))
    assert min(np.diff([*weekdays[0], weekdays[0][0] + 7])) == 2


def test_baseline_has_the_shortest_trips_there_are():
    nearest = markets.solve(
        weight_openings=0, weight_spread=0, weight_crowding=0, hours=24, minutes_per_shopper=1
    )
    baseline = analysis.baseline(MODEL.load(), MODEL.settings())
    assert baseline["openings"] == 26 * 7
    assert baseline["distance"] == pytest.approx(nearest.objective, rel=1e-3)


def test_points_above_the_hull_are_beyond_weighted_sums():
    points = [(1, 10), (2, 9), (3, 2), (4, 1.9), (5, 1.95)]
    assert analysis.beyond_weighted_sums(points) == [False, True, False, False, False]
