"""The study's Eq. 11-25 in tonnes, as two models that share their limits.

`reach` finds what can be delivered. Distance plays no part in that, so districts that reach the same others
count as one. `network` has a flow for each pair, and finds the cheapest way to deliver as much.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .passage import IN, OUT, add_capacities, add_passage, add_setback, limit_trips, unless_trivial
from .problem import HubProblem


@dataclass(frozen=True)
class Guard:
    """What `withstand` asks for: each setback with the tonnes that the hubs must still pass in it."""

    setbacks: Sequence[tuple[HubProblem, float]]
    hubs: int
    capacity: float


@dataclass(frozen=True)
class Fulfilment:
    """What the cheapest plan must keep, counted in the food that passes a hub.

    `exact` is set where only one way of sharing is fair. Otherwise `lowest_shares` holds, for some counts,
    the least that so many lowest shares may add up to.
    """

    worth: float
    tonnes: float
    proven: bool
    exact: np.ndarray | None = None
    lowest_shares: Sequence[tuple[int, float]] = ()
    guard: Guard | None = None


def reach(problem: HubProblem, built: np.ndarray | None = None) -> pyo.ConcreteModel:
    """`built` fixes each hub's capacity for each commodity. The caller adds the objective."""
    model, groups = _frame(problem), problem.groups
    members = [np.flatnonzero(row).tolist() for row in groups.members]
    most = problem.most_passing()
    hubs = [pyo.quicksum(model.build[d] for d in group) for group in members]
    room = None if built is None else groups.total(built)
    add_passage(
        model,
        problem,
        room=lambda c, g: float(most[c, g]) * hubs[g] if room is None else float(room[c, g]),  # Eq. 16-17
    )

    @model.Constraint(model.commodities, range(len(members)))
    def deliveries_add_up(_: pyo.Model, c: int, g: int) -> object:
        return pyo.quicksum(model.supplied[c, d] for d in members[g]) - model.delivered.get((c, g), 0) == 0

    @model.Constraint(np.flatnonzero(groups.total(np.isfinite(problem.hub_capacity))).tolist())
    def hub_capacity_holds(_: pyo.Model, g: int) -> object:
        sizes = np.minimum(problem.hub_capacity, most[:, g].sum()).tolist()
        passing = sum(model.passing[c, g] for c in model.commodities if (c, g) in model.passing)
        return unless_trivial(passing <= sum(sizes[d] * model.build[d] for d in members[g]))

    return model


def network(
    problem: HubProblem, keep: Fulfilment, listed: np.ndarray, rupiah: float, tight: bool = True
) -> pyo.ConcreteModel:
    """Has the `listed` flows (see `possible_flows`), and counts cost in units of `rupiah`.

    `tight` ties each flow to its hub. Without it only their sum is tied, and the search adds the rest.
    """
    model = _frame(problem)
    arcs = [tuple(arc) for arc in np.argwhere(listed).tolist()]
    flow = model.flow = pyo.Var(arcs, domain=pyo.NonNegativeReals)
    at_hub, at_end, border = defaultdict(list), defaultdict(list), defaultdict(list)
    limited = problem.limited.any()
    for (leg, c, hub, end), tonnes in flow.items():
        at_hub[leg, c, hub].append(tonnes)
        at_end[leg, c, end].append(tonnes)
        if limited and hub != end:
            border[leg, leg == IN, end].append(tonnes)
            border[leg, leg == OUT, hub].append(tonnes)
    cells = [(c, d) for c in model.commodities for d in model.districts]
    working = [cell for cell in cells if at_hub[IN, *cell] or at_hub[OUT, *cell]]
    passing = model.passing = pyo.Var(working, domain=pyo.NonNegativeReals)
    most = problem.most_passing() @ problem.groups.members

    @model.Constraint((IN, OUT), working)
    def hubs_pass_everything_on(_: pyo.Model, leg: int, c: int, hub: int) -> object:  # Eq. 13
        return sum(at_hub[leg, c, hub]) - passing[c, hub] == 0

    @model.Constraint(cells)
    def production_holds(_: pyo.Model, c: int, d: int) -> object:  # Eq. 14
        return unless_trivial(sum(at_end[IN, c, d]) <= float(problem.surplus[c, d]))

    @model.Constraint(cells)
    def deliveries_add_up(_: pyo.Model, c: int, d: int) -> object:
        return sum(at_end[OUT, c, d]) - model.supplied[c, d] == 0

    @model.Constraint(working)
    def only_built_hubs_work(_: pyo.Model, c: int, hub: int) -> object:  # Eq. 16-17
        return passing[c, hub] <= float(most[c, hub]) * model.build[hub]

    if tight:
        limits = dict(zip(arcs, flow_limits(problem, keep, listed).tolist(), strict=True))
        model.flows_need_their_hub = pyo.Constraint(
            arcs, rule=lambda _, *arc: flow[arc] <= limits[arc] * model.build[arc[2]]
        )

    @model.Constraint(np.flatnonzero(np.isfinite(problem.hub_capacity)).tolist())
    def hub_capacity_holds(_: pyo.Model, hub: int) -> object:
        total = sum(passing[c, hub] for c in model.commodities if (c, hub) in passing)
        return unless_trivial(total <= float(problem.hub_capacity[hub]) * model.build[hub])

    limit_trips(model, problem, lambda leg, outward, d: sum(border[leg, outward, d]))
    keep_fulfilment(model, problem, keep)
    if keep.guard:
        add_capacities(model, problem)
        model.hubs_have_room = pyo.Constraint(working, rule=lambda _, *at: passing[at] <= model.capacity[at])
        model.hubs_are_fewest = pyo.Constraint(expr=sum(model.build.values()) == keep.guard.hubs)
        model.capacity_is_least = pyo.Constraint(expr=sum(model.capacity.values()) <= keep.guard.capacity)
        for number, (setback, tonnes) in enumerate(keep.guard.setbacks):
            add_setback(model, number, setback, tonnes)
    leg, _, hub, end = np.nonzero(listed)
    costs = np.where(leg == IN, problem.tonne_cost[end, hub], problem.tonne_cost[hub, end]) / rupiah
    # Handling counts from the tonnes expected, so that the gap is measured on what the plan can change.
    extra_tonnes = sum(model.supplied.values()) - keep.tonnes * problem.settings.effort
    model.cost = pyo.Objective(  # Eq. 12
        expr=sum(float(problem.hub_cost[hub]) / rupiah * model.build[hub] for hub in model.districts)
        + sum(cost * tonnes for cost, tonnes in zip(costs.tolist(), flow.values(), strict=True))
        + handling_at_stake(problem) / rupiah * extra_tonnes
    )
    return model


