from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lumbung.models import InputError, lockdown
from lumbung.models.lockdown import MODEL, analysis
from reference.lockdown import random_case, solve_study
from tests.tamper import broken_rules, with_cell, with_table


@pytest.fixture(scope="module")
def plan():
    return lockdown.solve(gap=0)


@pytest.mark.parametrize(
    ("days", "objective"), [(14, 5298.93), (21, 9166.57), (28, 13173.39), (34, 20404.27)]
)
def test_reference_values(days, objective):
    assert lockdown.solve(days=days, gap=0).objective == pytest.approx(objective, abs=0.01)


def test_reference_value_at_42_days():
    assert lockdown.solve(days=42, gap=1e-4).objective == pytest.approx(42839, rel=2e-4)


def test_reference_stocks(plan):
    assert plan["stock"].query("day == 0")["quantity"].tolist() == pytest.approx([3266, 2090, 3365], abs=0.5)
    assert plan.metrics["backlog"] == pytest.approx(670, abs=0.5)


@pytest.mark.parametrize("seed", range(30))
def test_same_optimum_as_the_study(seed):
    rng = np.random.default_rng(seed)
    case = MODEL.load(random_case(seed, 2, 5, days=7))
    values = {
        "gap": 0,
        "min_share": float(rng.choice([0, 0.5, 0.8, 1])),
        "weight_shortage": float(rng.choice([0.05, 0.7])),
        "weight_distance": float(rng.choice([0, 5, 50])),
        "storage_scale": float(rng.choice([0.25, 0.5, 1])),
        "replenishment_scale": float(rng.choice([0.6, 1, 1, 2.2])),
        "clear_backlog": bool(rng.random() < 0.3),
        "shared_supply": bool(rng.random() < 0.4),
        "delivery_limit": [None, None, 400][rng.integers(3)],
    }
    settings = MODEL.configure(case, values)
    ours, theirs = lockdown.solve(case, settings), solve_study(case, settings)
    assert ours.status == theirs.status
    if ours.found:
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-6)
    else:
        assert ours.reasons


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"days": 28, "replenishment_scale": 1.7}, "overflows on day"),
        ({"days": 28, "replenishment_scale": 0.5}, "runs out on day"),
    ],
)
def test_no_plan_names_the_day_and_changes_that_work(change, words):
    cause, storage, supply, *_ = lockdown.solve(**change).reasons
    assert words in cause
    assert lockdown.solve(**change, storage_scale=storage.values["level"], gap=0.5).found
    assert lockdown.solve(**{**change, "replenishment_scale": supply.values["level"]}, gap=0.5).found


def test_a_lockdown_longer_than_the_data_is_refused():
    with pytest.raises(InputError, match="ends on day 42"):
        lockdown.solve(days=43)


@pytest.mark.parametrize(
    ("rule", "tamper"),
    [
        ("names_are_known", lambda p: with_cell(p, "deliveries", "day", 15)),
        (
            "every_community_has_its_centre",
            lambda p: with_table(p, "assignment", lambda t: pd.concat([t, t[:1]])),
        ),
        ("deliveries_use_links", lambda p: with_cell(p, "deliveries", "centre", "Andir")),
        ("guaranteed_share_is_met", lambda p: with_cell(p, "deliveries", "quantity", 1.0)),
        ("nothing_comes_early", lambda p: with_cell(p, "deliveries", "quantity", 500.0)),
        ("stock_adds_up", lambda p: with_cell(p, "stock", "quantity", lambda q: q - 1)),
        ("stock_is_never_negative", lambda p: with_cell(p, "stock", "quantity", -1.0)),
        ("objective_matches", lambda p: replace(p, objective=p.objective - 1)),
    ],
)
def test_check_rejects_tampering(plan, rule, tamper):
    assert rule in broken_rules(MODEL, tamper(plan))


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("storage_holds", {"storage_scale": 0.5}),
        ("backlog_is_cleared", {"clear_backlog": True}),
        ("delivery_limit_holds", {"delivery_limit": 700}),
    ],
)
def test_check_rejects_a_plan_for_looser_settings(plan, rule, change):
    assert rule in broken_rules(MODEL, plan, **change)


@pytest.mark.parametrize("shared", [False, True])
def test_a_plan_survives_when_nothing_goes_wrong(shared):
    case = MODEL.load(random_case(1, 2, 5, days=10))
    settings = MODEL.configure(case, {"shared_supply": shared})
    centres, _ = analysis.stress(case, settings, lockdown.solve(case, settings), analysis.Shock(), draws=3)
    assert (centres["survives"] == 1).all()


def test_the_safe_stock_survives_95_percent_of_draws(plan):
    case, settings = MODEL.load(), MODEL.settings(storage_scale=10)
    shock = analysis.Shock(extra_days=7, demand_rise=0.1, failure_chance=0.1)
    before, _ = analysis.stress(case, settings, plan, shock, ration=False)
    safe = before.set_index("centre")["safe_stock"]
    after, _ = analysis.stress(
        case, settings, with_table(plan, "stock", lambda t: t.assign(quantity=t["centre"].map(safe))), shock
    )
    assert before["survives"].max() < 0.5
    assert after["survives"].between(0.95, 0.97).all()


def test_baseline_by_hand():
    tables = random_case(0, 1, 1, days=3)
    tables["demand"]["quantity"], tables["replenishment"]["quantity"] = [10, 10, 10], [4, 12, 20]
    case = MODEL.load(tables)
    baseline = analysis.baseline(case, MODEL.configure(case, {}))
    assert (baseline["backlog"], baseline["lowest_share"], baseline["owed_at_end"]) == (6 + 4, 0.4, 0)


def test_households_and_a_ration_stand_in_for_the_daily_tables():
    tables = random_case(0, 1, 2)
    centres, communities = tables["centres"].assign(replenishment=30), tables["communities"]
    case = MODEL.load({"centres": centres, "communities": communities.assign(households=[4, 6])})
    plan = lockdown.solve(case, days=4, min_share=1, ration=3, panic_days=2, panic_level=2)
    assert not case.bundled
    assert plan["daily"]["demand"].tolist() == [60, 60, 30, 30]
    assert plan.metrics["safety_stock"] == pytest.approx(60)
