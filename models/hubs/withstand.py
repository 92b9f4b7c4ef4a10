"""The fewest hubs, then the least capacity, that stand up to any one more red zone."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..core.messages import Message
from ..core.plan import Plan
from ..core.solver import Outcome, values_of
from ..core.watch import Clock
from .formulation import Fulfilment, Guard, keep_fulfilment, reach
from .fulfil import best_fulfilment, solve_whole
from .inputs import WITHSTOOD
from .most import most_moved
from .passage import add_capacities, add_setback
from .problem import HubProblem

# Few setbacks decide the plan, so they join the model as they prove to, this many at a time.
NEW_SETBACKS = 30
# With no more than these, the search for the cheapest network chooses again among equally safe hubs.
FEW_DISTRICTS = 40

Guarded = tuple[Fulfilment, pyo.ConcreteModel]


class _Setback(NamedTuple):
    """With `district` red too, a fresh plan passes `fresh` through its hubs, and ours must pass `tonnes`."""

    district: int
    problem: HubProblem
    fresh: np.ndarray
    tonnes: float


def guarded(problem: HubProblem, keep: Fulfilment, clock: Clock) -> Guarded | Plan:
    """`keep` with its guard, and a `reach` model that holds such hubs. Otherwise why there is no plan."""
    found = _Search(problem, keep, clock).run()
    if isinstance(found, Plan) and found.status == "infeasible":
        return Plan.infeasible(*_reasons(problem, clock))
    return found


class _Search:
    def __init__(self, problem: HubProblem, keep: Fulfilment, clock: Clock) -> None:
        self.problem, self.keep, self.clock, self.setbacks = problem, keep, clock, []
        for district, after in problem.one_more_red():
            fresh, own = most_moved(after), after.own.sum()
            if (tonnes := WITHSTOOD * (own + problem.settings.effort * fresh.sum()) - own) > 0:
                self.setbacks.append(_Setback(district, after, fresh, tonnes))
        self.waiting = list(self.setbacks)
        model = self.model = reach(problem)
        keep_fulfilment(model, problem, keep)
        add_capacities(model, problem)
        members = [np.flatnonzero(row).tolist() for row in problem.groups.members]

        @model.Constraint(list(model.passing))
        def the_plan_has_room(_: pyo.Model, c: int, g: int) -> object:
            return model.passing[c, g] <= sum(model.capacity[c, d] for d in members[g])

        model.hubs, model.total = pyo.Var(), pyo.Var(model.commodities)
        model.goal, model.rules = pyo.Objective(expr=0), pyo.ConstraintList()
        model.rules.add(model.hubs == sum(model.build.values()))
        for c, total in model.total.items():
            model.rules.add(total == sum(model.capacity[c, d] for d in model.districts))
        self.elsewhere = self._outline_setbacks()

    def run(self) -> Guarded | Plan:
        model, problem, proven = self.model, self.problem, self.keep.proven
        best = self._plainly_safe()
        goals = [model.hubs, sum(model.total.values())]
        if len(problem.districts) > FEW_DISTRICTS:
            goals.append(_rough_cost(model, problem))
        for number, goal in enumerate(goals):
            outcome = self._minimise(goal, 1e-9 if number < 2 else 0.01)
            if outcome.found:
                best = self._values()
            elif not best:
                return Plan("infeasible") if outcome.status == "infeasible" else Plan.timeout()
            for variable, value in best:
                variable.set_value(value, skip_validation=True)
            proven &= outcome.status == "optimal" or number == 2
            model.rules.add(goal <= pyo.value(goal) * (1 + 1e-8) + 1e-6)
            if number == 0:  # the loss of each built hub, added up
                lost = sum(tonnes * model.build[d] for d, tonnes in self.elsewhere.items())
                model.rules.add(max(round(model.hubs.value) - 1, 0) * goals[1] >= lost)
        setbacks = [(each.problem, each.tonnes) for each in self.setbacks]
        guard = Guard(setbacks, round(model.hubs.value), pyo.value(goals[1]) * (1 + 1e-8) + 1e-6)
        return replace(self.keep, proven=proven, guard=guard), model

    def _outline_setbacks(self) -> dict[int, float]:
        """Every setback in a few rows, as if only its own hub were lost. Gives what must pass elsewhere."""
        model, elsewhere = self.model, {}
        model.passed = pyo.Var(model.commodities, [each.district for each in self.setbacks], bounds=(0, None))
        for d, after, _, tonnes in self.setbacks:
            most = after.most_passing()
            at_home = most[:, after.groups.members[:, d].argmax()].tolist()
            for c, total in model.total.items():
                model.passed[c, d].setub(float(min(most[c].sum(), after.need[c].sum())))
                model.rules.add(
                    model.passed[c, d] <= total - model.capacity[c, d] + at_home[c] * model.build[d]
                )
            model.rules.add(sum(model.passed[c, d] for c in model.commodities) >= tonnes)
            if tonnes > sum(at_home) + 1e-6:
                elsewhere[d] = tonnes - sum(at_home)
                model.rules.add(model.hubs - model.build[d] >= 1)
        return elsewhere

    def _plainly_safe(self) -> list[tuple[Any, float]]:
        """In case time runs out: room for every fresh plan at its groups' most central sites, if it fits."""
        problem, model = self.problem, self.model
        far = np.where(problem.hub_capacity > 0, problem.tonne_cost @ problem.need.sum(axis=0), 1e300)
        capacity = np.zeros(problem.demand.shape)
        for each, fresh in [(problem, most_moved(problem)), *(each[1:3] for each in self.setbacks)]:
            sites = np.where(each.groups.members, far * ~problem.exists, np.inf).argmin(axis=1)
            capacity[:, sites] = np.maximum(capacity[:, sites], fresh)
        for at, variable in model.capacity.items():
            variable.setlb(float(capacity[at]))
        model.goal.set_value(model.hubs + 1e-6 * sum(model.total.values()))
        found = solve_whole(model, 5, gap=0.01).found
        model.capacity.setlb(0)
        return self._values() if found else []

    def _minimise(self, goal: Any, gap: float) -> Outcome:
        self.model.goal.set_value(goal)
        while self.clock.left:
            if not (outcome := solve_whole(self.model, self.clock.left / 2, gap)).found:
                return outcome
            capacity = values_of(self.model.capacity).reshape(self.problem.demand.shape)
            missing = np.array(
                [each.tonnes - most_moved(each.problem, capacity).sum() for each in self.waiting]
            )
            if not (missing > 1e-5).any():
                return outcome
            for index in sorted(
                np.argsort(-missing)[: min(NEW_SETBACKS, (missing > 1e-5).sum())], reverse=True
            ):
                district, after, _, tonnes = self.waiting.pop(index)
                add_setback(self.model, district, after, tonnes)
        return Outcome("timeout")

    def _values(self) -> list[tuple[Any, float]]:
        return [(variable, variable.value) for variable in self.model.component_data_objects(pyo.Var)]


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
        found = first and _Search(looser, first[0], clock).run()
        return found[0].guard.hubs if isinstance(found, tuple) and found[0].guard else None

    reasons = [Message("No choice of hubs within the limits stands up to every further red zone.")]
    if problem.settings.max_hubs is not None and (count := hubs_needed(None)) and hubs_needed(count):
        reasons.append(Message("Allowing {count} hubs would do.", count=count))
    return [*reasons, Message("A plan for today's red zones alone is possible.")]
