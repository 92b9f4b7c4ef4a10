"""The field rules against reference values, and against trying every set of hubs on a small grid."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.sparse.csgraph import floyd_warshall
from shapely.geometry import box, mapping

from lumbung.models import InputError, hubs
from lumbung.models.core.distance import great_circle
from lumbung.models.core.watch import Watcher, watching
from lumbung.models.hubs import MODEL, analysis
from lumbung.models.hubs import plan as planning
from reference.hubs import atlas_case, random_case
from tests.tamper import broken_rules, with_cell, with_table

MARCH, MAY = MODEL.load()["red_zones"].groupby("zone_set")["district"].agg(list)
NAMES = list("ABCDEF")
# A B C
# D E F, with C and F on an island of their own in `grid(island=True)`. Corners count as borders.
BORDERS = ["AB", "AD", "AE", "BD", "BE", "DE", "CF", "BC"]


def grid(seed, island=False, commodities=2):
    rng = np.random.default_rng(seed)
    corners = [(-30 + 0.3 * (i % 3) + 0.1 * (island and i % 3 == 2), -0.3 * (i // 3)) for i in range(6)]
    shapes = [box(x, y, x + 0.3, y + 0.3) for x, y in corners]
    if island:  # so that the shortest gap is the one from B to C
        shapes[2] = shapes[2].union(box(-29.35, 0.1, -29.29, 0.2))
    lon, lat = (np.array(corners) + rng.uniform(0.1, 0.2, (6, 2))).T
    cells = list(product(NAMES, [f"Food {c}" for c in range(commodities)]))
    balance = pd.DataFrame(cells, columns=["district", "commodity"]).assign(
        demand=rng.integers(20, 200, len(cells)), production=rng.choice([0, 10, 90, 400], len(cells))
    )
    districts = pd.DataFrame({"name": NAMES, "lat": lat, "lon": lon, "population": rng.integers(1e4, 1e6, 6)})
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": mapping(shape)}
        for name, shape in zip(NAMES, shapes, strict=True)
    ]
    case = MODEL.load({"districts": districts, "balance": balance})
    return replace(case, boundaries={"type": "FeatureCollection", "features": features})


class Plainly:
    """Every path from a producer by a hub to a consumer is a variable."""

    def __init__(self, case, settings, red):
        self.settings, balance = settings, case["balance"]
        demand, production = (
            balance[column].to_numpy(float).reshape(6, -1).T for column in ("demand", "production")
        )
        own = np.minimum(demand, production) * settings.local_supply
        self.own, cost = own.sum(), self._tonne_costs(case, red)
        paths = [p for p in product(range(len(own)), *[range(6)] * 3) if cost[p[1:3]] + cost[p[2:]] < np.inf]
        self.food, origin, self.hub, end = np.array(paths).T
        self.cost = cost[origin, self.hub] + cost[self.hub, end] + 1000 * settings.handling_cost
        cells = np.arange(own.size)[:, None]
        self.rows = np.vstack([cells == 6 * self.food + origin, cells == 6 * self.food + end]) * 1.0
        self.limits = np.concatenate([(production - own).ravel(), (demand - own).ravel()])
        self.passing = (cells == 6 * self.food + self.hub) * 1.0

    def _tonne_costs(self, case, red):
        settings, km = self.settings, great_circle(case["districts"], case["districts"]) * 1.3
        direct, is_island = km * settings.transport_cost, case["districts"]["lon"].iloc[[2, 5]].min() > -29.2
        links = np.full((6, 6), np.inf)
        for pair in BORDERS + ([] if is_island else ["EF", "BF", "CE"]):
            at = tuple(map(NAMES.index, pair))
            links[at] = links[at[::-1]] = direct[at] + (is_island and pair == "BC") * (settings.sea_cost or 0)
        shut = np.isin(NAMES, red) & (settings.policy != "open")
        usual = floyd_warshall(links)
        round_them = floyd_warshall(np.where(shut[:, None] & (not settings.transit), np.inf, links))
        east = np.arange(6) % 3 == 2
        by_sea = is_island and settings.sea_cost is not None and east[:, None] != east
        cost = np.where((round_them > usual + 1e-6) | by_sea, round_them, direct)
        cost[shut] = np.inf
        cost[:, shut & (settings.policy == "closed")] = np.inf
        np.fill_diagonal(cost, 0)
        return cost

    def bounds(self, built):
        return [(0, None if NAMES[hub] in built else 0) for hub in self.hub]

    def most(self, built=NAMES):
        return -linprog(-np.ones(len(self.hub)), self.rows, self.limits, bounds=self.bounds(built)).fun

    def cheapest(self, built, tonnes):
        rows, limits = np.vstack([self.rows, -np.ones(len(self.hub))]), [*self.limits, 1e-7 - tonnes]
        found = linprog(self.cost, rows, limits, bounds=self.bounds(built))
        return found.fun + len(built) * self.settings.hub_cost if found.success else np.inf


def subsets(size=None):
    return [built for count in (range(7) if size is None else [size]) for built in combinations(NAMES, count)]


@pytest.mark.parametrize(
    ("seed", "island", "values"),
    [
        (0, False, {"local_supply": True}),
        (1, False, {"transit": False, "policy": "closed", "red_zones": ["B"]}),
        (2, False, {"transit": False, "policy": "inbound", "red_zones": ["B", "E"], "local_supply": True}),
        (3, True, {"sea_cost": 50_000}),
        (4, True, {"rules": "field", "priority": "tonnes", "policy": "closed", "red_zones": ["B"]}),
        (5, False, {"open_hubs": ["A", "F"], "local_supply": True}),
    ],
)
def test_each_rule_gives_the_optimum_of_brute_force(seed, island, values, monkeypatch):
    case = grid(seed, island)
    settings = MODEL.configure(case, {**values, "hub_cost": 3e6, "gap": 0})
    plainly = Plainly(case, settings, settings.red_zones)
    tonnes = plainly.most()
    best = min(
        plainly.cheapest(built, tonnes) for built in subsets() if set(settings.open_hubs) <= set(built)
    )
    ours = hubs.solve(case, settings)
    assert ours.status == "optimal"
    assert (ours.metrics["supplied"], ours.objective) == pytest.approx((plainly.own + tonnes, best), rel=1e-7)

    monkeypatch.setattr(planning, "ALL_FLOWS", 0)
    priced = hubs.solve(case, settings, gap=0.01)
    at_stake = priced.objective - priced.metrics["handling_cost"]
    assert priced.objective - (priced.gap + 1e-6) * at_stake <= best <= priced.objective * (1 + 1e-7)


@pytest.mark.parametrize(
    ("seed", "policy", "rules"), [(0, "closed", "field"), (1, "inbound", "field"), (2, "inbound", "study")]
)
def test_withstanding_takes_the_fewest_hubs_and_least_capacity(seed, policy, rules):
    case = grid(seed, commodities=1)
    settings = MODEL.configure(
        case, {"rules": rules, "priority": "tonnes", "policy": policy, "red_zones": ["A"], "withstand": 1}
    )
    worlds = [Plainly(case, settings, ["A", *more]) for more in ([], *NAMES[1:])]
    wanted = [worlds[0].most(), *(0.99 * (each.own + each.most()) - each.own for each in worlds[1:])]

    def least_capacity(built):
        flows = block_diag(
            *(np.vstack([each.rows, -np.ones(len(each.hub)), each.passing]) for each in worlds)
        )
        room = np.vstack([np.zeros((13, 6)), -np.eye(6)] * len(worlds))
        limits = np.concatenate(
            [[*each.limits, 1e-7 - t, *np.zeros(6)] for each, t in zip(worlds, wanted, strict=True)]
        )
        bounds = [(0, None)] * flows.shape[1] + [(0, None if name in built else 0) for name in NAMES]
        found = linprog([0] * flows.shape[1] + [1] * 6, np.hstack([flows, room]), limits, bounds=bounds)
        return found.fun if found.success else np.inf

    sizes = ((count, min(map(least_capacity, subsets(count)))) for count in range(7))
    count, capacity = next(size for size in sizes if size[1] < np.inf)
    ours = hubs.solve(case, settings)
    assert (ours.status, ours.metrics["hubs"]) == ("optimal", count)
    assert ours.metrics["capacity"] == pytest.approx(capacity, abs=1e-3)


@pytest.mark.parametrize(
    ("red", "tonnes", "cost"), [(MARCH, 13_550.5, 2_395_148_399), (MAY, 14_808.4, 8_938_463_698)]
)
def test_own_harvests_first_needs_one_hub(red, tonnes, cost):
    plan = hubs.solve(policy="closed", red_zones=red, local_supply=True)
    assert (plan.metrics["hubs"], plan.metrics["supplied"], plan.objective) == pytest.approx(
        (1, tonnes, cost), rel=1e-8
    )


@pytest.mark.parametrize(
    ("red", "shares", "lost"),
    [
        (MARCH, (0.81844, 0.71346), {"Cirebon City"}),
        (MAY, (0.88085, 0.72839), {"Cirebon City", "Sukabumi City", "Bogor", "Depok City"}),
    ],
)
def test_going_round_cuts_off_enclaves_and_the_named_openings_reach_them(red, shares, lost):
    plan = hubs.solve(policy="closed", red_zones=red, transit=False)
    assert (plan.metrics["share_Rice"], plan.metrics["share_Vegetables"]) == pytest.approx(shares, abs=5e-6)
    assert set(plan["cut_off"]["district"]) == lost
    for district, zones in plan["cut_off"].groupby("district")["reached_by_opening"]:
        after = hubs.solve(policy="closed", red_zones=set(red) - set(zones), rules="field")
        assert after["service"].set_index(["district", "commodity"])["share"][district, "Rice"] == 1


def test_without_outlines_the_plan_says_that_trucks_cannot_go_round():
    plan = hubs.solve(replace(grid(0), boundaries=None), rules="field", policy="closed", red_zones=["B"])
    assert plan.found
    assert "outlines" in plan.reasons[0]


@pytest.mark.parametrize("seed", range(3))
def test_fair_shares_top_up_the_lowest_to_one_level(seed):
    service = hubs.solve(grid(seed), rules="field", production_deviation=0.7)["service"]
    balance = grid(seed)["balance"].groupby("commodity")["production"].sum() * 0.3
    for food, rows in service.groupby("commodity"):
        levels = np.linspace(0, 1, 100_001)[:, None]
        eaten = np.maximum(levels * rows["demand"].to_numpy(), rows["own"].to_numpy())
        best = eaten[eaten.sum(axis=1) <= balance[food] + 1e-9][-1]
        assert rows["supplied"].tolist() == pytest.approx(best, abs=0.01)


SEALED = {"policy": "closed", "red_zones": MARCH}


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("own_harvest_is_eaten_first", {"local_supply": True}),
        ("trucks_go_round_red_zones", {"transit": False}),
        ("open_hubs_stay_open", {"open_hubs": ["Banjar City"]}),
        ("one_more_red_zone_is_withstood", {"withstand": 1}),
    ],
)
def test_check_rejects_the_studys_plan_under_each_new_rule(rule, change):
    assert rule in broken_rules(MODEL, hubs.solve(**SEALED), **change)


def test_check_rejects_a_short_cut_a_free_crossing_and_too_little_capacity():
    plan = hubs.solve(**SEALED, rules="field", withstand=1)
    for via in ("", "Bandung"):
        short_cut = with_table(plan, "flows", lambda table, via=via: table.assign(via=via))
        assert "trucks_go_round_red_zones" in broken_rules(MODEL, short_cut)
    assert "distances_match" in broken_rules(MODEL, with_cell(plan, "flows", "km", 1.0))
    plan = hubs.solve(rules="field", withstand=1)
    bare = with_table(plan, "hubs", lambda table: table.assign(capacity=table["tonnes"]))
    assert broken_rules(MODEL, bare) == ["one_more_red_zone_is_withstood"]
    islands = grid(3, island=True)
    assert "objective_matches" in broken_rules(
        MODEL, hubs.solve(islands, hub_cost=1e9), islands, sea_cost=1e5
    )


def three_districts(**tables):
    districts = pd.DataFrame({"name": ["Arga", "Bayu", "Citra"], "lat": -7.0, "lon": [110.0, 110.2, 110.4]})
    balance = pd.DataFrame(
        {"district": districts["name"], "commodity": "Rice", "demand": 10, "production": [30, 0, 0]}
    )
    return MODEL.load({"districts": districts, "balance": balance, **tables})


@pytest.mark.parametrize("rules", ["study", "field"])
def test_no_food_goes_where_there_is_no_road(rules):
    roads = [("Arga", "Bayu", 30), ("Arga", "Citra", np.inf), ("Bayu", "Citra", np.inf)]
    case = three_districts(distances=pd.DataFrame(roads, columns=["from", "to", "km"]))
    settings = MODEL.configure(case, {"rules": rules})
    plan = hubs.solve(case, settings)
    assert plan["service"]["supplied"].tolist() == pytest.approx([10, 10, 0])
    assert analysis.stress(case, settings, plan, 0, 0, draws=1) == pytest.approx(2 / 3)
    assert "No road leads here" in analysis.shortages(case, settings, plan)["causes"].iloc[0][0]
    assert "flows_have_a_road" in broken_rules(MODEL, hubs.solve(three_districts(), rules=rules), case)


def test_a_huge_capacity_is_no_limit():
    case = grid(0)
    roomy = case.with_tables(districts=case["districts"].assign(hub_capacity=1e15))
    assert hubs.solve(roomy).objective == pytest.approx(hubs.solve(case).objective)


def test_hubs_that_exist_must_fit_the_limits():
    with pytest.raises(InputError, match="2 hubs exist already"):
        hubs.solve(open_hubs=["Garut", "Subang"], max_hubs=1)


def drawn(seed):
    """A grid case and settings, with any mix of rules and limits."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    case = grid(seed, pick(False, True))
    if pick(False, False, True):
        case = case.with_tables(
            districts=case["districts"].assign(hub_capacity=[np.nan, *rng.choice([0, 60, 300], 5)])
        )
    if pick(False, False, True):
        pairs = [pair for pair in combinations(NAMES, 2) if rng.random() < 0.4]
        case = case.with_tables(distances=pd.DataFrame(pairs, columns=["from", "to"]).assign(km=np.inf))
    values = {
        "rules": pick("study", "field"),
        "policy": pick("closed", "inbound", "open"),
        "red_zones": rng.choice(NAMES, pick(1, 2), replace=False).tolist(),
        "priority": pick("tonnes", "fair", "study"),
        "max_hubs": pick(None, None, 1, 2),
        "max_trips": pick(None, None, 6),
        "open_hubs": pick([], [], ["A"]),
        "effort": pick(1, 1, 0.8),
        "hub_cost": 3e6,
        "gap": 0,
    }
    return case, MODEL.configure(case, values)


