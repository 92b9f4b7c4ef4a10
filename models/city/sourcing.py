"""Which suppliers to use. That depends on the cycle alone, not on sites or routes.

The cost of one cycle's supplier orders and trucks rises in steps with the cycle. The steps are found as they
are asked for, and what is known of them gives a lower bound everywhere else.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, optimise, values_of
from ..core.watch import Clock
from .formulation import sourcing
from .inputs import LONGEST_CYCLE
from .problem import CityProblem, trucks_for

__all__ = ["Sourcing", "Step", "trucks_for"]

# A solve that takes more than this share of a search gives a good choice of suppliers, not a proven one.
PATIENCE, LEAST_SECONDS = 0.02, 0.15


class Step(NamedTuple):
    """Kg a day from each row of the suppliers table, and the cost a cycle, for up to `longest` days."""

    cost: float
    longest: float
    kg: np.ndarray


class Sourcing:
    def __init__(self, problem: CityProblem, clock: Clock | None = None) -> None:
        self._problem, self._settings, self._total = problem, problem.settings, problem.load.sum()
        self._clock = clock or Clock(problem.settings.time_limit)
        offers = problem.suppliers.reset_index(drop=True)
        self._supplier = pd.factorize(offers["supplier"])[0]
        self._order_cost = offers["product"].map(problem.products["supplier_order_cost"]).to_numpy(float)
        haulage = offers.drop_duplicates("supplier")["haulage"].to_numpy(float)
        self._truck_cost = problem.settings.truck_cost + haulage
        self.trucks_cost = bool(self._truck_cost.any())
        self._unit = max(self._truck_cost.max(), self._order_cost.max(), 1e-9)
        # Beyond each edge, a cycle costs at least the floor.
        self.edges, self._floors = np.array([0.0]), np.array([0.0])
        self.proven = True
        largest = self._in_turn(offers.sort_values("capacity", ascending=False))
        nearest = self._in_turn(offers.sort_values(["haulage", "capacity"], ascending=[True, False]))
        self._choices = [largest, nearest]
        self._least_orders = float(self._order_cost @ (largest > 0))
        self._least_haulage = float(offers["haulage"].to_numpy(float) @ nearest) / self._total

    def at_least(self, days: np.ndarray) -> np.ndarray:
        """A lower bound on the cost of a cycle, which is exact wherever `best` was asked."""
        trucks = trucks_for(self._total * days, self._settings.truck_kg)
        full = self._least_orders + self._settings.truck_cost * trucks + self._least_haulage * (trucks - 1)
        return np.asarray(np.maximum(self._floors[np.searchsorted(self.edges, days * (1 - 1e-9)) - 1], full))

    def best(self, days: float, learn: bool = True) -> Step:
        """Without `learn`, it is the best of the choices already known."""
        known = self._known(days)
        if not learn or known.cost <= self.at_least(np.array(days)) + 1e-6 * known.cost:
            return known
        model, settings, edge = self._model, self._settings, days * (1 - 1e-6)
        if np.isfinite(self._solve(model.cost / self._unit, days, days)):
            self._remember(days)
        step = self._known(days)
        if not settings.on_the_clock and settings.cycle_days is None:
            # The step reaches down to the longest cycle that can be supplied for less.
            model.cheaper = pyo.Constraint(
                expr=model.cost / self._unit <= step.cost / self._unit * (1 - 2e-5)
            )
            cheaper = -self._solve(-model.days, 1e-4, days)
            model.del_component("cheaper")
            if np.isfinite(cheaper):
                edge = min(self._remember(cheaper).longest, edge)
            elif self.proven:
                edge = 0.0
        at = int(np.searchsorted(self.edges, edge, side="right"))
        self.edges = np.insert(self.edges, at, edge)
        self._floors = np.maximum.accumulate(np.insert(self._floors, at, step.cost))
        return step

    @cached_property
    def _model(self) -> pyo.ConcreteModel:
        return sourcing(self._problem)

    def _in_turn(self, offers: pd.DataFrame) -> np.ndarray:
        """Kg a day from each row, where each gives all that it can until the product's demand is met."""
        problem = self._problem
        need = offers["product"].map(pd.Series(problem.demand.sum(axis=0), problem.products.index))
        capacity = np.minimum(offers["capacity"], need)
        wanting = need - (capacity.groupby(offers["product"]).cumsum() - capacity)
        return np.asarray(np.minimum(capacity, wanting).where(wanting > 1e-12 * need, 0).sort_index(), float)

    def _known(self, days: float) -> Step:
        return min((self._step(kg, days) for kg in self._choices), key=lambda step: step.cost)

    def _solve(self, goal: object, shortest: float, longest: float) -> float:
        model = self._model
        model.goal.set_value(goal)
        model.days.bounds, model.longest.value = (shortest, longest), longest
        options = {**JUST_BRANCH, "mip_feasibility_tolerance": 1e-9, "mip_abs_gap": 1e-9}
        share = 0.25 if self._settings.method == "exact" else PATIENCE
        seconds = min(max(share * self._clock.seconds, LEAST_SECONDS), self._clock.left)
        outcome = optimise(model, seconds, options=options)
        self.proven &= outcome.status in ("optimal", "infeasible")
        return outcome.objective

    def _remember(self, days: float) -> Step:
        lots = values_of(self._model.lot) * values_of(self._model.used)
        self._choices.append(np.where(lots > 1e-11, lots, 0) * self._settings.truck_kg / days)
        return self._step(self._choices[-1], days)

    def _step(self, kg: np.ndarray, days: float) -> Step:
        truck_kg, sent = self._settings.truck_kg, np.bincount(self._supplier, kg)
        trucks = trucks_for(sent * days, truck_kg)
        paid = (sent > 0) & (self._truck_cost > 0)
        longest = (trucks[paid] * truck_kg / sent[paid]).min(initial=LONGEST_CYCLE)
        return Step(float(self._order_cost @ (kg > 0) + self._truck_cost @ trucks), longest, kg)
