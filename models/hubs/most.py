"""The most food that can be delivered, for the check and the analyses, which ask hundreds of times.

It is written apart from the formulation. Without limits or one-way roads it is a plain sum.
"""

from typing import Any

import numpy as np

from ..core.watch import stop_if_cancelled
from .problem import HubProblem


def most_tonnes(problem: HubProblem, built: np.ndarray | None = None) -> float:
    """What can be delivered at most, through the hubs as `built` or through any. Own harvests count."""
    return float(problem.own.sum() + most_moved(problem, built).sum())


def fresh_tonnes(problem: HubProblem) -> float:
    """What a plan made for this problem delivers."""
    return float(problem.own.sum() + problem.settings.effort * most_moved(problem).sum())


def tonnes_as_built(problem: HubProblem, built: np.ndarray) -> float:
    """What the hubs as `built` deliver, with the effort asked."""
    most = most_tonnes(problem, built)
    return most if problem.settings.effort == 1 else min(most, fresh_tonnes(problem))


def most_moved(problem: HubProblem, built: np.ndarray | None = None) -> np.ndarray:
    """The tonnes that then pass hubs, by commodity and group."""
    stop_if_cancelled()
    groups, most, settings = problem.groups, problem.most_passing(), problem.settings
    if built is not None:
        most = np.minimum(most, groups.total(built))
    free_to_build = np.isinf(problem.hub_capacity).all() and (
        settings.max_hubs is None or len(settings.open_hubs) + most.any(axis=0).sum() <= settings.max_hubs
    )
    if not len(groups.feeds) and (built is not None or free_to_build):
        return most
    return _by_solver(problem, most, choose_hubs=built is None and not free_to_build)


class _Program:
    """A linear program whose rows and columns are numbered by arrays, so that terms can be broadcast."""

    def __init__(self) -> None:
        self.limits: tuple[list[Any], list[Any]] = ([], [])
        self.whole: list[bool] = []
        self.terms: list[Any] = []

    def columns(self, upper: np.ndarray, lower: Any = 0, whole: bool = False) -> np.ndarray:
        self.whole += [whole] * upper.size
        return self._number(1, lower, upper)

    def rows(self, upper: np.ndarray, lower: Any = -np.inf) -> np.ndarray:
        return self._number(0, lower, upper)

    def put(self, rows: np.ndarray, columns: np.ndarray, factors: Any = 1) -> None:
        self.terms.append([each.ravel() for each in np.broadcast_arrays(factors, rows, columns)])

    def maximise(self, columns: np.ndarray, seconds: float) -> np.ndarray:
        from scipy.optimize import milp
        from scipy.sparse import coo_array

        rows, bounds = (np.concatenate(each, axis=1) for each in self.limits)
        factors, *places = map(np.concatenate, zip(*self.terms, strict=True))
        matrix = coo_array((factors.astype(float), places), (rows.shape[1], bounds.shape[1]))
        costs = np.zeros(bounds.shape[1])
        costs[columns] = -1
        options = {"mip_rel_gap": 1e-7, "time_limit": seconds}
        found = milp(
            costs, integrality=self.whole, bounds=bounds, constraints=(matrix, *rows), options=options
        )
        if found.x is None:
            raise RuntimeError(f"HiGHS ended with: {found.message}")
        return np.asarray(found.x[columns])

    def _number(self, axis: int, lower: Any, upper: np.ndarray) -> np.ndarray:
        first = sum(each.shape[1] for each in self.limits[axis])
        self.limits[axis].append(np.stack(np.broadcast_arrays(lower, upper)).reshape(2, -1).astype(float))
        return first + np.arange(upper.size).reshape(upper.shape)


def _by_solver(problem: HubProblem, most: np.ndarray, choose_hubs: bool) -> np.ndarray:
    groups, settings, program = problem.groups, problem.settings, _Program()
    group_of = groups.members.argmax(axis=0)
    passing = program.columns(most)
    # By leg: what leaves a group, and what arrives in it. At a hub, both are what passes.
    nothing, any_amount = np.zeros(most.shape), np.full((2, *most.shape), np.inf)
    leaving = program.rows(np.stack([groups.total(problem.surplus), nothing]), 0)
    arriving = program.rows(np.stack([nothing, groups.total(problem.need)]), 0)
    program.put(np.stack([arriving[0], leaving[1]]), passing, -1)
    program.put(np.stack([leaving, arriving]), program.columns(any_amount))
    pools = program.rows(np.zeros((2, len(most), len(groups.feeds))), 0)
    limited = groups.total(problem.limited)
    trucks = program.rows(np.where(limited, 0, np.full((2, 2, len(limited)), np.inf)))
    for side, (pairs, at_group) in enumerate(((groups.feeds, leaving), (groups.serves, arriving))):
        pool, group = np.nonzero(pairs)
        hauled = program.columns(np.full((2, len(most), len(pool)), np.inf))
        program.put(at_group[:, :, group], hauled)
        program.put(pools[:, :, pool], hauled, 1 - 2 * side)
        program.put(trucks[side][:, None, group], hauled)
    if limited.any():
        trips = program.columns(np.full((2, 2, limited.sum()), np.inf), whole=True)
        program.put(trucks[:, :, limited], trips, -settings.truck_tonnes)
        program.put(program.rows(np.full(limited.sum(), settings.max_trips)), trips)
    if choose_hubs:
        hubs = program.columns(problem.hub_capacity > 0, problem.exists, settings.max_hubs is not None)
        room = program.rows(nothing[0])
        program.put(room, passing)
        program.put(room[group_of], hubs, -np.minimum(problem.hub_capacity, most.sum(axis=0)[group_of]))
        program.put(program.rows(np.array([settings.max_hubs or np.inf])), hubs)
    return program.maximise(passing, max(settings.time_limit, 10))
