"""The cheapest network among listed flows.

Tying every flow to its hub makes the relaxed model nearly whole, but only one tie in ten is ever needed.
So the ties are added as they are broken, and the hubs are branched on here. That is several times quicker
than HiGHS's own search, which still takes the models with whole trips or ranked shares.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from math import inf

import highspy
import numpy as np
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, Compiled, Outcome, optimise, relative_gap, values_of
from ..core.watch import Clock, stop_if_cancelled, watcher
from .formulation import Fulfilment, flow_limits, network
from .problem import HubProblem

# So many nodes cost next to nothing, and usually give the very best plan whatever gap is accepted.
# With more flows there are fewer. They are counted and not timed, so a busy machine gets the same plan.
EXACT_NODES, EXACT_FLOWS = 40, 4500
_WHOLE = 1e-6
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Solution:
    """`capacity` is set where hubs are to be larger than their flows."""

    cost: float
    built: np.ndarray
    flow: np.ndarray
    capacity: np.ndarray | None = None


Report = Callable[[Solution, float], None]


def cheapest(
    problem: HubProblem,
    keep: Fulfilment,
    listed: np.ndarray,
    rupiah: float,
    clock: Clock,
    report: Report,
    to_beat: float = inf,
) -> tuple[Solution | None, float]:
    """The best solution found and the bound, both of which `report` gets along the way."""
    settings, setbacks = problem.settings, keep.guard.setbacks if keep.guard else ()
    if not (problem.limited.any() or keep.lowest_shares or any(each.limited.any() for each, _ in setbacks)):
        model = network(problem, keep, listed, rupiah, tight=False)
        return _Search(model, listed, flow_limits(problem, keep, listed)).run(
            clock, settings.gap, report, to_beat
        )
    model = network(problem, keep, listed, rupiah)

    def on_better(found: Outcome) -> None:
        # Until it is solved again with whole numbers, a solution may lean on the solver's tolerance.
        if not values_of(model.flow)[values_of(model.build)[np.nonzero(listed)[2]] < 0.5].any():
            report(read_solution(model, listed), found.bound)

    outcome = optimise(
        model,
        0.9 * clock.left,
        gap=settings.gap,
        seed=settings.seed,
        options=JUST_BRANCH,
        on_better=on_better,
    )
    return solution_of(model, listed) if outcome.found else None, outcome.bound


def solution_of(model: pyo.ConcreteModel, listed: np.ndarray) -> Solution:
    """With the integers rounded, so that the flows no longer lean on the solver's tolerance."""
    for variable in (*model.build.values(), *model.trips.values()):
        variable.fix(round(variable.value or 0))
    optimise(model, 10, relax=not hasattr(model, "capacity"))
    return read_solution(model, listed)


def read_solution(model: pyo.ConcreteModel, listed: np.ndarray) -> Solution:
    built = values_of(model.build) > 0.5
    capacity = values_of(model.capacity).reshape(-1, len(built)) if hasattr(model, "capacity") else None
    return Solution(pyo.value(model.cost), built, _spread(values_of(model.flow), listed, built), capacity)


def _spread(tonnes: np.ndarray, listed: np.ndarray, built: np.ndarray) -> np.ndarray:
    flow = np.zeros(listed.shape)
    flow[listed] = np.where((tonnes > 1e-7) & built[np.nonzero(listed)[2]], tonnes, 0)
    return flow


