"""Checks a city plan against the study's Eq. 7-34 and the field rules, from its tables alone."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..core.audit import Audit
from ..core.case import Case
from ..core.distance import great_circle, listed_values, road_km
from ..core.plan import Plan
from .inputs import CLOCK_HOURS, CLOCK_SLACK_DAYS, LONGEST_CYCLE, SHORTEST_CYCLE, CitySettings


def check(case: Case, settings: CitySettings, plan: Plan) -> list[str]:
    audit = Audit()
    routes = plan["routes"].sort_values(["route", "stop"])
    centres = plan["centres"][["name", "capacity"]].merge(
        case["centres"], how="left", on=["name", "capacity"]
    )
    columns = ["market", "product", "mean", "sd", "order_cost", "holding_cost", "shortage_cost", "lead_days"]
    demand = case["demand"].loc[case["demand"]["mean"] > 0, columns]
    _check_layout(audit, case, settings, centres, routes, set(demand["market"].unique()))
    _check_cycle(audit, settings, plan)
    if audit.broken:
        return audit.broken

    cycle, z, e = (plan.metrics[name] for name in ("cycle_days", "centre_orders", "market_orders"))
    tau, sourcing = cycle / (z * e), plan["sourcing"]
    demand = demand.merge(routes[["market", "route", "centre"]], on="market")
    loads = demand.groupby("route")["mean"].sum() * tau
    audit.at_most("vehicle_capacity_holds", loads, settings.vehicle_kg)  # Eq. 9
    through = demand.groupby("centre")["mean"].sum()
    audit.at_most(
        "site_capacity_holds", through, centres.set_index("name")["capacity"][through.index]
    )  # Eq. 15
    needed = demand.groupby(["centre", "product"])["mean"].sum()
    brought, wanted = sourcing.groupby(["centre", "product"])["kg_per_day"].sum().align(needed, fill_value=0)
    audit.equal("demand_is_met", brought, wanted)  # Eq. 19
    sent = sourcing.groupby(["supplier", "product"])["kg_per_day"].sum()
    offered = case["suppliers"].set_index(["supplier", "product"])["capacity"].reindex(sent.index)
    audit.at_most("supplier_capacity_holds", sent, offered)  # Eq. 21
    known = audit.holds(
        "supplier_capacity_holds", (sourcing["kg_per_day"] > 0).all() and offered.notna().all()
    )
    legs = _legs(case, settings, routes)
    if not audit.holds("routes_keep_to_roads", np.isfinite(legs["km"])) or not known:
        return audit.broken
    _check_times(audit, settings, plan, routes, legs, tau)

    products = case["products"].set_index("name")

    def general(column: str, rows: pd.Series) -> np.ndarray:
        return np.asarray(products.loc[rows, column], float)

    def own(column: str, default: str) -> pd.Series:
        return demand[column].fillna(demand["product"].map(products[default]))

    score, mean = ndtri(settings.service_level), demand["mean"]
    lead = demand["lead_days"].fillna(settings.market_lead_days)
    sigma = demand["sd"] * (lead + tau * (settings.review == "scheduled")) ** 0.5
    safety = score * sigma
    short = sigma * (np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) - score * (1 - ndtr(score)))
    held = demand[["market", "product"]].merge(
        plan["market_stock"].drop_duplicates(["market", "product"]), "left"
    )
    for column, level in (
        ("safety_stock", safety),
        ("reorder_point", lead * mean + safety),
        ("lot_size", mean * tau),
    ):
        audit.equal("stock_covers_the_wait", held[column], level)  # Eq. 22, 24, 26

    at_centres, at_suppliers = (kg.index.get_level_values("product") for kg in (needed, sent))
    centre_trucks = np.ceil(through * cycle / z / settings.truck_kg - 1e-7).sum()
    supplier_trucks = np.ceil(sent.groupby("supplier").sum() * cycle / settings.truck_kg - 1e-7)
    driving = (
        legs["km"].sum() * settings.cost_per_km
        + legs["delay"].sum() * settings.cost_per_delay_hour
        + routes["route"].nunique() * settings.route_cost
    )
    haul_km = supplier_trucks @ _supplier_km(case, demand)[supplier_trucks.index] * settings.detour
    cost = (  # Eq. 7
        centres["fixed_cost"].sum()
        + driving / tau
        + (own("order_cost", "market_order_cost") + own("shortage_cost", "shortage_cost") * short).sum() / tau
        + own("holding_cost", "market_holding_cost") @ (mean * tau / 2 + safety)
        + general("centre_order_cost", at_centres).sum() * z / cycle
        + general("centre_holding_cost", demand["product"]) @ (mean * cycle / (2 * z) + lead * mean + safety)
        + general("supplier_order_cost", at_suppliers).sum() / cycle
        + general("supplier_holding_cost", at_suppliers) @ sent * cycle / 2
        + general("supplier_holding_cost", demand["product"])
        @ ((settings.centre_lead_days + lead) * mean + safety)
        + settings.truck_cost * (centre_trucks * z + supplier_trucks.sum()) / cycle
        + settings.supplier_cost_per_km * haul_km / cycle
    )
    audit.equal("objective_matches", plan.objective, cost)
    parts = sum(value for name, value in plan.metrics.items() if name.startswith("cost_"))
    audit.equal("metrics_match", [parts, plan.metrics["delivery_days"]], [cost, tau])
    spread = demand["sd"] * (lead + tau) ** 0.5
    audit.equal(
        "metrics_match", plan.metrics["availability"], ndtr(safety / spread).where(spread > 0, 1).mean()
    )
    return audit.broken


def _check_layout(
    audit: Audit,
    case: Case,
    settings: CitySettings,
    centres: pd.DataFrame,
    routes: pd.DataFrame,
    buying: set[str],
) -> None:
    opened, visited = set(centres["name"]), set(routes["market"])
    audit.holds(
        "a_site_has_one_size", centres["name"].is_unique and centres["fixed_cost"].notna().all()
    )  # Eq. 14
    all_visited = buying <= visited <= set(case["markets"]["name"])
    audit.holds("each_market_is_on_one_route", routes["market"].is_unique and all_visited)  # Eq. 8
    audit.holds("routes_start_at_open_sites", routes["centre"].isin(opened))  # Eq. 13
    audit.holds("a_route_has_one_site", routes.groupby("route")["centre"].nunique() == 1)  # Eq. 12
    kept = opened >= set(settings.open_sites) and opened.isdisjoint(settings.closed_sites)
    audit.holds("forced_sites_are_kept", kept)


def _check_cycle(audit: Audit, settings: CitySettings, plan: Plan) -> None:
    cycle, z, e = (plan.metrics[name] for name in ("cycle_days", "centre_orders", "market_orders"))
    audit.holds("cycle_is_allowed", SHORTEST_CYCLE <= cycle <= LONGEST_CYCLE)
    if settings.cycle_days is not None:
        audit.holds(
            "cycle_is_allowed", abs(cycle - settings.cycle_days) <= CLOCK_SLACK_DAYS * settings.on_the_clock
        )
    counts = range(1, settings.max_orders + 1)
    if audit.holds("orders_are_whole", z in counts and e in counts) and settings.on_the_clock:  # Eq. 42
        audit.holds("deliveries_are_on_the_clock", round(24 * cycle / (z * e), 6) in CLOCK_HOURS)


def _check_times(
    audit: Audit, settings: CitySettings, plan: Plan, routes: pd.DataFrame, legs: pd.DataFrame, tau: float
) -> None:
    on_the_road, unloading = legs["driving"] + legs["delay"], settings.unload_minutes / 60
    hours = on_the_road.groupby(legs["route"]).sum() + routes.groupby("route").size() * unloading
    if settings.shift_hours is not None:
        audit.at_most("routes_fit_a_shift", hours, settings.shift_hours)
        audit.at_most("vehicles_are_back_for_the_next_run", hours, 24 * tau)
    arrival = (on_the_road + unloading).groupby(legs["route"]).cumsum().to_numpy()[: len(routes)] - unloading
    vehicles = plan["vehicles"].drop_duplicates("route").set_index("route").reindex(hours.index)
    audit.equal("times_match", routes["hours"], arrival)
    audit.equal("times_match", vehicles["hours"], hours)
    audit.equal("times_match", plan.metrics["longest_route_hours"], hours.max())
    for shown, after in ((routes["arrives"], arrival), (vehicles["leaves"], 0), (vehicles["returns"], hours)):
        clock = pd.to_timedelta(shown + ":00", errors="coerce") / pd.Timedelta(hours=1)
        audit.at_most(
            "times_match", abs((clock - settings.first_departure - after + 12) % 24 - 12), 0.51 / 60
        )


def _legs(case: Case, settings: CitySettings, routes: pd.DataFrame) -> pd.DataFrame:
    """The leg to each stop, in the order of `routes`, and then each route's way home."""
    sites, markets = case["centres"].drop_duplicates("name"), case["markets"]
    places, listed = pd.concat([sites, markets])[["name", "lat", "lon"]], case.get("distances")
    site = pd.Index(sites["name"]).get_indexer(routes["centre"])
    market = pd.Index(markets["name"]).get_indexer(routes["market"]) + len(sites)
    first, last = (~routes["route"].duplicated(keep).to_numpy() for keep in ("first", "last"))
    ends = np.r_[np.where(first, site, np.roll(market, 1)), market[last]], np.r_[market, site[last]]
    km = pd.Series(road_km(places, places, settings.detour, listed, both_ways=True)[ends])

    def given(column: str) -> pd.Series:
        absent = listed is None or column not in listed or listed[column].isna().all()
        return pd.Series(
            np.nan if absent else listed_values(places, places, listed, column, True)[ends], km.index
        )

    return pd.DataFrame(
        {
            "route": np.r_[routes["route"], routes["route"][last]],
            "km": km,
            "driving": given("hours").fillna(km / settings.speed_kmh),
            "delay": given("delay_hours").fillna(km * settings.delay_minutes_per_km / 60),
        }
    )


def _supplier_km(case: Case, demand: pd.DataFrame) -> pd.Series:
    """Straight to the markets' mean position by demand. Without a position, the mean of the others."""
    at = demand[["market", "mean"]].merge(
        case["markets"][["name", "lat", "lon"]], left_on="market", right_on="name"
    )
    middle = (at[["lat", "lon"]].mul(at["mean"], axis=0).sum() / at["mean"].sum()).to_frame().T
    suppliers = case["suppliers"]
    km = pd.Series(great_circle(suppliers, middle)[:, 0], suppliers["supplier"]).groupby(level=0).first()
    return km.fillna(km.mean()).fillna(0)
