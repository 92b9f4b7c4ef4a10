"""The cheapest network of a large case, where a flow for every pair would be too many.

Flows are added to the relaxed model while its prices show them to be useful. Those prices also give a
Lagrangian bound over all flows, listed or not, so the gap holds for the whole problem.
"""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, Outcome, optimise, relative_gap, values_of
from ..core.watch import Clock
from .formulation import IN, OUT, Fulfilment, network
from .problem import HubProblem

NEAREST_HUBS = 12
NEW_FLOWS = 8
# The bound closes only in the last rounds, and choosing the hubs afterwards is quick.
PRICING_SHARE = 0.85
# Prices from the interior change less from round to round than a vertex's, so fewer rounds are needed.
INTERIOR = {"solver": "ipm", "run_crossover": "off"}


@dataclass(frozen=True)
class Solution:
    cost: float
    built: np.ndarray
    flow: np.ndarray


def solution_of(model: pyo.ConcreteModel, listed: np.ndarray) -> Solution:
    built = values_of(model.build) > 0.5
    # With the integers rounded, the flows no longer lean on the solver's tolerance.
    for variable in (*model.build.values(), *model.trips.values()):
        variable.fix(round(variable.value or 0))
    optimise(model, 10, relax=True)
    flow = np.zeros(listed.shape)
    flow[listed] = values_of(model.flow)
    return Solution(pyo.value(model.cost), built, np.where((flow > 1e-7) & built[:, None], flow, 0))


def solve_by_pricing(
    problem: HubProblem, keep: Fulfilment, reach: pyo.ConcreteModel, rupiah: float, clock: Clock
) -> tuple[Solution | None, float]:
    """The best solution found, and the bound. `reach` holds a feasible solution to start from."""
    settings, possible = problem.settings, problem.possible_flows()
    feasible = _flows_of(reach, problem) & possible
    listed = feasible | _cheapest(np.where(possible, _flow_costs(problem), np.inf), NEAREST_HUBS, axis=2)
    bound, relaxed = 0.0, None
    round_seconds = 0.0
    while relaxed is None or clock.elapsed + round_seconds < PRICING_SHARE * clock.seconds:
        began = clock.elapsed
        model = network(problem, keep, listed, rupiah)
        outcome = optimise(model, clock.left, relax=True, options=INTERIOR)
        if outcome.status != "optimal":
            break
        relaxed = model, listed
        saving, wanted = _price(problem, model, outcome, listed, rupiah)
        bound = max(bound, outcome.objective - saving)
        if not wanted.any() or relative_gap(outcome.objective, bound) <= max(settings.gap, 1e-4):
            break
        listed, round_seconds = listed | wanted, clock.elapsed - began
    if relaxed is None:
        return None, bound
    model, listed = relaxed
    leaning = values_of(model.build)
    listed = listed & (leaning > 1e-3)[:, None] | feasible
    # Settling the near-certain hubs saves most of the search, but a limit on hubs can rule them out.
    for settled in (np.flatnonzero(leaning > 0.9).tolist(), []):
        model = network(problem, keep, listed, rupiah)
        for hub in settled:
            model.build[hub].fix(1)
        outcome = optimise(
            model, 0.93 * clock.left, gap=settings.gap, seed=settings.seed, options=JUST_BRANCH
        )
        if outcome.status != "infeasible":
            break
    return solution_of(model, listed) if outcome.found else None, bound


def _flow_costs(problem: HubProblem) -> np.ndarray:
    return np.stack([problem.tonne_cost.T, problem.tonne_cost])[:, None]


def _cheapest(costs: np.ndarray, count: int, axis: int) -> np.ndarray:
    return np.asarray((costs.argsort(axis, kind="stable").argsort(axis) < count) & np.isfinite(costs))


def _flows_of(reach: pyo.ConcreteModel, problem: HubProblem) -> np.ndarray:
    """Pairs that can carry the pooled solution: senders matched to receivers, nearest first."""
    shape = (2, *problem.demand.shape)
    sent, received = values_of(reach.sent).reshape(shape), values_of(reach.received).reshape(shape)
    used = np.zeros((*shape, shape[-1]), bool) | np.eye(shape[-1], dtype=bool)
    for leg, c in np.ndindex(shape[:2]):
        offer, need = sent[leg, c], received[leg, c]
        pairs = np.argwhere(np.outer(offer > 0, need > 0))
        for origin, destination in pairs[problem.km[tuple(pairs.T)].argsort(kind="stable")].tolist():
            if (tonnes := min(offer[origin], need[destination])) > 0:
                offer[origin] -= tonnes
                need[destination] -= tonnes
                used[leg, c, *((destination, origin) if leg == IN else (origin, destination))] = True
    return used


def _price(
    problem: HubProblem, model: pyo.ConcreteModel, outcome: Outcome, listed: np.ndarray, rupiah: float
) -> tuple[float, np.ndarray]:
    """The most that the unlisted flows could save, and those most worth listing."""

    def prices(constraints: pyo.Constraint, shape: tuple[int, ...]) -> np.ndarray:
        found = np.zeros(shape)
        for index, constraint in constraints.items():
            found[index] = outcome.duals.get(constraint, 0.0)
        return found

    count = len(problem.districts)
    at_ends = np.stack(
        [prices(rule, problem.demand.shape) for rule in (model.production_holds, model.deliveries_add_up)]
    )
    room = prices(model.hub_capacity_holds, (count,))
    trucks = prices(model.trucks_carry_what_crosses, (2, 2, count))
    border = np.stack([trucks[IN, 0][:, None] + trucks[IN, 1], trucks[OUT, 1][:, None] + trucks[OUT, 0]]) * (
        1 - np.eye(count)
    )
    reduced = _flow_costs(problem) / rupiah - at_ends[:, :, None, :] - border[:, None]
    reduced[IN] -= room[:, None]
    capacity = np.where(np.isfinite(problem.hub_capacity), problem.hub_capacity, 0)
    opening = problem.hub_cost / rupiah + room * capacity - outcome.duals.get(model.hubs_are_in_range, 0.0)
    most = np.minimum(
        np.stack([problem.production, problem.demand])[:, :, None, :], problem.hub_capacity[:, None]
    )

    gains = _best_trade(reduced, most * problem.possible_flows())
    with_all, with_listed = (
        np.minimum(0, opening + each.sum(axis=(0, 1, 3)))
        for each in (gains, _best_trade(reduced, most * listed))
    )
    saving = with_listed - with_all
    useful = (gains < 0) & ~listed & (saving > 1e-7)[:, None]
    return float(saving.sum()), _cheapest(np.where(useful, gains, np.inf), NEW_FLOWS, axis=3)


def _best_trade(reduced: np.ndarray, most: np.ndarray) -> np.ndarray:
    """What each flow gains (as a negative cost) when its hub buys and sells at the price that balances it."""
    steps = np.concatenate([reduced[IN], -reduced[OUT]], axis=2)
    order = steps.argsort(axis=2)
    passed = np.take_along_axis(np.concatenate(list(most), axis=2), order, 2).cumsum(axis=2)
    balanced = (passed < most[OUT].sum(axis=2, keepdims=True) - 1e-9).sum(axis=2, keepdims=True)
    price = np.take_along_axis(steps, np.take_along_axis(order, balanced, 2), 2)
    return np.asarray(np.minimum(0, np.stack([reduced[IN] - price, reduced[OUT] + price])) * most)