@pytest.mark.parametrize("seed", range(24))
def test_analyses_agree_with_solving_again(seed):
    case, settings = drawn(seed)
    plan = hubs.solve(case, settings)
    assert plan.status == "optimal"
    assert analysis.stress(case, settings, plan, 0, 0, draws=1) == pytest.approx(
        plan.metrics["share"], abs=1e-6
    )
    causes = analysis.shortages(case, settings, plan)["causes"]
    assert all(causes)
    assert "time allowed" not in " ".join(causes.explode())
    now = hubs.solve(case, settings, priority="tonnes").metrics
    for row in analysis.gain_if_opened(case, settings).itertuples():
        lifted = set(settings.red_zones) - {row.district}
        after = hubs.solve(case, settings, priority="tonnes", red_zones=lifted).metrics
        assert row.tonnes == pytest.approx(after["supplied"] - now["supplied"], abs=1e-2)
        assert row.people == pytest.approx(now["rations_short"] - after["rations_short"], abs=5)


def test_each_remedy_gives_a_plan():
    offered = 0
    for seed in range(10):
        case, settings = drawn(seed)
        settings = MODEL.adjust(case, settings, {"withstand": 1, "max_hubs": 1, "priority": "tonnes"})
        if not (plan := hubs.solve(case, settings)).found:
            assert plan.status == "infeasible"
            assert hubs.solve(case, settings, withstand=0).found
            for reason in (reason for reason in plan.reasons if "would do" in reason):
                assert hubs.solve(case, settings, max_hubs=int(reason.split()[1])).found
                offered += 1
    assert offered >= 3


