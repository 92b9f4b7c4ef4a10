"""A solution as the tables and metrics of a plan."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..core.case import Case
from ..core.plan import Plan, Status
from .inputs import CitySettings
from .problem import CityProblem, Solution, trucks_for
from .roads import Roads
from .stock import stock_levels, with_levels
from .timetable import with_times


def plan_of(problem: CityProblem, solution: Solution, status: Status) -> Plan:
    settings, cycle, first = problem.settings, solution.cycle, len(problem.sites)
    stock = with_levels(problem.stock, settings, cycle.interval)
    stops, summary, outward, homeward = [], [], [], []
    for number, route in enumerate(sorted(solution.routes), 1):
        path = list(pairwise((route.site, *(first + k for k in route.stops), route.site)))
        legs = [problem.km[leg] for leg in path]
        outward += [problem.arc_hours[leg] - settings.unload_minutes / 60 for leg in path[:-1]]
        homeward.append(problem.arc_hours[path[-1]])
        site, kg = problem.sites[route.site], route.load * cycle.interval
        summary.append((number, site, len(route.stops), kg, kg / settings.vehicle_kg, sum(legs), route.cost))
        stops += [
            (number, site, n + 1, problem.markets[k], problem.load[k] * cycle.interval, legs[n])
            for n, k in enumerate(route.stops)
        ]
    routes = pd.DataFrame(stops, columns=["route", "centre", "stop", "market", "kg", "km"])
    vehicles = pd.DataFrame(summary, columns=["route", "centre", "stops", "kg", "fullness", "km", "cost"])
    loads = (vehicles.groupby("centre")["kg"].sum() / cycle.interval).to_dict()
    centres = pd.DataFrame(
        [
            (name, *problem.size_for(j, loads.get(name, 0)), loads.get(name, 0))
            for j, name in enumerate(problem.sites)
            if name in loads or problem.forced[j]
        ],
        columns=["name", "capacity", "fixed_cost", "kg_per_day"],
    )
    tables = {
        "centres": centres,
        **with_times(routes, vehicles, np.array(outward), np.array(homeward), settings),
        **_stock_tables(problem, solution, stock, routes),
    }
    parts = _cost_parts(problem, solution, stock, tables)
    metrics = {
        "cycle_days": cycle.days,
        "centre_orders": cycle.centre_orders,
        "market_orders": cycle.market_orders,
        "delivery_days": cycle.interval,
        "centres": len(centres),
        "vehicles": len(vehicles),
        "vehicles_per_day": len(vehicles) / cycle.interval,
        "vehicle_km_per_day": vehicles["km"].sum() / cycle.interval,
        "safety_stock": stock["safety_stock"].sum(),
        "longest_route_hours": tables["vehicles"]["hours"].max(),
        **_on_the_timetable(stock, cycle.interval),
        **{f"cost_{part}": cost for part, cost in parts.items()},
    }
    return Plan(status, solution.cost, 0.0 if status == "optimal" else None, metrics, tables)


def completed(case: Case, settings: CitySettings, plan: Plan) -> Plan:
    """A stored plan, with the times and the metrics that format 1 lacks."""
    if "hours" in plan["vehicles"]:
        return plan
    routes, sites = plan["routes"], case["centres"].drop_duplicates("name")
    places = pd.concat([table[["name", "lat", "lon"]] for table in (sites, case["markets"])])
    hours = Roads.between(places, case, settings, closed_km=np.inf).hours
    site = pd.Index(sites["name"]).get_indexer(routes["centre"])
    market = len(sites) + pd.Index(case["markets"]["name"]).get_indexer(routes["market"])
    last = ~routes["route"].duplicated("last").to_numpy()
    outward = hours[np.where(routes["stop"] == 1, site, np.roll(market, 1)), market]
    timed = with_times(routes, plan["vehicles"], outward, hours[market[last], site[last]], settings)
    interval = plan.metrics["delivery_days"]
    metrics = {
        "longest_route_hours": timed["vehicles"]["hours"].max(),
        **_on_the_timetable(stock_levels(case, settings, interval), interval),
        "cost_haulage": 0.0,
    }
    return replace(plan, metrics={**plan.metrics, **metrics}, tables={**plan.tables, **timed})


def _on_the_timetable(stock: pd.DataFrame, interval: float) -> dict[str, float]:
    """What the safety stock achieves when a market can order only for the route's next run."""
    sigma = (stock["sd"] * np.sqrt(stock["lead_days"] + interval)).to_numpy()
    z = np.divide(stock["safety_stock"].to_numpy(), sigma, out=np.full(len(sigma), 40.0), where=sigma > 0)
    lasts = ndtr(z)
    short = sigma * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * (1 - lasts))
    return {"availability": lasts.mean(), "real_shortage_cost": stock["shortage_cost"] @ short / interval}


