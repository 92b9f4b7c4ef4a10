"""The two linear models inside the city search: choosing suppliers, and choosing among known routes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from .problem import CityProblem, Cycle, Route


def sourcing(problem: CityProblem) -> pyo.ConcreteModel:
    """Lots in truckloads, with the cycle `days` as a variable and the expression `cost` of one cycle."""
    settings, offers = problem.settings, problem.suppliers
    total = dict(
        zip(problem.products.index, (problem.demand.sum(axis=0) / settings.truck_kg).tolist(), strict=True)
    )
    most = np.minimum(offers["capacity"] / settings.truck_kg, offers["product"].map(total)).tolist()
    rows = range(len(offers))
    model = pyo.ConcreteModel()
    model.days = pyo.Var(domain=pyo.NonNegativeReals)
    model.longest = pyo.Param(mutable=True, initialize=1.0)
    lot, used = model.lot, model.used = (
        pyo.Var(rows, domain=pyo.NonNegativeReals),
        pyo.Var(rows, domain=pyo.Binary),
    )
    of_product, of_supplier = offers.groupby("product").indices, offers.groupby("supplier").indices
    model.trucks = pyo.Var(list(of_supplier), domain=pyo.NonNegativeIntegers)

    @model.Constraint(list(of_product))
    def demand_is_met(_: pyo.Model, product: str) -> object:  # Eq. 19-20
        return sum(lot[row] for row in of_product[product].tolist()) == total[product] * model.days

    @model.Constraint(rows)
    def supplier_capacity_holds(_: pyo.Model, row: int) -> object:  # Eq. 21
        return lot[row] <= most[row] * model.days

    @model.Constraint(rows)
    def a_lot_needs_an_order(_: pyo.Model, row: int) -> object:
        return lot[row] <= most[row] * model.longest * used[row]

    @model.Constraint(list(of_supplier))
    def trucks_carry_the_lots(_: pyo.Model, supplier: str) -> object:  # Eq. 32, 34
        return sum(lot[row] for row in of_supplier[supplier].tolist()) <= model.trucks[supplier]

    order_cost = offers["product"].map(problem.products["supplier_order_cost"]).tolist()
    truck_cost = (settings.truck_cost + offers.groupby("supplier")["haulage"].first()).to_dict()
    model.cost = pyo.Expression(
        expr=sum(order_cost[row] * used[row] for row in rows)
        + sum(truck_cost[supplier] * trucks for supplier, trucks in model.trucks.items())
    )
    model.goal = pyo.Objective(expr=model.cost)
    return model


def partition(
    problem: CityProblem, routes: Sequence[Route], cycle: Cycle, rupiah: float
) -> pyo.ConcreteModel:
    """The cheapest routes that visit each market once, with site sizes and trucks, in units of `rupiah`."""
    settings, sites = problem.settings, range(len(problem.sites))
    model = pyo.ConcreteModel()
    driven = model.driven = pyo.Var(range(len(routes)), domain=pyo.Binary)
    sized = model.sized = pyo.Var(
        [(j, n) for j in sites for n in range(len(problem.sizes[j]))], domain=pyo.Binary
    )
    model.trucks = pyo.Var(sites, domain=pyo.NonNegativeIntegers)
    visiting, from_site = defaultdict(list), defaultdict(list)
    for index, route in enumerate(routes):
        from_site[route.site].append(route.load / settings.vehicle_kg * driven[index])
        for stop in route.stops:
            visiting[stop].append(driven[index])
    is_open = [sum(sized[j, n] for n in range(len(problem.sizes[j]))) for j in sites]

    @model.Constraint(range(len(problem.markets)))
    def each_market_is_on_one_route(_: pyo.Model, market: int) -> object:  # Eq. 8
        return sum(visiting[market]) == 1

    @model.Constraint(sites)
    def a_site_has_one_size(_: pyo.Model, j: int) -> object:  # Eq. 14
        return int(problem.forced[j]), is_open[j], 1

    @model.Constraint(sites)
    def routes_start_at_open_sites(_: pyo.Model, j: int) -> object:  # Eq. 13
        own = (driven[index] for index, route in enumerate(routes) if route.site == j)
        return sum(own) - len(problem.markets) * is_open[j] <= 0

    need = float(problem.load.sum())

    @model.Constraint(sites)
    def site_capacity_holds(_: pyo.Model, j: int) -> object:  # Eq. 15
        room = sum(
            min(capacity, need) / settings.vehicle_kg * sized[j, n]
            for n, (capacity, _) in enumerate(problem.sizes[j])
        )
        return sum(from_site[j]) - room <= 0

    orders_a_day = cycle.centre_orders / cycle.days

    @model.Constraint(sites)
    def trucks_carry_the_lots(_: pyo.Model, j: int) -> object:  # Eq. 31, 33
        return (
            sum(from_site[j]) - settings.truck_kg / settings.vehicle_kg * orders_a_day * model.trucks[j] <= 0
        )

    ordering = (
        float(problem.products["centre_order_cost"].to_numpy() @ problem.demand.any(axis=0)) * orders_a_day
    )
    model.cost = pyo.Objective(
        expr=sum(route.cost / cycle.interval / rupiah * driven[index] for index, route in enumerate(routes))
        + sum((problem.sizes[j][n][1] + ordering) / rupiah * chosen for (j, n), chosen in sized.items())
        + settings.truck_cost * orders_a_day / rupiah * sum(model.trucks.values())
    )
    return model
