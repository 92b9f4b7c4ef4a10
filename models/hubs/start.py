"""A plan that keeps every rule, worked out from the `reach` model's solution with no search for hubs.

It is what remains if time runs out, and its flows keep a model with few flows from being infeasible.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from ..core.watch import Clock
from .branching import Solution, read_solution, solution_of
from .formulation import Fulfilment, handling_at_stake, network
from .passage import IN, OUT
from .problem import HubProblem


class Start:
    def __init__(
        self, problem: HubProblem, keep: Fulfilment, reach: pyo.ConcreteModel, rupiah: float
    ) -> None:
        self.problem, self.keep, self.reach, self.rupiah = problem, keep, reach, rupiah
        # With a guard, the model was solved for the effort asked, and not for the most.
        self.scale = 1.0 if keep.guard else problem.settings.effort
        self.passing = np.zeros((len(problem.commodities), len(problem.groups.members)))
        for at, tonnes in reach.passing.items():
            self.passing[at] = max(tonnes.value or 0, 0) * self.scale

    def hubs(self, wanted: np.ndarray, liking: np.ndarray) -> np.ndarray:
        """The hubs `wanted`, with those added or left out by `liking` that the rules call for."""
        problem, settings = self.problem, self.problem.settings
        solved = values_of(self.reach.build) > 0.5
        if self.keep.guard:
            return solved
        order = np.lexsort((-liking, ~wanted))
        order = order[problem.hub_capacity[order] > 0]
        built = problem.exists.copy()
        for members, tonnes in zip(problem.groups.members, self.passing.sum(axis=0), strict=True):
            for site in order[members[order]]:
                if problem.hub_capacity[built & members].sum() >= tonnes * (1 - 1e-9) - 1e-7:
                    break
                built[site] = True
        most = settings.max_hubs or len(built)
        if built.sum() > most:
            return solved
        for site in order:
            built[site] |= built.sum() < (most if wanted[site] else settings.min_hubs)
        return built

    def through(self, built: np.ndarray) -> Solution:
        problem, groups = self.problem, self.problem.groups
        capacity, room = None, np.minimum(problem.hub_capacity, self.passing.sum() + 1) * built
        if self.keep.guard:
            capacity = room = values_of(self.reach.capacity).reshape(problem.demand.shape) * built
        room = np.broadcast_to(room, problem.demand.shape)
        supplied = values_of(self.reach.supplied).reshape(problem.demand.shape)
        flow = np.zeros((2, *problem.demand.shape, len(built)))
        for (leg, c, *_), ends in self._channels().items():
            weights = (problem.surplus[c], room[c]) if leg == IN else (room[c], supplied[c])
            origin, destination, tonnes = _match(
                *(_share_out(*pair, groups.members) for pair in zip(ends, weights, strict=True))
            )
            np.add.at(flow[leg, c], (destination, origin) if leg == IN else (origin, destination), tonnes)
        flow[flow < 1e-7] = 0
        cost = (
            problem.hub_cost[built].sum()
            + (flow[IN].sum(axis=0) * problem.tonne_cost.T + flow[OUT].sum(axis=0) * problem.tonne_cost).sum()
            + handling_at_stake(problem) * (flow[OUT].sum() - self.keep.tonnes * problem.settings.effort)
        )
        return Solution(cost / self.rupiah, built, flow, capacity)

    def routed(self, built: np.ndarray, listed: np.ndarray, clock: Clock) -> Solution | None:
        """The cheapest of the `listed` flows through these hubs. None if time runs out."""
        if not clock.left:
            return None
        sure = self.through(built)
        listed = listed | (sure.flow > 0)
        model = network(self.problem, replace(self.keep, guard=None), listed, self.rupiah, tight=False)
        for hub, variable in model.build.items():
            variable.fix(int(built[hub]))
        if sure.capacity is not None:
            for at, tonnes in model.passing.items():
                tonnes.setub(float(sure.capacity[at]) + 1e-7)
        if not optimise(model, clock.left, gap=1e-3).found:
            return None
        found = solution_of(model, listed) if len(model.trips) else read_solution(model, listed)
        return replace(found, capacity=sure.capacity)

    def _channels(self) -> dict[tuple[int, ...], np.ndarray]:
        """For each pool, and for each group on its own: the tonnes that the groups put in and take out."""
        channels: dict[tuple[int, ...], np.ndarray] = defaultdict(
            lambda: np.zeros((2, self.passing.shape[1]))
        )
        for (leg, c, g), tonnes in self.reach.local.items():
            if tonnes.value:
                channels[leg, c, -1 - g][:, g] = tonnes.value * self.scale
        for side, variables in enumerate((self.reach.sent, self.reach.received)):
            for (leg, c, pool, g), tonnes in variables.items():
                if tonnes.value:
                    channels[leg, c, pool][side, g] = tonnes.value * self.scale
        return channels


def _share_out(by_group: np.ndarray, weights: np.ndarray, members: np.ndarray) -> np.ndarray:
    group = members.argmax(axis=0)
    total = np.bincount(group, weights)[group]
    return np.asarray(np.maximum(by_group[group] * weights / np.where(total > 0, total, 1), 0))


def _match(offers: np.ndarray, needs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lays both end to end, and pairs the stretches that overlap."""
    offered, needed = offers.cumsum(), needs.cumsum()
    marks = np.unique(np.concatenate([[0], offered, needed]).clip(max=min(offered[-1], needed[-1])))
    return np.searchsorted(offered, marks[1:]), np.searchsorted(needed, marks[1:]), np.diff(marks)