@pytest.mark.parametrize("seed", range(30, 38))
def test_shuffling_renaming_and_rescaling_change_nothing(seed):
    case, settings = drawn(seed)
    before = hubs.solve(case, settings)
    tables = {
        name: table.sample(frac=1, random_state=seed).reset_index(drop=True)
        for name, table in case.tables.items()
    }
    balance, districts = tables["balance"], tables["districts"]
    tables["balance"] = balance.assign(
        commodity=balance["commodity"].str[::-1],
        demand=balance["demand"] * 100,
        production=balance["production"] * 100,
    )
    tables["districts"] = districts.assign(hub_capacity=districts["hub_capacity"] * 100)
    after = hubs.solve(case.with_tables(**tables), settings, hub_cost=3e8, truck_tonnes=800)
    assert (after.objective, after.metrics["share"]) == pytest.approx(
        (100 * before.objective, before.metrics["share"]), rel=1e-5
    )


@pytest.mark.parametrize("seed", range(40, 46))
def test_a_looser_limit_never_makes_the_plan_worse(seed):
    case, settings = drawn(seed)
    tight = {
        "priority": "tonnes",
        "max_hubs": 2,
        "max_trips": 6,
        "transit": False,
        "open_hubs": ["A"],
        "policy": "inbound",
    }
    before = hubs.solve(case, settings, **tight)
    for looser in (
        {"max_hubs": 3},
        {"max_trips": 9},
        {"transit": True},
        {"open_hubs": []},
        {"policy": "open"},
    ):
        after = hubs.solve(case, settings, **tight | looser)
        more = after.metrics["supplied"] - before.metrics["supplied"]
        assert more > 1e-3 or (more > -1e-3 and after.objective <= before.objective * (1 + 1e-6))


