from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from lumbung.models import hubs
from lumbung.models.core.solver import optimise
from lumbung.models.hubs import MODEL, analysis, pricing
from lumbung.models.hubs import plan as planning
from reference.hubs import WAREHOUSE, random_case, solve_study, study_model, warehouse_case
from tests.tamper import broken_rules, with_cell, with_table

POLICIES = ("closed", "inbound", "open")


def zones(date):
    table = MODEL.load()["red_zones"]
    return table.loc[table["zone_set"] == date, "district"].tolist()


@pytest.fixture(scope="module")
def plan():
    return hubs.solve(red_zones=zones("2020-03-21"))


@pytest.mark.parametrize(
    ("policy", "date", "shares", "count"),
    [
        ("closed", "2020-03-21", (0.8233, 1, 0.7189), 12),
        ("closed", "2020-05-20", (0.9075, 1, 0.7774), 16),
        ("inbound", "2020-03-21", (1, 1, 0.9229), 12),
        ("inbound", "2020-05-20", (1, 1, 0.7774), 16),
        ("open", "2020-05-20", (1, 1, 0.9229), 6),
    ],
)
def test_reference_table(policy, date, shares, count):
    plan = hubs.solve(policy=policy, red_zones=zones(date))
    assert (plan.status, plan.metrics["hubs"]) == ("optimal", count)
    found = [plan.metrics[f"share_{name}"] for name in ("Rice", "Eggs", "Vegetables")]
    assert found == pytest.approx(shares, abs=5e-5)


def test_reference_cost(plan):
    assert plan.objective == pytest.approx(84_455_391_314, rel=1e-8)
    assert plan.metrics["hub_cost"] + plan.metrics["transport_cost"] == pytest.approx(2_459_891_364, rel=1e-7)


def small_case(seed, policy):
    rng = np.random.default_rng(seed)
    tables = random_case(seed, 6, 2)
    if seed % 3 == 0:
        tables["districts"]["hub_capacity"] = rng.choice([0, 300, 900, np.nan], 6)
    case = MODEL.load(tables)
    values = {
        "policy": policy,
        "gap": 0,
        "red_zones": ["District 1", "District 4"],
        "hub_cost": 2e7,
        "priority": ("tonnes", "study")[seed % 2],
        "max_hubs": [None, None, 2][rng.integers(3)],
        "min_hubs": int(rng.choice([0, 0, 2])),
        "max_trips": [None, 12][rng.integers(2)],
        "uncertainty": ["worst_case", "study"][rng.integers(2)],
        **{f"{name}_deviation": float(rng.choice([0, 0.2])) for name in ("demand", "production", "cost")},
    }
    return case, MODEL.configure(case, values)


@pytest.mark.parametrize(("seed", "policy"), list(product(range(8), POLICIES)))
def test_same_optimum_as_the_study(seed, policy, monkeypatch):
    case, settings = small_case(seed, policy)
    best = solve_study(case, settings).objective * 1e6
    ours = hubs.solve(case, settings)
    assert ours.status == "optimal"
    assert ours.objective == pytest.approx(best, rel=1e-6)

    monkeypatch.setattr(planning, "ALL_FLOWS", 0)
    monkeypatch.setattr(pricing, "NEAREST_HUBS", 1)
    priced = hubs.solve(case, settings)
    at_stake = priced.objective - priced.metrics["handling_cost"]
    assert priced.objective - (priced.gap + 1e-5) * at_stake <= best <= priced.objective * (1 + 1e-6)


def leximin_by_textbook(case, settings, built):
    """Raises the lowest share, settles each pair that cannot then rise, and repeats."""
    model = study_model(case, settings)
    for name, variable in model.x.items():
        variable.fix(name in built)
    model.goal = pyo.Objective(expr=model.fulfilment, sense=pyo.maximize)
    tonnes = optimise(model, 10).objective
    model.rules.add(model.fulfilment >= tonnes - 1e-7)
    model.level = pyo.Var(bounds=(0, 1))
    floors = {cell: model.rules.add(share >= model.level) for cell, share in model.share.items()}
    shares = []
    while floors:
        model.level.setlb(0)
        model.goal.set_value(model.level)
        level = optimise(model, 10).objective
        model.level.setlb(max(0, level - 1e-9))
        for cell in list(floors):
            model.goal.set_value(model.share[cell])
            if optimise(model, 10).objective <= level + 1e-5:
                floors.pop(cell).set_value(model.share[cell] >= level - 1e-8)
                shares.append(level)
    return round(tonnes, 3), np.round(shares, 4).tolist()


@pytest.mark.parametrize(
    ("seed", "policy", "max_hubs"), [*product([1, 2], POLICIES, [None]), (3, "closed", 2), (4, "inbound", 2)]
)
def test_fair_is_leximin(seed, policy, max_hubs):
    tables = random_case(seed, 4, 2)
    tables["districts"]["hub_capacity"] = [np.nan, 400, 300, 500]
    case = MODEL.load(tables)
    values = {"policy": policy, "red_zones": ["District 1", "District 2"], "production_deviation": 0.3}
    settings = MODEL.configure(case, {**values, "priority": "fair", "max_hubs": max_hubs})
    choices = combinations(case["districts"]["name"], max_hubs or 4)
    tonnes, shares = max(leximin_by_textbook(case, settings, built) for built in choices)
    ours = hubs.solve(case, settings)
    assert ours.status == "optimal"
    assert ours.metrics["supplied"] == pytest.approx(tonnes, abs=1e-2)
    assert sorted(ours["service"]["share"]) == pytest.approx(shares, abs=2e-4)


