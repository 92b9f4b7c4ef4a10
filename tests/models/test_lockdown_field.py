"""The lockdown model's field rules, remedies and stress tests."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lumbung.models import InputError, lockdown
from lumbung.models.core.watch import Watcher, watching
from lumbung.models.lockdown import MODEL, analysis, search
from lumbung.models.lockdown.problem import LockdownProblem
from lumbung.models.lockdown.reserve import CAUTION, expose, least_stocks
from reference.lockdown import chance_to_cope, random_case, solve_study
from tests.tamper import broken_rules, with_cell, with_table

SHOCK = analysis.Shock(7, 0.05, 0.05)


@pytest.fixture(scope="module")
def field():
    return lockdown.solve(rules="field")


@pytest.fixture(scope="module")
def study():
    return lockdown.solve(gap=0)


def stocks_of(plan):
    return plan["stock"].query("day == 0").set_index("centre")["quantity"]


def holding(plan, stocks):
    return with_table(plan, "stock", lambda table: table.assign(quantity=table["centre"].map(stocks)))


def test_reference_reserve(field, study):
    assert field.status == "optimal"
    pd.testing.assert_frame_equal(field["assignment"], study["assignment"])
    assert field.metrics["safety_stock"] == pytest.approx(10_320, rel=0.01)
    assert field.metrics["measured_confidence"] == pytest.approx(0.95, abs=0.005)
    assert chance_to_cope(MODEL.load(), MODEL.settings(), field) == pytest.approx(0.95, abs=0.01)


def test_reference_confidences(study):
    case, settings = MODEL.load(), MODEL.settings()
    centres, _ = analysis.stress(case, settings, study, SHOCK, 20_000)
    assert centres["survives"].between(0.895, 0.935).all()
    for stocks, confidence in (
        (stocks_of(study), 0.77),
        (centres.set_index("centre")["safe_stock"], 0.86),
        ({"Kosambi": 3880, "Andir": 2520, "Kiaracondong": 3920}, 0.95),
    ):
        found = analysis.confidence_of(case, settings, holding(study, stocks))
        assert found == pytest.approx(confidence, abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_the_confidence_holds_in_a_plain_simulation(seed):
    rng = np.random.default_rng(seed)
    case = MODEL.load(random_case(seed, 2, 6, days=10))
    values = {
        "rules": "field",
        "days": 8,
        "seed": seed,
        "confidence": float(rng.choice([0.7, 0.9])),
        "failure_chance": float(rng.choice([0.1, 0.2])),
        "storage_scale": float(rng.choice([1.2, 2])),
        "delivery_limit": [None, 480][seed % 2],
        "shared_supply": seed % 3 == 0,
    }
    settings = MODEL.configure(case, values)
    plan = lockdown.solve(case, settings)
    assert chance_to_cope(case, settings, plan) == pytest.approx(settings.confidence, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_the_reserve_is_the_least_of_all_splits_of_the_risk(seed):
    case = MODEL.load(random_case(seed, 2, 5, days=8))
    problem = LockdownProblem.of(case, MODEL.configure(case, {"rules": "field", "storage_scale": 9}))
    exposures = [expose(problem, i, own) for i, own in enumerate(problem.nearest * 1.0)]
    first, second = (each.enough[::-1] for each in exposures)
    failures = np.arange(len(first) // 15)
    copes = 1 - (failures + CAUTION * np.sqrt(failures)) / len(first)
    least = np.where(np.outer(copes, copes) >= 0.95, np.add.outer(first[failures], second[failures]), np.inf)
    assert least_stocks(exposures, np.zeros(2), 0.95)[0].sum() == pytest.approx(least.min(), rel=1e-3)


def test_communities_move_where_a_centre_cannot_hold_its_reserve(field):
    centres = MODEL.load()["centres"].assign(capacity=[3400, 6000, 6000])
    plan = lockdown.solve({"centres": centres}, rules="field")
    assert stocks_of(plan)["Kosambi"] <= 3400 < stocks_of(field)["Kosambi"]
    assert plan.metrics["measured_confidence"] > 0.945


def test_with_no_shock_the_reserve_is_nothing(study):
    plan = lockdown.solve(rules="field", extra_days=0, demand_rise=0, failure_chance=0)
    assert (plan.objective, plan.metrics["measured_confidence"]) == (pytest.approx(study.objective), 1)


def test_a_full_centre_turns_the_surplus_away():
    tables = random_case(0, 1, 1, days=3)
    tables["centres"]["capacity"] = 15
    tables["demand"]["quantity"], tables["replenishment"]["quantity"] = [10, 10, 10], [20, 20, 30]
    plan = lockdown.solve(tables, refuse_surplus=True)
    assert plan["stock"]["quantity"].tolist() == pytest.approx([0, 10, 15, 15])
    assert plan["daily"]["refused"].tolist() == pytest.approx([0, 5, 20])
    assert lockdown.solve(tables).status == "infeasible"


def drawn(seed, centres=2, communities=5):
    """A small case with some roads missing, and settings that often leave no plan."""
    rng, tables = np.random.default_rng(seed), random_case(seed, centres, communities, days=7)
    cut = {"from": rng.choice(tables["centres"]["name"], 2), "to": ["Community 1", "Community 2"]}
    tables["distances"] = pd.DataFrame(cut).assign(km=np.inf)
    return tables, {
        "gap": 0,
        "min_share": float(rng.choice([0.3, 0.8, 1])),
        "weight_distance": float(rng.choice([0, 5])),
        "storage_scale": float(rng.choice([0.25, 0.5, 1])),
        "replenishment_scale": float(rng.choice([0.5, 1, 2.5])),
        "refuse_surplus": bool(rng.random() < 0.7),
        "clear_backlog": bool(rng.random() < 0.3),
        "shared_supply": bool(rng.random() < 0.4),
        "delivery_limit": [None, None, 380][rng.integers(3)],
    }


@pytest.mark.parametrize("seed", range(20))
def test_same_optimum_as_the_plain_form_with_refusals_and_missing_roads(seed, monkeypatch):
    if seed % 2:  # as for a large case
        monkeypatch.setattr(search, "FEW_LINKS", 0)
    tables, values = drawn(seed, 3 if seed % 4 == 0 else 2)
    case = MODEL.load(tables)
    settings = MODEL.configure(case, values)
    ours, theirs = lockdown.solve(case, settings), solve_study(case, settings)
    assert ours.status == theirs.status
    assert not ours.found or ours.objective == pytest.approx(theirs.objective, rel=1e-5)


def test_every_remedy_gives_a_plan():
    tried = set()
    only_one_fault = {"min_share": 0.8, "storage_scale": 1, "replenishment_scale": 1, "delivery_limit": None}
    faults = {
        1: only_one_fault | {"delivery_limit": 200},
        2: only_one_fault | {"replenishment_scale": 3, "refuse_surplus": False},
    }
    for seed in range(9):
        tables, values = drawn(seed)
        values |= {"gap": 0.05, "confidence": 0.95 if seed % 4 == 0 else None, "extra_days": 2} | faults.get(
            seed, {}
        )
        for reason in lockdown.solve(tables, **values).reasons[1:]:
            tried |= reason.values["changes"].keys()
            assert lockdown.solve(tables, **values | reason.values["changes"]).found, (seed, reason)
    assert tried >= {"storage_scale", "replenishment_scale", "days", "delivery_limit", "refuse_surplus"}


def test_the_centres_last_until_day_26_if_nobody_may_wait():
    assert lockdown.solve(days=42, min_share=1).reasons[-1] == "The centres can last until day 26."


def test_a_community_without_a_road_is_named():
    roads = pd.DataFrame({"from": MODEL.load()["centres"]["name"], "to": "Garuda", "km": np.inf})
    assert lockdown.solve({"distances": roads}).reasons == ("No road leads from any centre to Garuda.",)


def test_the_stress_test_keeps_to_the_delivery_limit():
    case = MODEL.load()
    settings = MODEL.configure(case, {"delivery_limit": 850, "replenishment_scale": 1.25})
    shock = replace(SHOCK, demand_rise=0.1)
    plan = lockdown.solve(case, settings)
    copes = analysis.stress(case, settings, plan, shock, 40_000)[0].set_index("centre")["survives"]
    asked = (
        case["demand"]
        .merge(plan["assignment"])
        .query("day <= 21")
        .groupby(["centre", "day"])["quantity"]
        .sum()
    )
    within_limit = ((850 / (0.8 * asked) - 1) / 0.2).clip(0, 1).groupby("centre").prod()
    assert (copes <= within_limit[copes.index] + 0.002).all()
    assert (copes.nsmallest(2).round(2) <= 0.01).all()


@pytest.mark.parametrize("seed", range(12))
def test_with_no_shock_the_stress_test_reproduces_the_plan(seed):
    tables, values = drawn(seed)
    case = MODEL.load(tables)
    settings = MODEL.configure(
        case, values | {"storage_scale": 2, "refuse_surplus": True, "delivery_limit": 640}
    )
    plan = lockdown.solve(case, settings)
    centres, _ = analysis.stress(case, settings, plan, analysis.Shock(), 2)
    assert (centres["survives"] == 1).all()
    assert centres["stock_left"].tolist() == pytest.approx(
        plan["stock"].query("day == 7")["quantity"].tolist(), abs=1e-4
    )


def test_ties_go_to_the_least_stock_whatever_the_size_of_the_weights():
    for factor in (1e-3, 1000):
        weights = {name: value * factor for name, value in MODEL.settings() if name.startswith("weight_")}
        metrics = lockdown.solve(**weights).metrics
        assert (metrics["safety_stock"], metrics["backlog"]) == pytest.approx((8721, 670))


@pytest.mark.parametrize("rules", ["study", "field"])
@pytest.mark.parametrize("seed", range(3))
def test_shuffling_renaming_and_rescaling_change_nothing(seed, rules):
    tables = random_case(seed, 2, 6, days=8)
    plan = lockdown.solve(tables, rules=rules, gap=0)
    other = {}
    for name, table in tables.items():
        texts = {
            column: table[column].str[::-1] for column in ("name", "centre", "community") if column in table
        }
        amounts = {column: table[column] * 1000 for column in ("quantity", "capacity") if column in table}
        other[name] = table.assign(**texts, **amounts)[::-1]
    again = lockdown.solve(other, rules=rules, gap=0, weight_distance=5000)
    assert again.objective == pytest.approx(1000 * plan.objective)
    assert stocks_of(again)[::-1].tolist() == pytest.approx((1000 * stocks_of(plan)).tolist())


@pytest.mark.parametrize("seed", range(6))
def test_a_looser_limit_is_never_worse(seed):
    tables, values = drawn(seed)
    values |= {"storage_scale": 1.1, "replenishment_scale": 1 + seed % 2, "delivery_limit": 560}
    values |= {
        "min_share": 0.8,
        "clear_backlog": True,
        "shared_supply": False,
        "refuse_surplus": seed % 2 == 1,
    }
    before = lockdown.solve(tables, **values).objective
    looser = {
        "storage_scale": 1.5,
        "delivery_limit": None,
        "min_share": 0.5,
        "clear_backlog": False,
        "shared_supply": True,
        "refuse_surplus": True,
    }
    for name, value in looser.items():
        assert lockdown.solve(tables, **values | {name: value}).objective <= before * (1 + 1e-6), name


def test_more_confidence_never_takes_less_stock(field):
    less, more = (lockdown.solve(rules="field", confidence=level) for level in (0.9, 0.98))
    for measure in (lambda plan: plan.objective, lambda plan: plan.metrics["safety_stock"]):
        assert measure(less) < measure(field) < measure(more)


def test_check_rejects_a_plan_that_breaks_a_field_rule(field, study):
    assert "confidence_is_reached" in broken_rules(MODEL, study, confidence=0.95)
    assert "confidence_is_reached" in broken_rules(MODEL, field, failure_chance=0.1)
    boasting = replace(field, metrics={**field.metrics, "measured_confidence": 0.99})
    assert broken_rules(MODEL, boasting) == ["confidence_matches"]
    assert "only_a_full_centre_refuses" in broken_rules(
        MODEL, with_cell(field, "stock", "refused", 5.0, row=3)
    )
    refusing = lockdown.solve(days=28, replenishment_scale=1.7, refuse_surplus=True)
    assert broken_rules(MODEL, refusing, refuse_surplus=False) == ["replenishment_is_taken"]
    halved = with_table(field, "assignment", lambda table: table.assign(share_in_shock=0.5))
    assert "every_community_is_answered_for" in broken_rules(MODEL, halved)
    cut = study["assignment"][:1].rename(columns={"centre": "from", "community": "to"}).assign(km=np.inf)
    assert broken_rules(MODEL, study, {"distances": cut}) == ["links_have_roads"]


def test_a_large_case_reports_a_checked_plan_before_the_last():
    seen = []
    with watching(Watcher(on_plan=seen.append)):
        plan = lockdown.solve(random_case(1, 4, 45, days=7), gap=0.002)
    assert seen[0].status == "feasible"
    assert plan.objective <= seen[0].objective


def test_own_places_borrow_daily_tables_only_without_the_stand_in_columns():
    places = {name: MODEL.load()[name] for name in ("centres", "communities")}
    assert MODEL.load(places).bundled == {"demand", "replenishment"}
    places["communities"] = places["communities"].assign(households=80.0)
    assert MODEL.load(places).bundled == {"replenishment"}
    places["communities"].loc[1, "households"] = np.nan
    with pytest.raises(InputError, match="no number for Garuda"):
        MODEL.load(places)
