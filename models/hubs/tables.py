"""A solution as the plan's tables and metrics."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from .analysis import people_short, rations
from .enclaves import cut_off
from .inputs import HubSettings
from .problem import HubProblem
from .roads import THEN


def tables_of(
    problem: HubProblem, built: np.ndarray, flow: np.ndarray, capacity: np.ndarray | None
) -> dict[str, pd.DataFrame]:
    """`flow` is indexed as `possible_flows`. Without a `capacity`, hubs are as large as their flows."""
    districts, commodities = np.array(problem.districts, object), np.array(problem.commodities, object)
    leg, commodity, hub, end = np.nonzero(flow)
    origin, destination = np.where(leg == 0, end, hub), np.where(leg == 0, hub, end)
    ways, tonnes = problem.ways, flow[leg, commodity, hub, end]
    stops = (ways.stops(*pair)[1:-1] for pair in zip(origin.tolist(), destination.tolist(), strict=True))
    flows = {
        "commodity": commodities[commodity],
        "leg": np.where(leg == 0, "in", "out"),
        "from": districts[origin],
        "to": districts[destination],
        "tonnes": tonnes,
        "km": ways.km[origin, destination],
        "via": pd.array([THEN.join(districts[each]) for each in stops], "str"),
        "sea_crossings": ways.crossings[origin, destination].astype(int),
    }
    passing, supplied = flow[0].sum(axis=2), problem.own + flow[1].sum(axis=1)
    capacity = (
        passing if capacity is None else np.maximum(passing, np.where(capacity > 1e-7, capacity, 0) * built)
    )
    # A hub that costs nothing may be left built but empty; it stays only to make up `min_hubs`.
    kept = capacity.any(axis=0) | problem.exists
    kept[np.flatnonzero(built & ~kept)[: max(0, problem.settings.min_hubs - kept.sum())]] = True
    site, stored = np.nonzero(np.broadcast_to(kept, passing.shape).T)
    hubs = {
        "district": districts[site],
        "commodity": commodities[stored],
        "tonnes": passing[stored, site],
        "capacity": capacity[stored, site],
    }
    place, food = np.nonzero(problem.demand.T > 0)
    service = {
        "district": districts[place],
        "commodity": commodities[food],
        "demand": problem.demand[food, place],
        "supplied": supplied[food, place],
        "share": np.minimum(supplied[food, place] / problem.demand[food, place], 1).round(6),
        "own": problem.own[food, place],
    }
    enclaves = [(district, zone) for district, zones in cut_off(problem).items() for zone in zones]
    return {
        "hubs": pd.DataFrame(hubs),
        "flows": pd.DataFrame(flows),
        "service": pd.DataFrame(service),
        "trips": _trips(problem, leg, origin, destination, tonnes * (origin != destination)),
        "cut_off": pd.DataFrame(enclaves, columns=["district", "reached_by_opening"], dtype="str"),
    }


def _trips(
    problem: HubProblem, leg: np.ndarray, origin: np.ndarray, destination: np.ndarray, crossing: np.ndarray
) -> pd.DataFrame:
    ways = {
        "in_to_hub": (0, destination),
        "in_to_consumers": (1, destination),
        "out_from_producers": (0, origin),
        "out_from_hub": (1, origin),
    }
    zones, trips = [problem.districts.index(name) for name in problem.settings.red_zones], {}
    for way, (which, end) in ways.items():
        tonnes = np.bincount(end, crossing * (leg == which), len(problem.districts))[zones]
        trips[way] = np.ceil((tonnes - 1e-4) / problem.settings.truck_tonnes).astype(int)
    names = pd.array(problem.settings.red_zones, "str")
    return pd.DataFrame({"district": names, **trips, "trips": sum(trips.values())})


def metrics_of(case: Case, problem: HubProblem, tables: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    settings, service, flows, hubs = problem.settings, tables["service"], tables["flows"], tables["hubs"]
    built = np.isin(problem.districts, hubs["district"].tolist())
    totals = service.groupby("commodity", sort=False)[["demand", "supplied"]].sum()
    demand, supplied, moved = (
        float(each.sum()) for each in (service["demand"], service["supplied"], hubs["tonnes"])
    )
    per_tonne = flows["km"] * settings.transport_cost + flows["sea_crossings"] * (settings.sea_cost or 0)
    costs = {
        "hub_cost": float(problem.hub_cost[built].sum()),
        "transport_cost": float(per_tonne @ flows["tonnes"]) * (1 + settings.cost_deviation),
        "handling_cost": moved * 1000 * settings.handling_cost,
    }
    return {
        "hubs": int(built.sum()),
        "demand": demand,
        "supplied": supplied,
        "share": round(supplied / demand, 7),
        **{f"share_{name}": round(got / asked, 7) for name, asked, got in totals.itertuples()},
        "lowest_share": float(service["share"].min()),
        "people_short": people_short(case, service),
        "trips": int(tables["trips"]["trips"].sum()),
        **costs,
        "cost_per_kg": sum(costs.values()) / (1000 * supplied) if supplied else 0.0,
        "rations_short": rations(case, service, demand - supplied),
        "moved": moved,
        "capacity": float(hubs["capacity"].sum()),
        "cut_off": int(tables["cut_off"]["district"].nunique()),
    }


def completed(case: Case, settings: HubSettings, plan: Plan) -> Plan:
    """A plan of format 1 had no own harvests, no ways round and no spare capacity."""
    if "cut_off" in plan.tables:
        return plan
    tables = {
        **plan.tables,
        "hubs": plan["hubs"].assign(capacity=plan["hubs"]["tonnes"]),
        "flows": plan["flows"].assign(via="", sea_crossings=0),
        "service": plan["service"].assign(own=0.0),
        "cut_off": pd.DataFrame(columns=["district", "reached_by_opening"], dtype="str"),
    }
    metrics = metrics_of(case, HubProblem.of(case, settings), tables)
    return replace(plan, tables=tables, metrics={**metrics, **plan.metrics})
