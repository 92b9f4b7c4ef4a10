"""The study's Eq. 11-25 in tonnes, as two models that share their limits.

`reach` finds what can be delivered. Distance plays no part in that, so one pool for each leg stands for
all roads. `network` has a flow for each pair, and finds the cheapest way to deliver as much.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .problem import HubProblem

IN, OUT = 0, 1


@dataclass(frozen=True)
class Fulfilment:
    """What the cheapest plan must keep.

    `exact` is set where only one way of sharing is fair. Otherwise `lowest_shares` holds, for some counts,
    the least that so many lowest shares may add up to.
    """

    worth: float
    tonnes: float
    proven: bool
    exact: np.ndarray | None = None
    lowest_shares: Sequence[tuple[int, float]] = ()


def reach(problem: HubProblem, built: np.ndarray | None = None) -> pyo.ConcreteModel:
    """`built` fixes each hub's capacity for each commodity. The caller adds the objective."""
    model = _frame(problem)
    cells = [(c, d) for c in model.commodities for d in model.districts]
    legs = [(leg, c, d) for leg in (IN, OUT) for c, d in cells]
    may_send, may_receive = problem.may_send, problem.may_receive
    local = model.local = pyo.Var(legs, domain=pyo.NonNegativeReals)
    sent = model.sent = pyo.Var(legs, bounds=lambda _, leg, c, d: (0, None if may_send[d] else 0))
    received = model.received = pyo.Var(legs, bounds=lambda _, leg, c, d: (0, None if may_receive[d] else 0))
    most = np.minimum(problem.production.sum(axis=1), problem.demand.sum(axis=1))

    @model.Constraint((IN, OUT), model.commodities)
    def roads_lose_nothing(_: pyo.Model, leg: int, c: int) -> object:
        return sum(sent[leg, c, d] - received[leg, c, d] for d in model.districts) == 0

    @model.Constraint(cells)
    def only_built_hubs_work(_: pyo.Model, c: int, hub: int) -> object:  # Eq. 16-17
        limit = float(most[c]) * model.build[hub] if built is None else float(built[c, hub])
        return local[IN, c, hub] + received[IN, c, hub] <= limit

    @model.Constraint(legs)
    def local_food_needs_a_local_hub(_: pyo.Model, leg: int, c: int, d: int) -> object:  # tightens Eq. 16-17
        return local[leg, c, d] <= float((problem.production, problem.demand)[leg][c, d]) * model.build[d]

    _add_rules(
        model,
        problem,
        shipped=lambda c, d: local[IN, c, d] + sent[IN, c, d],
        into_hub=lambda c, d: local[IN, c, d] + received[IN, c, d],
        out_of_hub=lambda c, d: local[OUT, c, d] + sent[OUT, c, d],
        delivered=lambda c, d: local[OUT, c, d] + received[OUT, c, d],
        crossing=lambda leg, outward, d: sum(
            (sent if outward else received)[leg, c, d] for c in model.commodities
        ),
    )
    return model


def network(problem: HubProblem, keep: Fulfilment, listed: np.ndarray, rupiah: float) -> pyo.ConcreteModel:
    """Has the `listed` flows (see `possible_flows`), and counts cost in units of `rupiah`."""
    model = _frame(problem)
    arcs = [tuple(arc) for arc in np.argwhere(listed).tolist()]
    flow = model.flow = pyo.Var(arcs, domain=pyo.NonNegativeReals)
    at_hub, at_end, border = defaultdict(list), defaultdict(list), defaultdict(list)
    for (leg, c, hub, end), tonnes in flow.items():
        at_hub[leg, c, hub].append(tonnes)
        at_end[leg, c, end].append(tonnes)
        if hub != end:
            border[leg, leg == IN, end].append(tonnes)
            border[leg, leg == OUT, hub].append(tonnes)
    amount = np.stack([problem.production, problem.demand]).tolist()
    capacity = problem.hub_capacity.tolist()

    @model.Constraint(arcs)
    def only_built_hubs_work(_: pyo.Model, leg: int, c: int, hub: int, end: int) -> object:  # Eq. 16-17
        return flow[leg, c, hub, end] <= min(amount[leg][c][end], capacity[hub]) * model.build[hub]

    _add_rules(
        model,
        problem,
        shipped=lambda c, d: sum(at_end[IN, c, d]),
        into_hub=lambda c, d: sum(at_hub[IN, c, d]),
        out_of_hub=lambda c, d: sum(at_hub[OUT, c, d]),
        delivered=lambda c, d: sum(at_end[OUT, c, d]),
        crossing=lambda leg, outward, d: sum(border[leg, outward, d]),
    )
    _keep_fulfilment(model, problem, keep)
    tonne_cost = (np.stack([problem.tonne_cost.T, problem.tonne_cost]) / rupiah).tolist()
    # Handling counts from the tonnes expected, so that the gap is measured on what the plan can change.
    extra_tonnes = sum(model.supplied.values()) - keep.tonnes * problem.settings.effort
    model.cost = pyo.Objective(  # Eq. 12
        expr=sum(float(problem.hub_cost[hub]) / rupiah * model.build[hub] for hub in model.districts)
        + sum(tonne_cost[leg][hub][end] * tonnes for (leg, _, hub, end), tonnes in flow.items())
        + handling_at_stake(problem) / rupiah * extra_tonnes
    )
    return model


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
        return float(problem.demand[c, d]) * (block.level - block.below[c, d]) <= model.supplied[c, d]

    return count * block.level - sum(block.below.values())


