"""The fewest hubs, then the least capacity, that stand up to any one more red zone."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.messages import Message
from ..core.plan import Plan
from ..core.solver import values_of
from ..core.watch import Clock
from .formulation import Fulfilment, Guard, add_capacities, add_setback, keep_fulfilment, reach
from .fulfil import best_fulfilment, solve_whole
from .inputs import WITHSTOOD
from .most import fresh_tonnes, most_moved
from .problem import HubProblem

# Few setbacks decide the plan, so they join the model as they prove to, this many at a time.
NEW_SETBACKS = 30
# With no more than these, the search for the cheapest network chooses again among equally safe hubs.
FEW_DISTRICTS = 40

Guarded = tuple[Fulfilment, pyo.ConcreteModel]


def guarded(problem: HubProblem, keep: Fulfilment, clock: Clock) -> Guarded | Plan:
    """`keep` with its guard, and a `reach` model that holds such hubs. Otherwise why there is no plan."""
    found = _least(problem, keep, clock)
    if isinstance(found, Plan) and found.status == "infeasible":
        return Plan.infeasible(*_reasons(problem, clock))
    return found


def _least(problem: HubProblem, keep: Fulfilment, clock: Clock) -> Guarded | Plan:
    setbacks = [
        (setback, tonnes)
        for _, setback in problem.one_more_red()
        if (tonnes := WITHSTOOD * fresh_tonnes(setback) - setback.own.sum()) > 0
    ]
    model = reach(problem)
    keep_fulfilment(model, problem, keep)
    add_capacities(model, problem)
    members = [np.flatnonzero(row).tolist() for row in problem.groups.members]
    model.the_plan_has_room = pyo.Constraint(
        list(model.passing),
        rule=lambda _, c, g: model.passing[c, g] <= sum(model.capacity[c, d] for d in members[g]),
    )
    model.goal, model.goals_are_kept = pyo.Objective(expr=0), pyo.ConstraintList()
    waiting, proven, held = dict(enumerate(setbacks)), keep.proven, None
    goals = [sum(model.build.values()), sum(model.capacity.values())]
    for goal in goals if len(problem.districts) <= FEW_DISTRICTS else [*goals, _rough_cost(model, problem)]:
        model.goal.set_value(goal)
        while (outcome := solve_whole(model, clock.left / 2)).found:
            capacity = values_of(model.capacity).reshape(problem.demand.shape)
            missing = {
                n: tonnes - most_moved(setback, capacity).sum() for n, (setback, tonnes) in waiting.items()
            }
            worst = sorted((n for n in missing if missing[n] > 1e-5), key=lambda n: -missing[n])
            if not worst:
                break
            for number in worst[:NEW_SETBACKS]:
                add_setback(model, number, *waiting.pop(number))
        if not outcome.found:
            if held is None:
                return Plan("infeasible") if outcome.status == "infeasible" else Plan.timeout()
            for variable, value in held:
                variable.set_value(value, skip_validation=True)
            proven &= len(model.goals_are_kept) == 2
            break
        held = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
        proven &= outcome.status == "optimal" or len(model.goals_are_kept) == 2
        if not pyo.is_constant(goal):
            model.goals_are_kept.add(goal <= outcome.objective * (1 + 1e-8) + 1e-6)
    hubs, capacity = values_of(model.build).sum(), values_of(model.capacity).sum()
    return replace(
        keep, proven=proven, guard=Guard(setbacks, round(hubs), capacity * (1 + 1e-8) + 1e-6)
    ), model


def _rough_cost(model: pyo.ConcreteModel, problem: HubProblem) -> Any:
    """As if each hub dealt with all districts alike. A large case keeps the hubs that this picks."""
    sends, gets = (
        each / np.maximum(each.sum(axis=1, keepdims=True), 1e-9) for each in (problem.surplus, problem.need)
    )
    per_tonne = sends @ problem.tonne_cost + gets @ problem.tonne_cost.T
    unit = max(problem.hub_cost.mean() + per_tonne.mean() * problem.need.sum(), 1) / 1e4
    hubs = sum(float(problem.hub_cost[hub] / unit) * built for hub, built in model.build.items())
    return hubs + sum(float(per_tonne[at] / unit) * tonnes for at, tonnes in model.capacity.items())


def _reasons(problem: HubProblem, clock: Clock) -> list[Message]:
    """A number of hubs is named only once it has given a plan."""

    def hubs_needed(most: int | None) -> int | None:
        looser = problem.with_settings(max_hubs=most)
        first = best_fulfilment(looser, clock)
        found = first and _least(looser, first[0], clock)
        return found[0].guard.hubs if isinstance(found, tuple) and found[0].guard else None

    reasons = [Message("No choice of hubs within the limits stands up to every further red zone.")]
    if problem.settings.max_hubs is not None and (count := hubs_needed(None)) and hubs_needed(count):
        reasons.append(Message("Allowing {count} hubs would do.", count=count))
    return [*reasons, Message("A plan for today's red zones alone is possible.")]
