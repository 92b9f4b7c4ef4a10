"""Solves the hubs model and turns the solution into tables."""

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import JUST_BRANCH, optimise, relative_gap, status_at
from ..core.watch import Clock
from .analysis import people_short
from .formulation import IN, OUT, network
from .fulfil import best_fulfilment
from .inputs import HubSettings
from .pricing import Solution, solution_of, solve_by_pricing
from .problem import HubProblem

# Up to this many flows all go to the solver. Beyond it they are priced in as they prove useful.
ALL_FLOWS = 12_000


def find_plan(case: Case, settings: HubSettings, clock: Clock) -> Plan:
    problem = HubProblem.of(case, settings)
    if (first := best_fulfilment(problem, Clock(clock.left / 2))) is None:
        return Plan.timeout()
    keep, reach = first
    # HiGHS is most exact with an objective in the thousands.
    rupiah = max(problem.hub_cost.mean() + keep.tonnes * np.median(problem.tonne_cost), 1) / 1e4
    possible = problem.possible_flows()
    if possible.sum() > ALL_FLOWS:
        solution, bound = solve_by_pricing(problem, keep, reach, rupiah, clock)
    else:
        model = network(problem, keep, possible, rupiah)
        outcome = optimise(model, clock.left, gap=settings.gap, seed=settings.seed, options=JUST_BRANCH)
        solution, bound = solution_of(model, possible) if outcome.found else None, outcome.bound
    if solution is None:
        return Plan.timeout()
    gap = round(relative_gap(solution.cost, min(max(bound, 0), solution.cost), 1e-3), 9)
    tables = _tables(problem, solution)
    metrics = _metrics(case, problem, tables)
    objective = metrics["hub_cost"] + metrics["transport_cost"] + metrics["handling_cost"]
    metrics["cost_per_kg"] = objective / (1000 * metrics["supplied"]) if metrics["supplied"] else 0.0
    return Plan(status_at(gap, settings.gap) if keep.proven else "feasible", objective, gap, metrics, tables)


def _tables(problem: HubProblem, solution: Solution) -> dict[str, pd.DataFrame]:
    districts, commodities = np.array(problem.districts, object), np.array(problem.commodities, object)
    tonnes = solution.flow
    leg, commodity, hub, end = np.nonzero(tonnes)
    origin, destination = np.where(leg == IN, end, hub), np.where(leg == IN, hub, end)
    flows = pd.DataFrame(
        {
            "commodity": commodities[commodity],
            "leg": np.where(leg == IN, "in", "out"),
            "from": districts[origin],
            "to": districts[destination],
            "tonnes": tonnes[tonnes != 0],
            "km": problem.km[origin, destination],
        }
    )
    passing, supplied = tonnes[IN].sum(axis=2), tonnes[OUT].sum(axis=1)
    # A hub that costs nothing may be left built but empty; it stays only to make up `min_hubs`.
    used = passing.any(axis=0)
    empty = np.flatnonzero(solution.built & ~used)[: max(0, problem.settings.min_hubs - used.sum())]
    hubs = [
        (districts[d], commodities[c], passing[c, d])
        for d in sorted([*np.flatnonzero(used), *empty])
        for c in range(len(commodities))
    ]
    place, food = np.nonzero(problem.demand.T > 0)
    service = pd.DataFrame(
        {
            "district": districts[place],
            "commodity": commodities[food],
            "demand": problem.demand[food, place],
            "supplied": supplied[food, place],
        }
    )
    return {
        "hubs": pd.DataFrame(hubs, columns=["district", "commodity", "tonnes"]).astype({"tonnes": float}),
        "flows": flows,
        "service": service.assign(share=(service["supplied"] / service["demand"]).clip(upper=1).round(6)),
        "trips": _trips(problem, flows),
    }


def _trips(problem: HubProblem, flows: pd.DataFrame) -> pd.DataFrame:
    crossing = flows[flows["from"] != flows["to"]]
    ways = {
        "in_to_hub": ("in", "to"),
        "in_to_consumers": ("out", "to"),
        "out_from_producers": ("in", "from"),
        "out_from_hub": ("out", "from"),
    }
    zones = pd.Index(problem.settings.red_zones, name="district", dtype="str")
    tonnes = pd.DataFrame(
        {
            way: crossing[crossing["leg"] == leg].groupby(end)["tonnes"].sum().reindex(zones, fill_value=0)
            for way, (leg, end) in ways.items()
        }
    )
    trips = np.ceil((tonnes - 1e-4) / problem.settings.truck_tonnes).astype(int)
    return trips.assign(trips=trips.sum(axis=1)).reset_index()


def _metrics(case: Case, problem: HubProblem, tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    settings, service, flows = problem.settings, tables["service"], tables["flows"]
    built = np.isin(problem.districts, tables["hubs"]["district"].tolist())
    totals = service.groupby("commodity", sort=False)[["demand", "supplied"]].sum()
    supplied = float(service["supplied"].sum())
    return {
        "hubs": int(built.sum()),
        "demand": float(service["demand"].sum()),
        "supplied": supplied,
        "share": round(supplied / service["demand"].sum(), 7),
        **{f"share_{name}": round(row.supplied / row.demand, 7) for name, row in totals.iterrows()},
        "lowest_share": float(service["share"].min()),
        "people_short": people_short(case, service),
        "trips": int(tables["trips"]["trips"].sum()),
        "hub_cost": float(problem.hub_cost[built].sum()),
        "transport_cost": float(flows["km"] @ flows["tonnes"])
        * settings.transport_cost
        * (1 + settings.cost_deviation),
        "handling_cost": supplied * 1000 * settings.handling_cost,
    }
