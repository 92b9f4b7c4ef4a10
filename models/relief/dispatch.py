"""A first plan without a solver, as a dispatcher would make it. It takes moments at any size."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..core.watch import Clock, stop_if_cancelled
from .problem import MOMENT, ReliefProblem
from .solution import Solution, join_days, topped_up

T = TypeVar("T")
HALVINGS = 9


@dataclass(eq=False)
class _Trip:
    """`loads` is by shelter, and `room` is the kg and m³ that are still free."""

    vehicle: int
    route: int
    loads: dict[int, np.ndarray]
    room: np.ndarray


class Dispatcher:
    """Gives out one day's trips, each to the vehicle with most time left."""

    def __init__(self, problem: ReliefProblem) -> None:
        self._problem = problem
        self._type = np.repeat(np.arange(len(problem.types)), problem.count)
        self._hours = np.full(len(self._type), float(problem.settings.hours))
        self._made = np.zeros(len(self._type), int)
        self._trips: list[_Trip] = []
        self._open: dict[frozenset[int], _Trip] = {}
        self._joins: list[list[tuple[frozenset[int], int]]] = [[] for _ in problem.shelters]
        for r, route in enumerate(problem.shared, len(problem.shelters)):
            for j in route:
                self._joins[j].append((frozenset(route) - {j}, r))

    def send_all(self, wanted: np.ndarray) -> bool:
        """Whether these units, by shelter and item, all found a trip. The longest trips go first."""
        order = np.argsort(-self._problem.trip_hours[: len(wanted)], kind="stable").tolist()
        return all(self.send(j, wanted[j]) for j in order if wanted[j].any())

    def send(self, shelter: int, units: np.ndarray) -> bool:
        problem, rest = self._problem, 1.0
        bulk = units @ problem.size
        part = 1 / np.maximum((bulk / problem.hold).max(axis=1, initial=0), 1e-12)
        while rest > 1e-12:
            able = self._able(problem.trip_hours[shelter])
            if self._join(shelter, rest * units, rest * bulk):
                return True
            if not able.any():
                return False
            # The smallest vehicle that takes all the rest, or else the largest.
            fit = np.where(part >= rest, 1 + 1 / part, part / rest)[self._type]
            vehicle = int(np.where(able & (fit == fit[able].max()), self._hours, -1).argmax())
            taken = min(rest, part[self._type[vehicle]])
            self._start(vehicle, shelter, taken * units)
            rest -= taken
        return True

    def use_spare_time(self, clock: Clock) -> None:
        """Adds direct trips for as long as one saves more than it costs, the best for its hours first."""
        problem, direct = self._problem, slice(len(self._problem.shelters))
        hours, unmet = problem.trip_hours[direct], problem.demand[0].copy()
        for trip in self._trips:
            for j, load in trip.loads.items():
                unmet[j] -= load
        left = problem.supply - (problem.demand[0] - unmet).sum(axis=0)
        for vehicle in np.argsort(-problem.hold[self._type, 0], kind="stable").tolist():
            while self._made[vehicle] < problem.settings.max_trips and clock.left:
                loads = np.minimum(unmet, left).clip(min=0)
                loads /= (loads @ problem.size / problem.hold[self._type[vehicle]]).max(axis=1, initial=1)[
                    :, None
                ]
                gain = loads @ problem.penalty - problem.trip_cost[direct]
                worthwhile = (
                    (hours <= self._hours[vehicle] + MOMENT) & (gain > 0) & (loads.max(axis=1) > 1e-6)
                )
                if not worthwhile.any():
                    break
                j = int(np.where(worthwhile, gain / np.maximum(hours, MOMENT), -1).argmax())
                self._start(vehicle, j, loads[j])
                unmet[j], left = unmet[j] - loads[j], left - loads[j]

    def solution(self) -> Solution:
        problem, units = self._problem, self._problem.no_units()
        shifts: list[list[float]] = [[] for _ in self._type]
        for trip in self._trips:
            shifts[trip.vehicle].append(float(problem.trip_hours[trip.route]))
            for s, j in zip(problem.stops_of(trip.route), problem.routes[trip.route], strict=True):
                units[self._type[trip.vehicle], 0, s] += trip.loads[j]
        roster = {(v, 0): [shifts[n] for n in np.flatnonzero(self._type == v)] for v in range(len(units))}
        return Solution(0, units, roster)

    def _able(self, hours: float) -> np.ndarray:
        return np.asarray((self._hours >= hours - MOMENT) & (self._made < self._problem.settings.max_trips))

    def _start(self, vehicle: int, shelter: int, units: np.ndarray) -> None:
        problem = self._problem
        trip = _Trip(
            vehicle, shelter, {shelter: units}, problem.hold[self._type[vehicle]] - units @ problem.size
        )
        self._trips.append(trip)
        self._open[frozenset(trip.loads)] = trip
        self._hours[vehicle] -= problem.trip_hours[shelter]
        self._made[vehicle] += 1

    def _join(self, shelter: int, units: np.ndarray, bulk: np.ndarray) -> bool:
        """Makes the shelter a further stop of a trip that has the room and the time, if there is one."""
        hours, options = self._problem.trip_hours, []
        for others, route in self._joins[shelter]:
            if (trip := self._open.get(others)) and bulk[0] <= trip.room[0] and bulk[1] <= trip.room[1]:
                extra = hours[route] - hours[trip.route]
                if extra <= min(self._hours[trip.vehicle], hours[shelter]) + MOMENT:
                    options.append((extra, route, others))
        if not options:
            return False
        extra, route, others = min(options)
        trip = self._open.pop(others)
        trip.route, trip.room, trip.loads[shelter] = route, trip.room - bulk, units
        self._open[frozenset(trip.loads)] = trip
        self._hours[trip.vehicle] -= extra
        return True


