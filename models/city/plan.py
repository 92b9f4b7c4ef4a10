"""Solves the city model by the chosen method, and turns a solution into tables."""

from itertools import chain, pairwise

import pandas as pd

from ..core.case import Case
from ..core.plan import Plan, Status
from ..core.watch import Clock, watcher
from .annealing import Annealing
from .best import Race
from .construct import assign, assign_exactly
from .costs import Costs
from .exact import solve_exactly
from .inputs import CitySettings
from .problem import CityProblem, Solution
from .reasons import markets_do_not_pack, reasons_for_no_plan
from .sourcing import trucks_for


def find_plan(case: Case, settings: CitySettings, clock: Clock) -> Plan:
    problem = CityProblem.of(case, settings)
    if reasons := list(reasons_for_no_plan(problem)):
        return Plan.infeasible(*reasons)
    if (fitting := assign(problem, problem.largest)) is None:
        status, fitting = assign_exactly(problem, clock.left)
        if status != "optimal":
            return Plan.infeasible(markets_do_not_pack(problem)) if status == "infeasible" else Plan.timeout()
    costs = Costs(problem)
    if settings.method == "exact":
        solution, proven = solve_exactly(costs, clock)
        return _read(problem, solution, "optimal" if proven else "feasible") if solution else Plan.timeout()
    # Some time is kept back for writing up and checking the plan.
    searching = Clock(max(0.97 * clock.left - len(problem.stock) * 1e-5 - 0.05, 0.01))
    found = (
        Race(costs, searching).run(fitting)
        if settings.method == "best"
        else Annealing(costs).run(fitting, searching)
    )
    best, report = next(found), watcher().on_plan
    for solution in chain([best], found):
        if solution is best or solution.cost < best.cost:
            best = solution
            if report:
                report(_read(problem, best, "feasible"))
    return _read(problem, best, "feasible")


def _read(problem: CityProblem, solution: Solution, status: Status) -> Plan:
    settings, cycle, first = problem.settings, solution.cycle, len(problem.sites)
    stops, summary = [], []
    for number, route in enumerate(sorted(solution.routes), 1):
        legs = [
            problem.km[leg] for leg in pairwise((route.site, *(first + k for k in route.stops), route.site))
        ]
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
        "routes": routes,
        "vehicles": vehicles,
        **_stock_tables(problem, solution, routes),
    }
    parts = _cost_parts(problem, solution, tables)
    metrics = {
        "cycle_days": cycle.days,
        "centre_orders": cycle.centre_orders,
        "market_orders": cycle.market_orders,
        "delivery_days": cycle.interval,
        "centres": len(centres),
        "vehicles": len(vehicles),
        "vehicles_per_day": len(vehicles) / cycle.interval,
        "vehicle_km_per_day": vehicles["km"].sum() / cycle.interval,
        "safety_stock": problem.stock["safety_stock"].sum(),
        **{f"cost_{part}": cost for part, cost in parts.items()},
    }
    return Plan(status, solution.cost, 0.0 if status == "optimal" else None, metrics, tables)


def _stock_tables(problem: CityProblem, solution: Solution, routes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Eq. 22-27. Each supplier serves the centres in proportion to what they need."""
    cycle, stock = solution.cycle, problem.stock.rename(columns={"mean": "kg_per_day"})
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
    problem: CityProblem, solution: Solution, tables: dict[str, pd.DataFrame]
) -> dict[str, float]:
    settings, cycle, stock = problem.settings, solution.cycle, problem.stock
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
    return parts