def _frame(problem: HubProblem) -> pyo.ConcreteModel:
    settings = problem.settings
    model = pyo.ConcreteModel()
    model.commodities = pyo.RangeSet(0, len(problem.commodities) - 1)
    model.districts = pyo.RangeSet(0, len(problem.districts) - 1)
    model.build = pyo.Var(
        model.districts, domain=pyo.Binary, bounds=lambda _, d: (0, int(problem.hub_capacity[d] > 0))
    )
    model.supplied = pyo.Var(  # Eq. 15 is the upper bound
        model.commodities, model.districts, bounds=lambda _, c, d: (0, float(problem.demand[c, d]))
    )
    hubs = sum(model.build.values())
    model.hubs_are_in_range = pyo.Constraint(expr=(settings.min_hubs, hubs, settings.max_hubs))
    return model


def _add_rules(
    model: pyo.ConcreteModel,
    problem: HubProblem,
    shipped: Callable[[int, int], Any],
    into_hub: Callable[[int, int], Any],
    out_of_hub: Callable[[int, int], Any],
    delivered: Callable[[int, int], Any],
    crossing: Callable[[int, int, int], Any],
) -> None:
    settings = problem.settings

    @model.Constraint(model.commodities, model.districts)
    def hubs_pass_everything_on(_: pyo.Model, c: int, hub: int) -> object:  # Eq. 13
        return _unless_trivial(into_hub(c, hub) == out_of_hub(c, hub))

    @model.Constraint(model.commodities, model.districts)
    def production_holds(_: pyo.Model, c: int, d: int) -> object:  # Eq. 14
        return _unless_trivial(shipped(c, d) <= float(problem.production[c, d]))

    @model.Constraint(model.commodities, model.districts)
    def deliveries_add_up(_: pyo.Model, c: int, d: int) -> object:
        return delivered(c, d) - model.supplied[c, d] == 0

    @model.Constraint(np.flatnonzero(np.isfinite(problem.hub_capacity)).tolist())
    def hub_capacity_holds(_: pyo.Model, hub: int) -> object:
        passing = sum(into_hub(c, hub) for c in model.commodities)
        return passing - float(problem.hub_capacity[hub]) * model.build[hub] <= 0

    limited = [] if settings.max_trips is None else np.flatnonzero(problem.red).tolist()
    ways = [(leg, outward) for leg in (IN, OUT) for outward in (0, 1)]
    model.trips = pyo.Var(ways, limited, domain=pyo.NonNegativeIntegers)

    @model.Constraint(ways, limited)
    def trucks_carry_what_crosses(_: pyo.Model, leg: int, outward: int, zone: int) -> object:  # Eq. 22-25
        return crossing(leg, outward, zone) - settings.truck_tonnes * model.trips[leg, outward, zone] <= 0

    @model.Constraint(limited)
    def trips_are_few_enough(_: pyo.Model, zone: int) -> object:
        return sum(model.trips[*way, zone] for way in ways) <= (settings.max_trips or 0)


def _keep_fulfilment(model: pyo.ConcreteModel, problem: HubProblem, keep: Fulfilment) -> None:
    share = problem.settings.effort * (1 - 1e-12)
    if keep.exact is not None:
        for cell, tonnes in model.supplied.items():
            tonnes.bounds = (max(0.0, float(keep.exact[cell]) * share - 1e-9),) * 2
        return
    model.fulfilment_is_kept = pyo.Constraint(expr=fulfilment(model, problem) >= keep.worth * share)
    model.fairness_is_kept = pyo.ConstraintList()
    for count, total in keep.lowest_shares:
        lowest = sum_of_lowest_shares(model, problem, problem.demand > 0, count)
        model.fairness_is_kept.add(lowest >= total * share - 1e-6)


def _unless_trivial(relation: Any) -> Any:
    return pyo.Constraint.Skip if relation is True else relation