def first_solution(problem: ReliefProblem, clock: Clock) -> Solution | None:
    """A plan that keeps every rule, or None if this simple way cannot meet the floor."""
    settings, groups = problem.settings, problem.alike_days
    days = [problem.on_day(group[0]) for group in groups]
    if (problem.least.sum(axis=1) > problem.supply * (1 + 1e-12)).any():
        return None
    if settings.order == "fair_first" and settings.fairness == "period":
        wanted = equal_shares(problem)
        found = highest(lambda t: _all_sent(days, wanted(t)[[group[0] for group in groups]]), clock)
        solutions = [dispatcher.solution() for dispatcher in found or ()]
    else:
        solutions = []
        for number, day in enumerate(days):
            if (solution := _one_day(day, Clock(clock.left / (len(days) - number)))) is None:
                return None
            solutions.append(solution)
    if not solutions:
        return None
    by_day = {day: solution for group, solution in zip(groups, solutions, strict=True) for day in group}
    return join_days([by_day[day] for day in range(settings.days)])


def even_loads(problem: ReliefProblem, effort: float) -> np.ndarray:
    """One day's units, from the floor at an `effort` of 0 to all there is at 1, the best items first."""
    demand, order = problem.shared_demand[0], problem.best_first
    above = np.maximum(demand - problem.least[0], 0)
    total = above.sum(axis=0)
    most = np.minimum(total, problem.supply - problem.least[0].sum(axis=0)).clip(min=0)
    room = (most * np.maximum(problem.room, 1e-12))[order]
    taken = np.zeros(len(order))
    taken[order] = ((effort * room.sum() - (room.cumsum() - room)) / np.maximum(room, 1e-300)).clip(0, 1)
    return np.asarray(problem.least[0] + above * taken * most / np.maximum(total, 1e-300))


def highest(attempt: Callable[[float], T | None], clock: Clock) -> T | None:
    """The result of the highest effort from 0 to 1 that halving finds to work."""
    if (best := attempt(1)) is not None:
        return best
    low, high = 0.0, 1.0
    for halving in range(HALVINGS):
        if halving > 2 and not clock.left:
            break
        stop_if_cancelled()
        if (found := attempt(middle := (low + high) / 2)) is None:
            high = middle
        else:
            best, low = found, middle
    return attempt(0) if best is None else best


def _one_day(problem: ReliefProblem, clock: Clock) -> Solution | None:
    if problem.settings.order == "cost_first":
        sent = _all_sent([problem], problem.least)
    else:
        sent = highest(lambda effort: _all_sent([problem], [even_loads(problem, effort)]), clock)
    if sent is None:
        return None
    sent[0].use_spare_time(Clock(max(clock.left, 0.1)))
    return topped_up(problem, sent[0].solution())


def _all_sent(days: list[ReliefProblem], wanted: Iterable[np.ndarray]) -> list[Dispatcher] | None:
    dispatchers = []
    for day, units in zip(days, wanted, strict=True):
        dispatchers.append(Dispatcher(day))
        if not dispatchers[-1].send_all(units):
            return None
    return dispatchers


def equal_shares(problem: ReliefProblem) -> Callable[[float], np.ndarray]:
    """For an effort from 0 to 1: units that give all shelters within reach one share over the period."""
    days, order = range(problem.settings.days), problem.best_first
    above = np.array([even_loads(problem.on_day(day), 1) for day in days]) - problem.least
    needed = problem.shared_demand.sum(axis=(0, 2))
    most = np.divide(above.sum(axis=(0, 2)), needed, out=np.ones(len(needed)), where=needed > 0)
    units = above.sum(axis=2, keepdims=True) * (most.min() / np.maximum(most, 1e-300))[:, None]
    better = (above[..., order].cumsum(axis=2) - above[..., order])[..., np.argsort(order)]
    return lambda effort: problem.least + (effort * units - better).clip(0, above)