def test_less_effort_delivers_no_more_than_it_counts_on():
    plan = hubs.solve(grid(0), effort=0.3, transport_cost=0)
    assert plan.metrics["supplied"] == pytest.approx(0.3 * hubs.solve(grid(0)).metrics["supplied"])


def test_a_large_case_reports_plans_and_is_proven(monkeypatch):
    monkeypatch.setattr(planning, "REPORT_SECONDS", 0)
    case, seen = MODEL.load(atlas_case(1, "35")), []
    monkeypatch.setattr(planning, "ALL_FLOWS", 0)
    with watching(Watcher(on_plan=seen.append)):
        plan = hubs.solve(case, rules="field", gap=0.05, time_limit=600)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(min(each.objective for each in seen))


@pytest.mark.parametrize(
    "values", [{}, {"priority": "fair", "max_hubs": 3, "policy": "inbound", "red_zones": ["District 2"]}]
)
def test_there_is_a_plan_when_time_runs_out(values, monkeypatch):
    monkeypatch.setattr(planning, "FIRST_GOAL_SECONDS", 600)
    case = MODEL.load(random_case(0, 70))
    plan = hubs.solve(case, time_limit=1e-6, **values)
    totals = case["balance"].groupby("commodity")[["demand", "production"]].sum()
    assert plan.status == "feasible"
    assert plan.metrics["supplied"] >= 0.95 * totals.min(axis=1).sum()
