"""Checks a city plan against the study's Eq. 7-34, from its tables alone."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..core.audit import Audit
from ..core.case import Case
from ..core.distance import listed_values, road_km
from ..core.plan import Plan
from .inputs import LONGEST_CYCLE, SHORTEST_CYCLE, CitySettings


def check(case: Case, settings: CitySettings, plan: Plan) -> list[str]:
    audit = Audit()
    routes, sourcing = plan["routes"].sort_values(["route", "stop"]), plan["sourcing"]
    centres = plan["centres"][["name", "capacity"]].merge(
        case["centres"], how="left", on=["name", "capacity"]
    )
    cycle, z, e = (plan.metrics[name] for name in ("cycle_days", "centre_orders", "market_orders"))
    audit.holds(
        "a_site_has_one_size", centres["name"].is_unique and centres["fixed_cost"].notna().all()
    )  # Eq. 14
    audit.holds(
        "each_market_is_on_one_route", sorted(routes["market"]) == sorted(case["markets"]["name"])
    )  # Eq. 8
    audit.holds("routes_start_at_open_sites", routes["centre"].isin(centres["name"]))  # Eq. 13
    audit.holds("a_route_has_one_site", routes.groupby("route")["centre"].nunique() == 1)  # Eq. 12
    audit.holds(
        "orders_are_whole", z in range(1, settings.max_orders + 1) and e in range(1, settings.max_orders + 1)
    )  # Eq. 42
    audit.holds(
        "cycle_is_allowed",
        (settings.cycle_days or SHORTEST_CYCLE) <= cycle <= (settings.cycle_days or LONGEST_CYCLE),
    )
    opened = set(centres["name"])
    audit.holds(
        "forced_sites_are_kept",
        opened >= set(settings.open_sites) and opened.isdisjoint(settings.closed_sites),
    )
    if audit.broken:
        return audit.broken

    tau, products = cycle / (z * e), case["products"].set_index("name")
    demand = case["demand"].loc[
        case["demand"]["mean"] > 0,
        ["market", "product", "mean", "sd", "order_cost", "holding_cost", "shortage_cost", "lead_days"],
    ]
    demand = demand.merge(routes[["market", "route", "centre"]], on="market")
    audit.at_most(
        "vehicle_capacity_holds", demand.groupby("route")["mean"].sum() * tau, settings.vehicle_kg
    )  # Eq. 9
    through = demand.groupby("centre")["mean"].sum()
    audit.at_most(
        "site_capacity_holds", through, centres.set_index("name")["capacity"][through.index]
    )  # Eq. 15
    needed = demand.groupby(["centre", "product"])["mean"].sum()
    brought, wanted = sourcing.groupby(["centre", "product"])["kg_per_day"].sum().align(needed, fill_value=0)
    audit.equal("demand_is_met", brought, wanted)  # Eq. 19
    sent = sourcing.groupby(["supplier", "product"])["kg_per_day"].sum()
    offered = (
        case["suppliers"].set_index(["supplier", "product"])["capacity"].reindex(sent.index, fill_value=0)
    )
    audit.at_most("supplier_capacity_holds", sent, offered)  # Eq. 21
    if not audit.holds(
        "supplier_capacity_holds", (sourcing["kg_per_day"] > 0) & sourcing["product"].isin(products.index)
    ):
        return audit.broken

    def general(column: str, rows: pd.Series) -> np.ndarray:
        return np.asarray(products.loc[rows, column], float)

    def own(column: str, default: str) -> pd.Series:
        return demand[column].fillna(demand["product"].map(products[default]))

    score, lead, mean = (
        ndtri(settings.service_level),
        demand["lead_days"].fillna(settings.market_lead_days),
        demand["mean"],
    )
    sigma = demand["sd"] * lead**0.5
    safety, short = (
        score * sigma,
        sigma * (np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) - score * (1 - ndtr(score))),
    )
    at_centres, at_suppliers = (
        needed.index.get_level_values("product"),
        sent.index.get_level_values("product"),
    )
    centre_trucks = np.ceil(through * cycle / z / settings.truck_kg - 1e-7).sum()
    supplier_trucks = np.ceil(sent.groupby("supplier").sum() * cycle / settings.truck_kg - 1e-7).sum()
    cost = (  # Eq. 7
        centres["fixed_cost"].sum()
        + _driving_cost(case, settings, routes) / tau
        + (own("order_cost", "market_order_cost") + own("shortage_cost", "shortage_cost") * short).sum() / tau
        + own("holding_cost", "market_holding_cost") @ (mean * tau / 2 + safety)
        + general("centre_order_cost", at_centres).sum() * z / cycle
        + general("centre_holding_cost", demand["product"]) @ (mean * cycle / (2 * z) + lead * mean + safety)
        + general("supplier_order_cost", at_suppliers).sum() / cycle
        + general("supplier_holding_cost", at_suppliers) @ sent * cycle / 2
        + general("supplier_holding_cost", demand["product"])
        @ ((settings.centre_lead_days + lead) * mean + safety)
        + settings.truck_cost * (centre_trucks * z + supplier_trucks) / cycle
    )
    audit.equal("objective_matches", plan.objective, cost)
    audit.equal(
        "metrics_match", sum(value for name, value in plan.metrics.items() if name.startswith("cost_")), cost
    )
    return audit.broken


def _driving_cost(case: Case, settings: CitySettings, routes: pd.DataFrame) -> float:
    sites, markets = case["centres"].drop_duplicates("name"), case["markets"]
    places, listed = pd.concat([sites, markets])[["name", "lat", "lon"]], case.get("distances")
    site = pd.Index(sites["name"]).get_indexer(routes["centre"])
    market = pd.Index(markets["name"]).get_indexer(routes["market"]) + len(sites)
    first, last = (~routes["route"].duplicated(keep).to_numpy() for keep in ("first", "last"))
    legs = np.r_[np.where(first, site, np.roll(market, 1)), market[last]], np.r_[market, site[last]]
    km = road_km(places, places, settings.detour, listed, both_ways=True)[legs]
    hours = pd.Series(
        np.nan if listed is None else listed_values(places, places, listed, "delay_hours", True)[legs],
        range(len(km)),
    )
    hours = hours.fillna(pd.Series(km * settings.delay_minutes_per_km / 60))
    return float(
        km.sum() * settings.cost_per_km
        + hours.sum() * settings.cost_per_delay_hour
        + first.sum() * settings.route_cost
    )
