"""Which suppliers to use. That depends on the cycle alone, not on sites or routes.

The cost of one cycle's supplier orders and trucks rises in steps with the cycle. The steps are found as they
are asked for, and what is known of them gives a lower bound everywhere else.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, optimise, values_of
from .formulation import sourcing
from .inputs import LONGEST_CYCLE
from .problem import CityProblem

# A solve that takes longer than this gives a good choice of suppliers instead of a proven one.
SECONDS = 0.5


class Step(NamedTuple):
    """Kg a day from each row of the suppliers table, and the cost a cycle, for up to `longest` days."""

    cost: float
    longest: float
    kg: np.ndarray


def trucks_for(kg: np.ndarray | float, truck_kg: float) -> np.ndarray:
    """A lot that fills its trucks exactly must not get one more through a rounding error."""
    return np.asarray(np.ceil(np.asarray(kg) / truck_kg - 1e-7))


class Sourcing:
    def __init__(self, problem: CityProblem) -> None:
        self._settings, self._total = problem.settings, problem.load.sum()
        self._model = sourcing(problem)
        self._supplier = pd.factorize(problem.suppliers["supplier"])[0]
        self._order_cost = (
            problem.suppliers["product"].map(problem.products["supplier_order_cost"]).to_numpy(float)
        )
        self._unit = max(problem.settings.truck_cost, self._order_cost.max(), 1e-9)
        self._steps: list[Step] = []
        # Beyond each edge, a cycle costs at least the floor.
        self.edges, self._floors = np.array([0.0]), np.array([0.0])
        self.proven = True
        orders = sum(
            float(cost) * used for cost, used in zip(self._order_cost, self._model.used.values(), strict=True)
        )
        self._least_orders = self._solve(orders / self._unit, 1, 1) * self._unit

    def at_least(self, days: np.ndarray) -> np.ndarray:
        """A lower bound on the cost of a cycle, which is exact wherever `best` was asked."""
        settings = self._settings
        full_trucks = self._least_orders + settings.truck_cost * trucks_for(
            self._total * days, settings.truck_kg
        )
        return np.asarray(
            np.maximum(self._floors[np.searchsorted(self.edges, days * (1 - 1e-9)) - 1], full_trucks)
        )

    def best(self, days: float, learn: bool = True) -> Step:
        """Without `learn`, it is the best of the choices already known, unless there are none."""
        known = min(
            (self._step(step.kg, days) for step in self._steps), key=lambda step: step.cost, default=None
        )
        if known and (not learn or known.cost <= self.at_least(np.array(days)) + 1e-6 * known.cost):
            return known
        model = self._model
        self._solve(model.cost / self._unit, days, days)
        step = self._remember(days)
        if learn and step.cost > 0:
            model.cheaper = pyo.Constraint(
                expr=model.cost / self._unit <= step.cost / self._unit * (1 - 2e-5)
            )
            edge = -self._solve(-model.days, 1e-4, days)
            model.del_component("cheaper")
            edge = min(self._remember(edge).longest, days * (1 - 1e-6)) if np.isfinite(edge) else 0.0
            at = int(np.searchsorted(self.edges, edge, side="right"))
            self.edges = np.insert(self.edges, at, edge)
            self._floors = np.maximum.accumulate(np.insert(self._floors, at, step.cost))
        return step

    def _solve(self, goal: object, shortest: float, longest: float) -> float:
        model = self._model
        model.goal.set_value(goal)
        model.days.bounds, model.longest.value = (shortest, longest), longest
        options = {**JUST_BRANCH, "mip_feasibility_tolerance": 1e-9, "mip_abs_gap": 1e-9}
        outcome = optimise(model, SECONDS, options=options)
        if outcome.status == "timeout" and shortest == longest:
            outcome = optimise(model, 20, options={"mip_max_improving_sols": 1})
        self.proven &= outcome.status in ("optimal", "infeasible")
        return outcome.objective

    def _remember(self, days: float) -> Step:
        lots = values_of(self._model.lot) * values_of(self._model.used)
        self._steps.append(self._step(np.where(lots > 1e-11, lots, 0) * self._settings.truck_kg / days, days))
        return self._steps[-1]

    def _step(self, kg: np.ndarray, days: float) -> Step:
        settings, sent = self._settings, np.bincount(self._supplier, kg)
        sent = sent[sent > 0]
        trucks = trucks_for(sent * days, settings.truck_kg)
        longest = (trucks * settings.truck_kg / sent).min() if settings.truck_cost else LONGEST_CYCLE
        return Step(float(self._order_cost @ (kg > 0) + settings.truck_cost * trucks.sum()), longest, kg)