@pytest.mark.parametrize("name", ["cap41", "cap63", "cap71", "cap93", "cap101", "cap124"])
def test_warehouse_location_optima(outside, name):
    folder = outside / "warehouse_location"
    best = pd.read_csv(folder / "best_known.csv", index_col="instance")["value"][name]
    assert hubs.solve(warehouse_case(folder / f"{name}.txt"), **WAREHOUSE).objective == pytest.approx(
        best, rel=1e-7
    )


@pytest.mark.parametrize("policy", POLICIES)
def test_a_worst_case_plan_holds_for_every_draw_in_the_box(policy):
    case, rng, swing = MODEL.load(random_case(5, 8)), np.random.default_rng(0), 0.2
    deviations = {f"{name}_deviation": swing for name in ("demand", "production", "cost")}
    plan = hubs.solve(case, policy=policy, red_zones=["District 2", "District 3"], **deviations)
    balance = case["balance"].set_index(["district", "commodity"])
    planned = plan["service"].set_index(["district", "commodity"])
    inward, outward = (plan["flows"].query("leg == @leg") for leg in ("in", "out"))
    shipped = inward.groupby(["from", "commodity"])["tonnes"].sum()
    arriving = outward.groupby(["to", "commodity"])["tonnes"].sum().reindex(planned.index, fill_value=0)

    def draw(size):
        return 1 + swing * np.clip(rng.uniform(-1.5, 1.5, size), -1, 1)  # often at a corner

    for _ in range(50):
        production, demand = (balance[column] * draw(len(balance)) for column in ("production", "demand"))
        assert (shipped <= production.reindex(shipped.index) + 1e-6).all()
        assert (arriving >= (planned["share"] - 1e-6) * demand.reindex(planned.index)).all()
        transport = (plan["flows"]["km"] * plan["flows"]["tonnes"] * 1500 * draw(len(plan["flows"]))).sum()
        assert plan.metrics["hubs"] * 2e8 + transport + shipped.sum() * 5e6 <= plan.objective * (1 + 1e-9)


@pytest.mark.parametrize(
    ("rule", "tamper"),
    [
        ("names_are_known", lambda p: with_cell(p, "flows", "to", "Atlantis")),
        ("flows_are_positive", lambda p: with_cell(p, "flows", "tonnes", -1.0)),
        ("hubs_pass_everything_on", lambda p: with_cell(p, "flows", "tonnes", lambda t: t / 2)),
        ("production_holds", lambda p: with_cell(p, "flows", "tonnes", 1e5)),
        ("demand_is_not_exceeded", lambda p: with_cell(p, "flows", "tonnes", 1e5, row=-1)),
        ("only_built_hubs_work", lambda p: with_table(p, "hubs", lambda t: t[3:])),
        ("service_matches", lambda p: with_cell(p, "service", "supplied", 1.0)),
        ("objective_matches", lambda p: replace(p, objective=p.objective * 0.9999)),
    ],
)
def test_check_rejects_tampering(plan, rule, tamper):
    assert rule in broken_rules(MODEL, tamper(plan))


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("nothing_enters_a_sealed_zone", {"policy": "closed"}),
        ("nothing_leaves_a_red_zone", {"policy": "inbound"}),
        ("trips_are_few_enough", {"max_trips": 5}),
        ("hubs_are_in_range", {"max_hubs": 5}),
    ],
)
def test_check_rejects_a_plan_for_looser_settings(plan, rule, change):
    assert rule in broken_rules(MODEL, plan, **change)


def test_check_rejects_an_overfull_hub(plan):
    case = MODEL.load({"districts": MODEL.load()["districts"].assign(hub_capacity=100)})
    assert "hub_capacity_holds" in broken_rules(MODEL, plan, case)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"policy": "closed"}, "sealed off"),
        ({"policy": "inbound"}, "is locked in"),
        ({"policy": "open"}, "too little"),
        ({"policy": "inbound", "max_trips": 10}, "at most 10 trips"),
    ],
)
def test_every_shortage_has_a_cause(change, words):
    case = MODEL.load()
    settings = MODEL.configure(case, {"red_zones": zones("2020-05-20"), **change})
    causes = analysis.shortages(case, settings, hubs.solve(case, settings))["causes"]
    assert all(causes)
    assert words in " ".join(causes.explode())


def test_stress_without_shocks_meets_the_planned_share_and_shocks_lower_it():
    case = MODEL.load()
    settings = MODEL.configure(case, {"policy": "closed", "red_zones": zones("2020-05-20")})
    plan = hubs.solve(case, settings)
    assert analysis.stress(case, settings, plan, 0, 0, draws=2) == pytest.approx(
        plan.metrics["share"], abs=1e-6
    )
    assert analysis.stress(case, settings, plan, 0, 0.3, draws=5).max() < plan.metrics["share"]


def test_harm_after_planning_again_is_what_a_new_solve_loses():
    case = MODEL.load(random_case(2, 6))
    settings = MODEL.configure(case, {"policy": "closed"})
    plan = hubs.solve(case, settings)
    for row in analysis.harm_if_red(case, settings, plan).itertuples():
        after = hubs.solve(case, settings, red_zones=[row.district])
        assert row.replanned == pytest.approx(plan.metrics["supplied"] - after.metrics["supplied"], abs=1e-2)
        assert row.as_built >= row.replanned - 1e-2
