"""The markets model's field rules, remedies and missing roads."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lumbung.models import markets
from lumbung.models.core.watch import Clock, Watcher, watching
from lumbung.models.markets import MODEL, analysis
from lumbung.models.markets import plan as planning
from lumbung.models.markets.greedy import greedy_plan, simple_bound
from lumbung.models.markets.problem import MarketProblem
from reference.markets import random_case, solve_study
from tests.tamper import broken_rules, with_cell


@pytest.fixture(scope="module")
def study():
    return markets.solve()


def test_reference_crowds(study):
    field = markets.solve(rules="field")
    assert study.metrics["largest_crowd"] == 99_072
    assert analysis.baseline(MODEL.load(), MODEL.settings())["largest_crowd"] == 10_416
    assert field.settings["max_shoppers"] == field.metrics["largest_crowd"] == 2 * 10_416
    assert (field.status, field.metrics["idle_days"]) == ("optimal", 0)


def drawn(seed):
    """A small case with some roads missing, and settings that often leave no plan."""
    rng, tables = np.random.default_rng(seed), random_case(seed, 4, 7)
    cut = {"from": ["Ward 1", "Ward 2", "Ward 3"], "to": rng.choice(tables["markets"]["name"], 3)}
    tables["distances"] = pd.DataFrame(cut).assign(km=np.inf)
    return tables, {
        "gap": 0,
        "days": 3,
        "weight_openings": float(rng.choice([0, 2e3, 2e5])),
        "weight_distance": float(rng.choice([0, 1, 1])),
        "min_open_days": int(rng.integers(2)),
        "visitor_limit": float(rng.choice([0.1, 1, 1])),
        "max_shoppers": [None, 4500, 9000][rng.integers(3)],
        "idle_days": bool(rng.random() < 0.3),
        "max_km": [None, None, 3.5][rng.integers(3)],
        "max_market_days": [None, None, 6][rng.integers(3)],
        "closed": ["Market 2"] if seed % 5 == 0 else [],
    }


@pytest.mark.parametrize("seed", range(30))
def test_same_optimum_as_the_plain_form(seed, monkeypatch):
    if seed % 2:  # as for a large case
        monkeypatch.setattr(planning, "ALL_PAIRS", 0)
        monkeypatch.setattr(planning, "FIRST_CHOICES", 1)
    tables, values = drawn(seed)
    case = MODEL.load(tables)
    settings = MODEL.configure(case, values)
    ours, theirs = markets.solve(case, settings), solve_study(case, settings)
    assert ours.status == theirs.status
    if ours.found:
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-6, abs=1e-3)
        problem = MarketProblem.of(case, settings)
        assert simple_bound(problem) <= theirs.objective + 1e-3
        if quick := greedy_plan(problem):
            assert problem.cost(*quick) >= theirs.objective - 1e-3


def test_every_remedy_gives_a_plan():
    tried = set()
    for seed in range(100, 130):
        tables, values = drawn(seed)
        case, values = MODEL.load(tables), values | {"gap": 0.05, "max_km": [None, 2, 3][seed % 3]}
        if seed % 7 == 0:
            values |= {"days": 1, "visitor_limit": 0.1, "max_km": None, "max_market_days": None}
        if seed % 4 == 0:  # the largest crowd then follows the other settings
            values = {name: value for name, value in values.items() if name != "max_shoppers"} | {
                "rules": "field"
            }
        for reason in markets.solve(case, **values).reasons:
            if changes := reason.values.get("changes"):
                tried |= changes.keys()
                assert markets.solve(case, **values | changes).found, (seed, reason)
    assert tried >= {"visitor_limit", "max_km", "max_shoppers", "max_market_days", "days", "closed"}


def test_a_remedy_keeps_to_the_other_limits():
    _cause, remedy = markets.solve(visitor_limit=0.05, max_market_days=30).reasons
    assert remedy == "A visitor limit of 17% would do."
    assert markets.solve(visitor_limit=0.17, max_market_days=30, gap=0.05).found
    assert not markets.solve(visitor_limit=0.16, max_market_days=30).found


def test_places_without_a_road_are_named():
    tables = random_case(0, 2, 2)
    tables["distances"] = pd.DataFrame({"from": "Ward 2", "to": ["Market 1", "Market 2"], "km": np.inf})
    assert "No road leads from Ward 2" in markets.solve(tables, rules="field").reasons[0]
    tables["distances"] = pd.DataFrame({"from": ["Ward 1", "Ward 2"], "to": "Market 1", "km": np.inf})
    cause, *remedies = markets.solve(tables, min_open_days=1, idle_days=False).reasons
    assert "nobody can reach Market 1" in cause
    assert "Allowing idle days would do." in remedies


def test_a_closure_keeps_the_largest_crowd_that_the_plan_had():
    case = MODEL.load(random_case(3, 4, 12))
    settings = MODEL.configure(case, {"rules": "field"})
    for change in analysis.closures(settings, markets.solve(case, settings)).values():
        assert MODEL.adjust(case, settings, change).max_shoppers == settings.max_shoppers


@pytest.mark.parametrize("rules", ["study", "field"])
@pytest.mark.parametrize("seed", range(3))
def test_shuffling_renaming_and_rescaling_change_nothing(seed, rules):
    tables = random_case(seed, 5, 12)
    plan = markets.solve(tables, rules=rules, gap=0)
    other = {name: table.assign(name=table["name"].str[::-1])[::-1] for name, table in tables.items()}
    for factor in (1e-6, 1000):
        weights = {name: value * factor for name, value in MODEL.settings() if name.startswith("weight_")}
        assert markets.solve(other, rules=rules, gap=0, **weights).metrics == pytest.approx(plan.metrics)


@pytest.mark.parametrize("seed", range(4))
def test_a_looser_limit_is_never_worse(seed):
    case = MODEL.load(random_case(seed, 5, 9))
    tight = {"gap": 0, "weight_openings": 5000, "max_shoppers": 6000, "idle_days": False, "min_open_days": 1}
    tight |= {"max_km": 5, "max_market_days": 16, "closed": ["Market 1"], "visitor_limit": 0.8}
    before = markets.solve(case, **tight).objective
    looser = {"max_shoppers": 9000, "idle_days": True, "min_open_days": 0, "max_km": None}
    for name, value in (looser | {"max_market_days": 20, "days": 9, "visitor_limit": 1}).items():
        assert markets.solve(case, **tight | {name: value}).objective <= before + 1e-3, name


def test_a_plan_does_not_depend_on_what_was_solved_before():
    case = MODEL.load(random_case(2, 5, 12))
    first = markets.solve(case, weight_distance=0)
    markets.solve(case, closed=["Market 1"], max_market_days=9, max_km=6, idle_days=False)
    assert markets.solve(case, weight_distance=0).fingerprint == first.fingerprint


def test_check_rejects_a_plan_that_breaks_a_field_rule(study):
    assert broken_rules(MODEL, study, max_shoppers=99_071) == ["crowds_are_small_enough"]
    assert broken_rules(MODEL, markets.solve(weight_openings=1000), idle_days=False) == ["no_day_is_idle"]
    assert broken_rules(MODEL, replace(study, metrics={**study.metrics, "largest_crowd": 1})) == [
        "metrics_match"
    ]
    assert broken_rules(MODEL, with_cell(study, "schedule", "shoppers", 1)) == [
        "the_timetable_matches_the_visits"
    ]
    cut = study["visits"][:1].rename(columns={"neighbourhood": "from", "market": "to"}).assign(km=np.inf)
    assert broken_rules(MODEL, study, {"distances": cut}) == ["trips_have_roads"]


def test_a_large_case_has_a_plan_at_once_and_improves_it():
    case, seen = MODEL.load(random_case(1, 40, 160)), []
    with watching(Watcher(on_plan=seen.append)):
        plan = markets.solve(case, rules="field", gap=0.01)
    assert plan.objective < seen[0].objective
    assert planning.find_plan(case, MODEL.configure(case, {"rules": "field"}), Clock(0)).found
