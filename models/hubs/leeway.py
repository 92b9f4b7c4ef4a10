"""What keeping the first goal rules out for the second. Large cases need that to be solved in time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise
from ..core.watch import Clock
from .formulation import Fulfilment, fulfilment, most_at_ends, reach, shared_cells
from .passage import IN, OUT
from .problem import HubProblem


class Leeway(NamedTuple):
    """How much each district can send and get in a plan that keeps fulfilment, and by which flows."""

    least: np.ndarray
    most: np.ndarray
    flows: np.ndarray


def leeway(problem: HubProblem, keep: Fulfilment) -> Leeway:
    """Mostly a harvest must all be used, or a demand all be met, and the first goal's prices show which.

    Knowing that spares the second goal's prices a very long climb.
    """
    most, flows = most_at_ends(problem, keep), problem.possible_flows()
    least = np.zeros(most.shape)
    model = reach(problem)
    model.hubs_have_room.deactivate()
    model.hubs_are_in_range.deactivate()
    model.goal = pyo.Objective(expr=fulfilment(model, problem), sense=pyo.maximize)
    outcome = optimise(model, 10, relax=True)

    def prices(rule: pyo.Constraint, *legs: int) -> np.ndarray:
        found = np.zeros((*legs, len(problem.commodities), len(problem.groups.members)))
        for at, constraint in rule.items():
            found[at] = outcome.duals.get(constraint, 0)
        return np.asarray(found @ problem.groups.members)

    if outcome.status == "optimal" and outcome.objective <= keep.worth * problem.settings.effort * (1 + 1e-9):
        harvest, delivery = prices(model.production_holds), prices(model.deliveries_add_up)
        into_hub, out_of_hub = prices(model.hubs_pass_everything_on, 2)
        flows[IN] &= harvest[:, None, :] <= 1e-6 - into_hub[:, :, None]
        flows[OUT] &= out_of_hub[:, :, None] <= 1e-6 + delivery[:, None, :]
        gain = np.where(shared_cells(problem), problem.worth - delivery, -1)
        most[OUT] *= gain > -1e-6
        least = most * np.stack([harvest > 1e-6, gain > 1e-6])
    if keep.exact is not None:
        least[OUT] = most[OUT] = keep.exact * problem.settings.effort
    # A crumb that no flow can carry must not make the prices climb for ever.
    least[(least < 1e-7) | ~flows.any(axis=2)] = 0
    return Leeway(least, most, flows)


def without_idle_sites(
    problem: HubProblem, keep: Fulfilment, solved: pyo.ConcreteModel, clock: Clock
) -> HubProblem:
    """With too few hubs some groups get none. They are ruled out if a hub in any would lose fulfilment."""
    working = [g for (_, g), tonnes in solved.passing.items() if (tonnes.value or 0) > 1e-7]
    idle = ~problem.groups.members[working].any(axis=0) & ~problem.exists & (problem.hub_capacity > 0)
    if problem.settings.max_hubs is None or keep.guard or not idle.any():
        return problem
    model = reach(problem)
    model.one_is_built = pyo.Constraint(expr=sum(model.build[d] for d in np.flatnonzero(idle).tolist()) >= 1)
    model.goal = pyo.Objective(expr=fulfilment(model, problem), sense=pyo.maximize)
    outcome = optimise(model, clock.left)
    if outcome.found and outcome.bound < keep.worth * problem.settings.effort * (1 - 1e-8):
        return replace(problem, hub_capacity=np.where(idle, 0, problem.hub_capacity))
    return problem