def most_at_ends(problem: HubProblem, keep: Fulfilment) -> np.ndarray:
    """By leg, commodity and district: the most that it can send to hubs, or get from them."""
    need = problem.need if keep.exact is None else keep.exact * problem.settings.effort
    return np.stack([problem.surplus, need])


def flow_limits(problem: HubProblem, keep: Fulfilment, listed: np.ndarray) -> np.ndarray:
    """The most that each listed flow can carry."""
    leg, c, hub, end = np.nonzero(listed)
    most = (problem.most_passing() @ problem.groups.members)[c, hub]
    return np.asarray(
        np.minimum(most_at_ends(problem, keep)[leg, c, end], np.minimum(most, problem.hub_capacity[hub]))
    )


def handling_at_stake(problem: HubProblem) -> float:
    """Rp a tonne. Only the study's priority leaves the tonnes delivered open."""
    return 1000 * problem.settings.handling_cost if problem.settings.priority == "study" else 0.0


def fulfilment(model: pyo.ConcreteModel, problem: HubProblem) -> Any:  # Eq. 11
    worth = problem.worth
    return sum(float(worth[cell]) * tonnes for cell, tonnes in model.supplied.items())


def sum_of_lowest_shares(model: pyo.ConcreteModel, problem: HubProblem, cells: np.ndarray, count: int) -> Any:
    """An expression whose maximum is the sum of the `count` lowest shares met among `cells`."""
    block = pyo.Block(concrete=True)
    model.add_component(f"lowest_{count}", block)
    pairs = [tuple(cell) for cell in np.argwhere(cells).tolist()]
    block.level = pyo.Var(bounds=(0, 1))
    block.below = pyo.Var(pairs, domain=pyo.NonNegativeReals)

    @block.Constraint(pairs)
    def below_the_level(_: pyo.Block, c: int, d: int) -> object:
        met = float(problem.own[c, d]) + model.supplied[c, d]
        return float(problem.demand[c, d]) * (block.level - block.below[c, d]) <= met

    return count * block.level - sum(block.below.values())


def shared_cells(problem: HubProblem) -> np.ndarray:
    """The districts and commodities whose share a plan can change."""
    groups = problem.groups
    return np.asarray((problem.need > 0) & (problem.most_passing() @ groups.reach @ groups.members > 0))


def keep_fulfilment(model: pyo.ConcreteModel, problem: HubProblem, keep: Fulfilment) -> None:
    effort = problem.settings.effort
    share = effort * (1 - 1e-12)
    if keep.exact is not None:
        for cell, tonnes in model.supplied.items():
            most = float(keep.exact[cell]) * effort
            tonnes.bounds = max(0.0, most * (1 - 1e-12) - 1e-9), most
        return
    # Where handling is left out of the cost, nothing else would keep the plan from delivering more.
    most_worth = keep.worth * effort if effort < 1 and problem.settings.priority != "study" else None
    model.fulfilment_is_kept = pyo.Constraint(
        expr=(keep.worth * share, fulfilment(model, problem), most_worth)
    )
    model.fairness_is_kept = pyo.ConstraintList()
    for count, total in keep.lowest_shares:
        lowest = sum_of_lowest_shares(model, problem, shared_cells(problem), count)
        model.fairness_is_kept.add(lowest >= total * share - 1e-6)


def _frame(problem: HubProblem) -> pyo.ConcreteModel:
    settings = problem.settings
    model = pyo.ConcreteModel()
    model.commodities = pyo.RangeSet(0, len(problem.commodities) - 1)
    model.districts = pyo.RangeSet(0, len(problem.districts) - 1)
    model.build = pyo.Var(
        model.districts,
        domain=pyo.Binary,
        bounds=lambda _, d: (int(problem.exists[d]), int(problem.hub_capacity[d] > 0)),
    )
    model.supplied = pyo.Var(  # Eq. 15 is the upper bound
        model.commodities, model.districts, bounds=lambda _, c, d: (0, float(problem.need[c, d]))
    )
    hubs = sum(model.build.values())
    model.hubs_are_in_range = pyo.Constraint(expr=(settings.min_hubs, hubs, settings.max_hubs))
    return model
