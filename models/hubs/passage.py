"""Food on its way between groups of districts: today, or in a setback with one more red zone."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .problem import HubProblem

IN, OUT = 0, 1
# A red zone's four kinds of trip: the leg, and whether it leaves the zone.
WAYS = [(leg, outward) for leg in (IN, OUT) for outward in (0, 1)]


def add_passage(block: pyo.Block, problem: HubProblem, room: Callable[[int, int], Any]) -> None:
    """Food on its way between groups. `block.delivered` gets the sum for each commodity and group."""
    groups = problem.groups
    works, surplus, need = (
        problem.most_passing() > 0,
        groups.total(problem.surplus),
        groups.total(problem.need),
    )
    starts, ends = np.stack([surplus > 0, works]), np.stack([works, need > 0])

    def amounts(where: np.ndarray) -> pyo.Var:
        return pyo.Var([tuple(at) for at in np.argwhere(where).tolist()], domain=pyo.NonNegativeReals)

    block.passing, block.local = amounts(works), amounts(starts & ends)
    block.sent = amounts(starts[:, :, None] & groups.feeds)
    block.received = amounts(ends[:, :, None] & groups.serves)
    leaving, arriving, pooled, border = (defaultdict[Any, Any](int) for _ in range(4))
    for at, tonnes in block.local.items():
        leaving[at] += tonnes
        arriving[at] += tonnes
    for outward, variables, totals in ((1, block.sent, leaving), (0, block.received, arriving)):
        for (leg, c, pool, g), tonnes in variables.items():
            totals[leg, c, g] += tonnes
            pooled[leg, c, pool] += tonnes if outward else -tonnes
            border[leg, outward, g] += tonnes
    block.roads_lose_nothing = pyo.Constraint(list(pooled), rule=lambda _, *at: pooled[at] == 0)

    @block.Constraint((IN, OUT), list(block.passing))
    def hubs_pass_everything_on(_: pyo.Block, leg: int, c: int, g: int) -> object:  # Eq. 13
        return (arriving, leaving)[leg][leg, c, g] - block.passing[c, g] == 0

    @block.Constraint([(c, g) for leg, c, g in leaving if leg == IN])
    def production_holds(_: pyo.Block, c: int, g: int) -> object:  # Eq. 14
        return leaving[IN, c, g] <= float(surplus[c, g])

    block.hubs_have_room = pyo.Constraint(
        list(block.passing), rule=lambda _, *at: block.passing[at] <= room(*at)
    )
    block.delivered = {(c, g): tonnes for (leg, c, g), tonnes in arriving.items() if leg == OUT}
    group_of = groups.members.argmax(axis=0).tolist()
    limit_trips(block, problem, lambda leg, outward, d: border[leg, outward, group_of[d]])


def limit_trips(block: pyo.Block, problem: HubProblem, crossing: Callable[[int, int, int], Any]) -> None:
    settings, limited = problem.settings, np.flatnonzero(problem.limited).tolist()
    block.trips = pyo.Var(WAYS, limited, domain=pyo.NonNegativeIntegers)

    @block.Constraint(WAYS, limited)
    def trucks_carry_what_crosses(_: pyo.Block, leg: int, outward: int, zone: int) -> object:  # Eq. 22-25
        return crossing(leg, outward, zone) - settings.truck_tonnes * block.trips[leg, outward, zone] <= 0

    @block.Constraint(limited)
    def trips_are_few_enough(_: pyo.Block, zone: int) -> object:
        return sum(block.trips[*way, zone] for way in WAYS) <= (settings.max_trips or 0)


def unless_trivial(relation: Any) -> Any:
    return pyo.Constraint.Skip if relation is True else relation


def add_capacities(model: pyo.ConcreteModel, problem: HubProblem) -> None:
    """A capacity for each hub and commodity, which may be more than the plan itself uses."""
    model.capacity = pyo.Var(model.commodities, model.districts, domain=pyo.NonNegativeReals)
    most = np.minimum(problem.surplus.sum(axis=1), problem.need.sum(axis=1))

    @model.Constraint(model.commodities, model.districts)
    def capacity_needs_a_hub(_: pyo.Model, c: int, hub: int) -> object:
        return model.capacity[c, hub] - float(most[c]) * model.build[hub] <= 0

    @model.Constraint(np.flatnonzero(np.isfinite(problem.hub_capacity)).tolist())
    def capacity_fits_the_site(_: pyo.Model, hub: int) -> object:
        total = sum(model.capacity[c, hub] for c in model.commodities)
        return total - float(problem.hub_capacity[hub]) * model.build[hub] <= 0


def add_setback(model: pyo.ConcreteModel, number: int, setback: HubProblem, tonnes: float) -> None:
    """Asks that the model's capacities pass `tonnes` in the `setback`."""
    block = pyo.Block(concrete=True)
    model.add_component(f"setback_{number}", block)
    members = [np.flatnonzero(row).tolist() for row in setback.groups.members]
    need, most = setback.groups.total(setback.need), setback.most_passing()
    add_passage(block, setback, room=lambda c, g: sum(model.capacity[c, d] for d in members[g]))

    @block.Constraint(list(block.passing))
    def only_built_hubs_work(_: pyo.Block, c: int, g: int) -> object:  # implied, but tightens the search
        return block.passing[c, g] <= float(most[c, g]) * sum(model.build[d] for d in members[g])

    block.demand_holds = pyo.Constraint(
        list(block.delivered), rule=lambda _, c, g: block.delivered[c, g] <= float(need[c, g])
    )
    block.is_withstood = pyo.Constraint(expr=sum(block.passing.values()) >= tonnes)