class _Search:
    def __init__(self, model: pyo.ConcreteModel, listed: np.ndarray, limits: np.ndarray) -> None:
        compiled = Compiled(model)
        self.highs, self.listed, self.limits = compiled.highs, listed, limits
        self.build, self.flow = compiled.columns_of(model.build), compiled.columns_of(model.flow)
        self.capacity = compiled.columns_of(model.capacity) if hasattr(model, "capacity") else None
        self.hub_of, self.tied = self.build[np.nonzero(listed)[2]], np.zeros(len(limits), bool)
        self.root = np.array([variable.bounds for variable in model.build.values()], float).T.copy()
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("presolve", "off")
        # Exact edge weights would be worked out anew after each batch of ties.
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)

    def run(self, clock: Clock, gap: float, report: Report, to_beat: float) -> tuple[Solution | None, float]:
        """Follows one child of each node down, then goes on from the open node with the lowest bound."""
        best, closed, order = None, inf, count()
        exact_nodes = EXACT_NODES * min(1, EXACT_FLOWS / max(len(self.limits), 1)) ** 2
        waiting: list[tuple[float, int, np.ndarray]] = []
        node: tuple[float, np.ndarray] | None = (0.0, self.root)

        def bound() -> float:
            return min(to_beat, closed, node[0] if node else inf, waiting[0][0] if waiting else inf)

        for visited in count():
            stop_if_cancelled()
            if node is None and waiting:
                floor, _, box = heapq.heappop(waiting)
                node = floor, box
            if node is None or not clock.left:
                break
            if best:
                report(best, bound())
            floor, box = node
            slack = 1e-9 if visited < exact_nodes else max(gap, 1e-9)
            cutoff = to_beat - slack * abs(to_beat) if to_beat < inf else inf
            cost, values = (floor, None) if floor >= cutoff else self._relax(box, cutoff, clock)
            if values is None:
                if cost < cutoff:
                    break
                closed, node = min(closed, cost), None
                continue
            share = values[self.build]
            doubt = np.minimum(share, 1 - share) * (box[0] < box[1])
            # Even a sliver of a hub can carry food, so a solution counts only with every hub settled.
            if doubt.max() <= _WHOLE:
                whole, exact = self._relax(np.stack([share.round()] * 2), inf, clock)
                if exact is not None and whole < to_beat:
                    to_beat = whole
                    best = self._solution(whole, exact)
                if doubt.max() <= 0 or whole <= cost + 1e-7 * abs(cost):
                    closed, node = min(closed, cost), None
                    continue
            hub = doubt.argmax()
            shut, opened = box.copy(), box.copy()
            shut[1, hub], opened[0, hub] = 0, 1
            heapq.heappush(waiting, (cost, next(order), shut))
            node = cost, opened
            if best and (on_gap := watcher().on_gap):
                on_gap(relative_gap(to_beat, bound()))
        return best, bound()

    def _solution(self, cost: float, values: np.ndarray) -> Solution:
        built = values[self.build] > 0.5
        capacity = None if self.capacity is None else values[self.capacity].reshape(-1, len(built))
        return Solution(cost, built, _spread(values[self.flow], self.listed, built), capacity)

    def _relax(self, box: np.ndarray, cutoff: float, clock: Clock) -> tuple[float, np.ndarray | None]:
        """The relaxed cost, with the solution if that is below `cutoff`. Minus infinity if it is unknown."""
        highs = self.highs
        highs.changeColsBounds(len(self.build), self.build, box[0], box[1])
        highs.setOptionValue("objective_bound", cutoff)
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + clock.left + 0.01)
            highs.run()
            status, cost = highs.getModelStatus(), highs.getObjectiveValue()
            if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
                return inf, None
            if status == _Status.kObjectiveBound or (status == _Status.kOptimal and cost >= cutoff):
                return cutoff, None
            if status != _Status.kOptimal:
                return -inf, None
            values = np.array(highs.getSolution().col_value)
            loose = values[self.flow] > self.limits * (values[self.hub_of] + _WHOLE) + 1e-7
            if not (new := np.flatnonzero(loose & ~self.tied)).size:
                return cost, values
            self.tied[new] = True
            columns = np.column_stack([self.flow[new], self.hub_of[new]]).ravel()
            factors = np.column_stack([np.ones(new.size), -self.limits[new]]).ravel()
            starts = np.arange(0, columns.size, 2, dtype=np.int32)
            highs.addRows(
                new.size, np.full(new.size, -inf), np.zeros(new.size), columns.size, starts, columns, factors
            )