def _stock_tables(
    problem: CityProblem, solution: Solution, stock: pd.DataFrame, routes: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Eq. 22-27. Each supplier serves the centres in proportion to what they need."""
    cycle, stock = solution.cycle, stock.rename(columns={"mean": "kg_per_day"})
    figures = ["kg_per_day", "safety_stock", "reorder_point"]
    at_centres = stock.assign(
        centre=stock["market"].map(routes.set_index("market")["centre"]),
        reorder_point=stock["centre_reorder_point"],
    )
    centres = at_centres.groupby(["centre", "product"], as_index=False, sort=False)[figures].sum()
    totals = centres.groupby("product")[figures].sum()
    totals["reorder_point"] += problem.settings.supplier_lead_days * totals["kg_per_day"]
    suppliers = problem.suppliers.loc[solution.sourcing > 0, ["supplier", "product"]].reset_index(drop=True)
    share = solution.sourcing[solution.sourcing > 0] / suppliers["product"].map(totals["kg_per_day"])
    pairs = suppliers.assign(share=share).merge(centres, on="product")
    suppliers = suppliers.assign(
        **{figure: share * suppliers["product"].map(totals[figure]) for figure in figures}
    )
    echelons = {
        "market_stock": (stock[["market", "product", *figures]], cycle.interval),
        "centre_stock": (centres, cycle.days / cycle.centre_orders),
        "supplier_stock": (suppliers, cycle.days),
    }
    return {
        "sourcing": pairs[["supplier", "centre", "product"]].assign(
            kg_per_day=pairs["share"] * pairs["kg_per_day"]
        ),
        **{
            name: rows.assign(lot_size=rows["kg_per_day"] * days).reset_index(drop=True)
            for name, (rows, days) in echelons.items()
        },
    }


def _cost_parts(
    problem: CityProblem, solution: Solution, stock: pd.DataFrame, tables: dict[str, pd.DataFrame]
) -> dict[str, float]:
    settings, cycle = problem.settings, solution.cycle
    parts = {
        "centres": tables["centres"]["fixed_cost"].sum(),
        "routes": tables["vehicles"]["cost"].sum() / cycle.interval,
        "market_stock": stock["order_cost"].sum() / cycle.interval
        + stock["holding_cost"] @ (stock["mean"] * cycle.interval / 2 + stock["safety_stock"]),
        "shortage": stock["shortage_cost"] @ stock["short"] / cycle.interval,
        "trucks": 0.0,
    }
    echelons = (
        ("centre", cycle.days / cycle.centre_orders, "reorder_point"),
        ("supplier", cycle.days, "centre_reorder_point"),
    )
    for place, days, always_held in echelons:
        rows = tables[f"{place}_stock"]
        holding = stock["product"].map(problem.products[f"{place}_holding_cost"])
        ordering = rows["product"].map(problem.products[f"{place}_order_cost"]).sum() / days
        parts[f"{place}_stock"] = ordering + holding @ (stock["mean"] * days / 2 + stock[always_held])
        lots = rows.groupby(place)["lot_size"].sum().to_numpy()
        parts["trucks"] += settings.truck_cost * trucks_for(lots, settings.truck_kg).sum() / days
    lots = tables["supplier_stock"].groupby("supplier")["lot_size"].sum()
    haulage = problem.suppliers.groupby("supplier")["haulage"].first()[lots.index].to_numpy(float)
    return {**parts, "haulage": haulage @ trucks_for(lots.to_numpy(), settings.truck_kg) / cycle.days}
